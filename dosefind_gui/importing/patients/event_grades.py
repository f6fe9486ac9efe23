"""An event's grade, from its grade columns or its severity in words."""

import re
from functools import lru_cache

from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.importing.columns.table import Row, Table
from dosefind_gui.importing.dialogue import ImportQuestion
from dosefind_gui.importing.patients.event_rows import term_of
from dosefind_gui.importing.patients.subjects import Subject
from dosefind_gui.importing.values.grades import (
    GRADE_OPTIONS,
    SEVERE,
    grades_of,
    labelled_level,
    severity_grade,
    whole_grade,
)
from dosefind_gui.importing.values.vocabularies import is_unknown
from dosefind_gui.support.wording import quoted


class EventGrades:
    """Reads grades whole, and asks once about each spelling that is not one."""

    def __init__(self, table: Table, outcome: Outcome) -> None:
        self._table = table
        self._dialogue = table.dialogue
        self._toxicities = outcome.graded_toxicities
        self._read: dict[tuple[str, str], int] = {}

    def stated(self, row: Row) -> int | None:
        """Return the highest grade in the row, or else its severity as a grade, or None if it has neither."""
        for role in ("grade", "severity"):
            grades = [self._grade(row, role, text) for _, text in row.filled(role) if not is_unknown(text)]
            if grades:
                return max(grades)
        return None

    def asked(self, row: Row, subject: Subject, stated: int | None) -> int:
        """Ask for the grade of an event that has none, or whose grade is contradicted."""
        term = term_of(row)
        text = f"The grade of {quoted(term)} is blank for {subject.who}. What is it?"
        if stated is not None:
            severity = quoted(self.contradiction(row, stated))
            text = f"{quoted(term)} of {subject.who} is grade {stated}, but also {severity}. Which grade is it?"
        question = ImportQuestion(f"ungraded:{subject.who}, {term}", text, GRADE_OPTIONS, row.place("grade"))
        return int(self._dialogue.ask(question))

    def _grade(self, row: Row, role: str, text: str) -> int:
        if (role, text) not in self._read:
            self._read[role, text] = self._read_grade(row, role, text)
        return self._read[role, text]

    def _read_grade(self, row: Row, role: str, text: str) -> int:
        grade = whole_grade(text)
        if grade is not None and (role == "grade" or not text[0].isdecimal()):  # a severity's 3 need not be grade 3
            return grade
        for toxicity in self._toxicities:
            if (level := labelled_level(toxicity, text)) and (grade := grades_of(toxicity)[level - 1]):
                return grade
        grade = severity_grade(text)
        if grade is not None and self._follows_ctcae(row, role):
            return grade
        words = f"Column {quoted(self._table.title(role))} has {quoted(text)}. Which grade is that?"
        return int(self._dialogue.ask(ImportQuestion(f"severity:{text}", words, GRADE_OPTIONS, row.place(role))))

    def _follows_ctcae(self, row: Row, role: str) -> bool:
        text = f"Column {quoted(self._table.title(role))} has severities in words. Which grades are they?"
        options = {"usual": "Mild 1, moderate 2, severe 3, life-threatening 4", "each": "Others: ask about each"}
        return self._dialogue.ask(ImportQuestion("severity", text, options, row.place(role))) == "usual"

    def contradiction(self, row: Row, grade: int) -> str:
        """Return the row's severity or term, if that makes the event worse than its grade does."""
        if row.text("grade") and grade < SEVERE <= (severity_grade(row.text("severity")) or 0):
            return row.text("severity")
        return next((text for _, text in row.filled("term") if _grade_in_a_term(text) > grade), "")


@lru_cache(maxsize=4096)
def _grade_in_a_term(term: str) -> int:
    return max(map(int, re.findall(r"\b(?:grade|gr|g) ?([1-5])\b", term.casefold())), default=0)
