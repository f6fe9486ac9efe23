"""Hypothetical cohorts as a table, a row per patient."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from dosefind_gui.design.base import MOST_HYPOTHETICAL_COHORTS, require
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import Graded
from dosefind_gui.elicitation.answers import Cohorts, Decision, HypotheticalCohort
from dosefind_gui.errors import located
from dosefind_gui.importing.columns.headers import Vocabulary, vocabulary
from dosefind_gui.importing.columns.table import Row, Table
from dosefind_gui.importing.patients.dose_columns import DoseReader, read_label
from dosefind_gui.importing.patients.outcome_columns import OutcomeReader, outcome_columns, own_headers
from dosefind_gui.wording import folded, plain, quoted

T = TypeVar("T")
_OWN_ANSWER = "decision:"


def cohort_vocabulary(outcome: Graded) -> Vocabulary:
    return vocabulary(["patient", "cohort", "dose", "dose unit", "decision", "note"], own_headers(outcome))


def read_cohorts(
    table: Table, doses: Doses, outcome: Graded, *, complete: bool = False
) -> tuple[tuple[HypotheticalCohort, ...], tuple[str, ...]]:
    """The cohorts and the physicians' names. Unless `complete`, a cohort may still lack its answers."""
    table.load()
    own_columns = {title: index for index, title in enumerate(table.header) if folded(title).startswith(_OWN_ANSWER)}
    table.columns |= own_columns
    for column in ("cohort", "dose", "decision", *outcome_columns(outcome)):
        table.need(column)
    table.require_columns_known()
    table.fill_down("cohort")
    groups: dict[str, list[Row]] = {}
    for row in table.rows:
        groups.setdefault(folded(row.read("cohort", partial(read_label, "cohort"))), []).append(row)
    with located(table.sheet.place):
        few = len(groups) <= MOST_HYPOTHETICAL_COHORTS
        require(few, f"The table has more than the limit of {MOST_HYPOTHETICAL_COHORTS} cohorts.")
        require(bool(groups), "The table has no cohorts.")
    outcomes, dose_reader, cohorts = OutcomeReader(table, outcome, statuses=False), DoseReader(table, doses), []
    for rows in groups.values():
        label = rows[0].text("cohort")
        patients = tuple(outcomes.read(row, f"cohort {label}, patient {n}").value for n, row in enumerate(rows, 1))
        agreed, *answers = (_shared(rows, name, partial(_decision, name)) for name in ("decision", *own_columns))
        dose = _shared(rows, "dose", lambda row: dose_reader.read(row) if row.text("dose") or complete else None)
        note = " ".join(dict.fromkeys(filter(None, (row.text("note") for row in rows))))
        with located(rows[0].place()):
            cohort = HypotheticalCohort(label, patients, agreed, dose, tuple(answers), note)
            require(not complete or cohort.decision is not None, f"Cohort {cohort.label} has no decision.")
        cohorts.append(cohort)
    return tuple(cohorts), tuple(column[len(_OWN_ANSWER) :].strip() for column in own_columns)


def cohort_rows(cohorts: Cohorts, physicians: Sequence[str], outcome: Graded) -> list[list[str]]:
    noted = any(cohort.note for cohort in cohorts)
    names = [toxicity.name for toxicity in outcome.toxicities]
    rows = [
        [
            "cohort",
            "dose",
            "decision",
            *names,
            *(f"{_OWN_ANSWER} {name}" for name in physicians),
            *["note"] * noted,
        ]
    ]
    for cohort in cohorts:
        start = [cohort.label, "" if cohort.dose is None else plain(cohort.dose), str(cohort.agreed or "")]
        end = [*(str(answer or "") for answer in cohort.answers), *[cohort.note] * noted]
        for levels in cohort.patients:
            rows.append([*start, *(t.label(level) for t, level in zip(outcome.toxicities, levels, strict=True)), *end])
    return rows


def _decision(column: str, row: Row) -> Decision | None:
    return row.read(column, Decision.parse)


def _shared(rows: Sequence[Row], column: str, read: Callable[[Row], T]) -> T:
    """A cohort's one value, which stands on all of its rows or only on some."""
    first, *others = [row for row in rows if row.text(column)] or rows[:1]
    value = read(first)
    for row in others:
        differs = f"{quoted(row.text(column))} differs from {quoted(first.text(column))} on line {first.line}"
        row.require(read(row) == value, f"{differs}, which is the same cohort.", column)
    return value
