"""Hypothetical cohorts as a table, a row per patient."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

from dosefind_gui.design.doses import Doses
from dosefind_gui.design.limits import MAX_HYPOTHETICAL_COHORTS
from dosefind_gui.design.outcomes import Graded, Levels
from dosefind_gui.elicitation.answers import CohortAnswer, Cohorts, HypotheticalCohort
from dosefind_gui.importing.cells.sheets import Sheet
from dosefind_gui.importing.columns.assignment import need, note_unused_columns
from dosefind_gui.importing.columns.headers import vocabulary
from dosefind_gui.importing.columns.lone_table import lone_table
from dosefind_gui.importing.columns.roles import outcome_roles, role_name
from dosefind_gui.importing.columns.table import Row, Table
from dosefind_gui.importing.dialogue import Dialogue, ImportQuestion
from dosefind_gui.importing.patients.doses import DoseReader
from dosefind_gui.importing.patients.findings import Findings
from dosefind_gui.importing.patients.outcome_cells import OutcomeCells
from dosefind_gui.importing.values.labels import read_label, unify_labels
from dosefind_gui.support.errors import located
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import capitalised, format_number, normalize_name, quoted

T = TypeVar("T")
_OWN_ANSWER = "decision:"  # starts the header of one physician's answers


class ReadCohorts(NamedTuple):
    """The cohorts of a table, and the physicians who have a column in it."""

    cohorts: tuple[HypotheticalCohort, ...]
    physicians: tuple[str, ...]
    place: str


def read_cohorts(
    sheets: Sequence[Sheet], doses: Doses, outcome: Graded, dialogue: Dialogue, *, complete: bool
) -> ReadCohorts:
    """Read the cohorts. Unless they have to be `complete`, a cohort may still lack its answers."""
    dialogue.allow("above", "blank", "grade", "grade-5", "level", "number", "same", "unit")
    roles = ["patient", "cohort", "dose", "dose unit", "decision", "note", *outcome_roles(outcome)]
    table = lone_table(sheets, "cohorts", vocabulary(roles, outcome), dialogue)
    answer_roles = [title for title in table.frame.titles if normalize_name(title).startswith(_OWN_ANSWER)]
    for title in answer_roles:
        table.assign(table.frame.titles.index(title), title)
    for role in ("cohort", "dose", "decision", *outcome_roles(outcome)):
        need(table, role)
    dialogue.stop_if_waiting_on("column", "sheet")
    note_unused_columns(table)
    reader = _CohortReader(table, doses, outcome, answer_roles, complete)
    cohorts = []
    for label, rows in _groups(table).items():
        with rows[0].checking():
            cohorts.append(reader.cohort(label, rows))
    dialogue.stop_if_unsettled()
    physicians = tuple(role[len(_OWN_ANSWER) :].strip() for role in answer_roles)
    return ReadCohorts(tuple(cohorts), physicians, table.sheet.place)


def cohort_rows(cohorts: Cohorts, physicians: Sequence[str], outcome: Graded) -> list[list[str]]:
    """Return a header and a row per hypothetical patient."""
    has_notes = any(cohort.note for cohort in cohorts)
    header = ["cohort", "dose", "decision", *(toxicity.name for toxicity in outcome.toxicities)]
    header += [f"{_OWN_ANSWER} {name}" for name in physicians]
    rows = [[*header, "note"]]
    for cohort in cohorts:
        start = [cohort.label, "" if cohort.dose is None else format_number(cohort.dose), str(cohort.agreed or "")]
        end = [*(str(answer or "") for answer in cohort.answers), cohort.note]
        for levels in cohort.patients:
            labels = [toxicity.label(level) for toxicity, level in zip(outcome.toxicities, levels, strict=True)]
            rows.append([*start, *labels, *end])
    return rows if has_notes else [row[:-1] for row in rows]


def _groups(table: Table) -> dict[str, list[Row]]:
    table.fill_down("cohort")
    labels = {}
    for row in table.rows:
        with row.checking():
            labels[row] = row.read("cohort", partial(read_label, "cohort"))
    spellings = unify_labels(labels.values(), "cohort", table.dialogue, table.sheet.place)
    groups: dict[str, list[Row]] = {}
    for row, label in labels.items():
        groups.setdefault(spellings[label], []).append(row)
    with located(table.sheet.place):
        is_few = len(groups) <= MAX_HYPOTHETICAL_COHORTS
        require(is_few, f"The table has more than the limit of {MAX_HYPOTHETICAL_COHORTS} cohorts.")
        require(bool(table.rows), "The table has no cohorts.")
    return groups


class _CohortReader:
    def __init__(self, table: Table, doses: Doses, outcome: Graded, answer_roles: list[str], complete: bool) -> None:
        self._dialogue = table.dialogue
        self._outcome = outcome
        self._cells = OutcomeCells(table, outcome, has_statuses=False)
        self._doses = DoseReader(table, doses)
        self._answer_roles = answer_roles
        self._complete = complete

    def cohort(self, label: str, rows: list[Row]) -> HypotheticalCohort:
        """Return the hypothetical cohort in these rows."""
        patients = tuple(self._levels(row, f"cohort {label}, patient {number}") for number, row in enumerate(rows, 1))
        agreed = _shared(rows, "decision", partial(_decision, "decision"))
        answers = tuple(_shared(rows, role, partial(_decision, role)) for role in self._answer_roles)
        dose = _shared(rows, "dose", self._dose)
        note = " ".join(dict.fromkeys(text for row in rows for _, text in row.filled("note")))
        cohort = HypotheticalCohort(label, patients, agreed, dose, answers, note)
        require(not self._complete or cohort.decision is not None, f"Cohort {label} has no decision.")
        return cohort

    def _dose(self, row: Row) -> float | None:
        amount = self._doses.amount(row) if row.text("dose") or self._complete else None
        return None if amount is None else self._doses.dose(row, amount)

    def _levels(self, row: Row, who: str) -> Levels:
        stated = self._cells.read(row, who)
        findings = Findings([0] * len(self._outcome.toxicities))
        for finding in (*stated.findings, *stated.deaths):
            findings.add(finding)
        for index, level in stated.deaths:
            toxicity = self._outcome.toxicities[index]
            text = f"{capitalised(who)} has grade 5, a death, and {toxicity.name} has no level for it."
            options = {toxicity.label(level): f"Count it as {quoted(toxicity.label(level))}"}
            self._dialogue.ask(ImportQuestion(f"grade-5:{who}, {toxicity.name}", text, options, row.place()))
        if blank := [role for role in outcome_roles(self._outcome) if role not in stated.filled]:
            text = f"{role_name(blank[0])} is blank for {who}. What does that mean?"
            options = {"none": "None of what is blank"}
            self._dialogue.ask(ImportQuestion(f"blank:{who}", text, options, row.place(blank[0])))
        return tuple(findings.levels)


def _decision(role: str, row: Row) -> CohortAnswer | None:
    return row.read(role, CohortAnswer.parse)


def _shared(rows: Sequence[Row], role: str, read: Callable[[Row], T]) -> T:
    """Return a cohort's one value, which stands on all of its rows or only on some."""
    first, *others = [row for row in rows if row.text(role)] or rows[:1]
    value = read(first)
    for row in others:
        with row.checking():
            differs = f"{quoted(row.text(role))} differs from {quoted(first.text(role))} on line {first.line}"
            row.require(read(row) == value, f"{differs}, which is the same cohort.", role)
    return value
