"""Outcomes that a row states in columns of their own: a DLT, each toxicity's level, or a measurement."""

from dataclasses import dataclass, field

from dosefind_gui.design.outcomes import Continuous, Outcome
from dosefind_gui.design.toxicity import Toxicity
from dosefind_gui.importing.columns.headers import key_of
from dosefind_gui.importing.columns.roles import outcome_roles, toxicity_role
from dosefind_gui.importing.columns.table import Row, Table
from dosefind_gui.importing.dialogue import PENDING
from dosefind_gui.importing.patients.events import DLT_OPTIONS
from dosefind_gui.importing.patients.findings import Finding
from dosefind_gui.importing.values.codes import Codes
from dosefind_gui.importing.values.grades import DEATH, grades_of, labelled_level, level_in_cell, whole_grade
from dosefind_gui.importing.values.numbers import Amounts
from dosefind_gui.importing.values.vocabularies import DLT, NO, NOT_EVALUABLE, UNFINISHED, YES, is_unknown, phrase_of
from dosefind_gui.study.terms import split_grade
from dosefind_gui.support.errors import InputError
from dosefind_gui.trial.patients import Status

STATUSES = {PENDING: Status.PENDING, NOT_EVALUABLE: Status.NOT_EVALUABLE}


@dataclass
class Stated:
    """What one row's outcome cells say.

    deaths: the findings that stand in for a grade 5 which is no level of its toxicity.
    filled: the outcome's roles whose cells are not blank.
    """

    findings: list[Finding] = field(default_factory=list)
    deaths: list[Finding] = field(default_factory=list)
    response: float | None = None
    dlt: bool | None = None
    statuses: set[Status] = field(default_factory=set)
    filled: set[str] = field(default_factory=set)


class OutcomeCells:
    """Reads a table's outcome columns. Only a real patient can be pending or not evaluable."""

    def __init__(self, table: Table, outcome: Outcome, *, has_statuses: bool = True) -> None:
        self._table = table
        self._outcome = outcome
        self._has_statuses = has_statuses
        self.roles = [role for role in dict.fromkeys([*outcome_roles(outcome), "dlt"]) if table.has(role)]
        self._dlts = Codes(table, "dlt", DLT, DLT_OPTIONS, unknown_is_blank=True)
        self._responses = Amounts(table, "response", outcome.unit if isinstance(outcome, Continuous) else "")

    def has_any(self, row: Row) -> bool:
        """Say whether the row has something in an outcome column."""
        return any(row.text(role) for role in self.roles)

    def read(self, row: Row, who: str) -> Stated:
        """Return what the row says. A faulty cell is reported, and the others are still read."""
        stated = Stated()
        for code in self._dlts.read(row):
            stated.filled.add("dlt")
            if code in (YES, NO):
                stated.dlt = stated.dlt or code == YES
            else:
                stated.statuses.add(STATUSES[code])
        if self._outcome.has_levels:
            for index, toxicity in enumerate(self._outcome.graded_toxicities):
                for column, text in row.filled(toxicity_role(toxicity.name)):
                    self._read_level(stated, row, who, index, toxicity, column, text)
        elif not is_unknown(text := row.text("response")):
            stated.filled.add("response")
            if not self._read_status(stated, text):
                stated.response = 0.0  # stands in where the cell is faulty
                with row.checking():
                    stated.response = self._responses.read(row)
        return stated

    def _read_status(self, stated: Stated, text: str) -> bool:
        code = UNFINISHED.get(phrase_of(text)) if self._has_statuses else None
        if code:
            stated.statuses.add(STATUSES[code])
        return code is not None

    def _read_level(
        self, stated: Stated, row: Row, who: str, index: int, toxicity: Toxicity, column: int, text: str
    ) -> None:
        level = labelled_level(toxicity, text) or self._qualified_level(toxicity, column, text)
        if level is None and is_unknown(text):
            return
        stated.filled.add(toxicity_role(toxicity.name))
        if level is None and self._read_status(stated, text):
            return
        if level is None and whole_grade(text) == DEATH and DEATH not in grades_of(toxicity):
            stated.deaths.append(Finding(index, len(toxicity.levels)))
            return
        place = row.place(column=column)
        try:
            level = level or level_in_cell(toxicity, text, self._table.dialogue, f"{who}, {toxicity.name}", place)
        except InputError as error:
            row.report(InputError(error.cause, place=place))
        stated.findings.append(Finding(index, level or 0))

    def _qualified_level(self, toxicity: Toxicity, column: int, text: str) -> int | None:
        """Return the level that a grade has in a column such as "Myelosuppression with fever"."""
        header = key_of(self._table.frame.titles[column])
        for level, (grade, rest) in enumerate(map(split_grade, toxicity.levels), start=1):
            if rest and grade is not None and grade == whole_grade(text) and header == key_of(toxicity.name + rest):
                return level
        return None
