"""What each adverse event of a listing counts as, or why it does not count."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.importing.columns.table import Row, Table
from dosefind_gui.importing.dialogue import PENDING, ImportQuestion
from dosefind_gui.importing.patients.event_grades import EventGrades
from dosefind_gui.importing.patients.event_rows import (
    describe_event,
    is_event,
    is_notable,
    plain_grade,
    says_no_event,
    shows_grade_five,
    term_of,
)
from dosefind_gui.importing.patients.findings import A_DLT, NOTHING, Finding, finding_in_words, is_dlt
from dosefind_gui.importing.patients.rulings import rule_on_death, rule_on_flag
from dosefind_gui.importing.patients.subjects import Subject
from dosefind_gui.importing.patients.terms import NEVER, Terms
from dosefind_gui.importing.patients.visits import Visits
from dosefind_gui.importing.patients.window import Days, Window
from dosefind_gui.importing.values import vocabularies as words
from dosefind_gui.importing.values.codes import Codes
from dosefind_gui.importing.values.grades import DEATH, grades_of, labelled_level, level_of_grade
from dosefind_gui.importing.values.vocabularies import NO, NOT_EVALUABLE, YES
from dosefind_gui.support.wording import join_words, pluralize, quoted
from dosefind_gui.trial.patients import Onset, Status

BEFORE = "before the first dose"
AFTER = "after the window"
_TOO_MILD = "below the grade that counts"
DLT_OPTIONS = {YES: "A DLT", NO: "No DLT", PENDING: "Pending", NOT_EVALUABLE: "Not evaluable"}


class Judged(NamedTuple):
    """What an event counts as. If that is nothing, `why` says so."""

    finding: Finding = NOTHING
    why: str = ""


class Events:
    """Adds the events of one listing to their patients' findings. With no window, they have no dates."""

    def __init__(self, table: Table, outcome: Outcome, window: Window | None, terms: Terms) -> None:
        self._table = table
        self._dialogue = table.dialogue
        self._outcome = outcome
        self._window = window if table.has_any("onset", "study day") else None
        self._terms = terms
        self._grades = EventGrades(table, outcome)
        self._flags = Codes(table, "dlt", words.DLT, DLT_OPTIONS, unknown_is_blank=True)
        self._fatal = Codes(table, "fatal", words.FATAL, {NO: "The patient survived it", YES: "The patient died"})
        self._related = Codes(table, "related", words.RELATED, {YES: "Related", NO: "Not related"})
        self._visits = Visits(table, [] if self._window else list(filter(is_event, table.rows)))
        options = {"all": "Every event, related or not", "related": "Related events only"}
        which = ImportQuestion("events", "Which events count?", options, default="all")
        self._only_related = table.has("related") and self._dialogue.ask(which) == "related"
        self._partial: list[str] = []
        self._outside: Counter[str] = Counter()

    def read(self, subjects: Sequence[Subject]) -> None:
        """Judge every event of these subjects."""
        for term in self._table.texts("term"):  # an answer about a term is in order, even if none of its events counts
            self._dialogue.use(f"term:{term}", lasting=False)
        for subject in subjects:
            for row in subject.rows_by_table.get(self._table, ()):
                with row.checking():
                    if is_event(row):
                        self._add(row, subject)
                    elif says_no_event(row):
                        subject.findings.is_recorded = True
                        row.use("says that there was no event")
        if self._partial:
            self._dialogue.note(f"Partial dates: {join_words(self._partial, most=20)}.")
        if outside := self._outside.total():
            self._dialogue.note(
                f"Left out, as before the first dose or after the window: {pluralize(outside, 'event')}."
            )

    def _add(self, row: Row, subject: Subject) -> None:
        findings = subject.findings
        findings.events += 1
        flags = self._flags.read(row)
        days = self._days(row, subject, is_flagged=YES in flags)
        if days.last < 0 and self._is_emergent_all_the_same(row, subject):
            days = Days(0, 0)
        judged = Judged(why=self._why_outside(row, days))
        if judged.why:
            self._outside[judged.why] += 1
        else:
            judged = self._placed(row, subject, days, self._judge(row, subject, flags))
            findings.events_in_window += judged.why != "outside the window, by an answer"
            for code, status in ((PENDING, Status.PENDING), (NOT_EVALUABLE, Status.NOT_EVALUABLE)):
                if code in flags:
                    findings.statuses.setdefault(status, row)
        ruled = self._ruling(row, subject, judged, is_flagged=YES in flags)
        finding = judged.finding if ruled is None else ruled
        if finding.level:
            findings.add(finding)
            if self._window:
                began = float(min(max(days.first, 0), self._window.last_day))
                findings.onsets.append(Onset(finding.toxicity, finding.level, began))
                if is_dlt(finding, self._outcome):
                    findings.dlt_days.append(began)
            row.use(f"counts as {finding_in_words(finding, self._outcome)}")
            return
        why = judged.why if ruled is None else "ruled not to count, or awaiting a ruling"
        if row.is_used:
            row.use(f"the event does not count: {why}")
        row.set_aside(why)
        if ruled is None and is_notable(row):
            day = f" (day {days.first + 1:.0f})" if judged.why == AFTER and days.first == days.last else ""
            subject.does_not_count(describe_event(row) + day, why, row)

    def _days(self, row: Row, subject: Subject, is_flagged: bool) -> Days:
        if self._window is None:
            return Days(0, 0)
        grade = plain_grade(row) if row.text("study day") else None
        return self._window.days(row, subject, matters=is_flagged or grade is None or grade >= self._terms.mildest)

    def _why_outside(self, row: Row, days: Days) -> str:
        if self._window is None:
            return "" if self._visits.counts(row) else "in a cycle that does not count"
        if days.last < 0:
            return BEFORE
        return AFTER if days.first > self._window.last_day else ""

    def _placed(self, row: Row, subject: Subject, days: Days, judged: Judged) -> Judged:
        """Ask about an event that would count, if its date may or may not be within the window."""
        if self._window is None or days.first == days.last:
            return judged
        event = f"{quoted(term_of(row))} of {subject.who}, {row.text('onset') or 'with no date'}"
        self._partial.append(event)
        if not judged.finding.level or (days.first >= 0 and days.last <= self._window.last_day):
            return judged
        options = {"inside": "Inside the window", "outside": "Outside the window"}
        text = f"The date is partial: {event}. When did it begin?"
        if self._dialogue.ask(ImportQuestion(f"partial:{event}", text, options, row.place())) == "inside":
            return judged
        return Judged(why="outside the window, by an answer")

    def _judge(self, row: Row, subject: Subject, flags: list[str]) -> Judged:
        if self._outcome.is_yes_or_no and (YES in flags or NO in flags):
            if YES not in flags:
                return Judged(why="not flagged as a DLT")
            return Judged(A_DLT) if self._is_related(row) else Judged(why="not related")
        term = term_of(row)
        grade = self._grades.stated(row)
        is_doubtful = grade is None or bool(self._grades.contradiction(row, grade))
        if grade is not None and grade < self._terms.mildest and not is_doubtful:
            self._terms.was_too_mild(term)
            return Judged(why=_TOO_MILD)
        counts_as = self._terms.counts_as(row, term)
        if counts_as == NEVER:
            return Judged(why="its term does not count")
        if not self._is_related(row):
            return Judged(why="not related")
        if grade is None or is_doubtful:
            grade = DEATH if YES in self._fatal.read(row) else self._grades.asked(row, subject, grade)
        finding = self._finding(row, term, counts_as, grade)
        return Judged(finding, "" if finding.level else _TOO_MILD)

    def _finding(self, row: Row, term: str, counts_as: str, grade: int) -> Finding:
        if not self._outcome.has_levels:
            return A_DLT if grade >= int(counts_as) else NOTHING
        index = [toxicity.name for toxicity in self._outcome.graded_toxicities].index(counts_as)
        toxicity = self._outcome.graded_toxicities[index]
        if grade == DEATH and DEATH not in grades_of(toxicity):
            return Finding(index, len(toxicity.levels))
        level = labelled_level(toxicity, row.text("grade"))
        if level is None or grades_of(toxicity)[level - 1] != grade:
            level = level_of_grade(toxicity, grade, self._dialogue, term, row.place("grade"))
        return Finding(index, level)

    def _is_related(self, row: Row) -> bool:
        if not self._only_related:
            return True
        if meanings := self._related.read(row):
            return YES in meanings
        options = {YES: "Related", NO: "Not related"}
        question = ImportQuestion("related:blank", "Does a blank count as related?", options, row.place("related"))
        return self._dialogue.ask(question) == YES

    def _ruling(self, row: Row, subject: Subject, judged: Judged, is_flagged: bool) -> Finding | None:
        """Ask about a death, or a flagged DLT that would not count. Return None for any other event."""
        outcome = self._outcome
        finding = judged.finding
        is_fatal = shows_grade_five(row) or YES in self._fatal.read(row)
        if not is_fatal and not is_flagged:
            return None
        event = f"{subject.who} has {describe_event(row)}"
        aside = f" By the rules alone it would not count: {judged.why}." if judged.why else ""
        if is_fatal:
            about = term_of(row)
            if outcome.has_levels and finding.level:
                about = outcome.graded_toxicities[finding.toxicity].name
            text = f"{event}, which is a death.{aside}"
            return rule_on_death(subject, outcome, row, about=about, text=text, computed=finding)
        knows_dlts = not outcome.has_levels or outcome.has_dlts
        counts_already = finding.level and (is_dlt(finding, outcome) or not knows_dlts)
        if counts_already or self._dialogue.is_open(f"term:{term_of(row)}"):
            return None
        aside = aside or " By the study's levels it is no DLT."
        return rule_on_flag(subject, outcome, row, about=term_of(row), text=f"{event}.{aside}", computed=finding)

    def _is_emergent_all_the_same(self, row: Row, subject: Subject) -> bool:
        """Ask about a notable event that is dated before the first dose, and flagged as treatment-emergent."""
        if words.YES_OR_NO.get(words.phrase_of(row.text("emergent"))) != YES or not is_notable(row):
            return False
        event = f"{describe_event(row)} of {subject.who}"
        text = f"{event} is dated before the first dose, but flagged as treatment-emergent. When does it count from?"
        options = {"inside": "Inside the window", "outside": "Before the first dose"}
        return self._dialogue.ask(ImportQuestion(f"emergent:{event}", text, options, row.place())) == "inside"
