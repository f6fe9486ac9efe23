"""Hypothetical cohorts as a table, a row per patient."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from dosefind_gui.design.base import MOST_HYPOTHETICAL_COHORTS, require
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import Graded
from dosefind_gui.elicitation.answers import Cohorts, Decision, HypotheticalCohort
from dosefind_gui.errors import InputError, located
from dosefind_gui.storage.outcome_columns import read_level
from dosefind_gui.storage.patient_table import read_label
from dosefind_gui.storage.table import Row, Table
from dosefind_gui.wording import folded, plain, quoted

T = TypeVar("T")

_OWN_ANSWER = "decision:"


def read_cohorts(
    table: Table, doses: Doses, outcome: Graded, *, complete: bool = False
) -> tuple[tuple[HypotheticalCohort, ...], tuple[str, ...]]:
    """The cohorts and the physicians' names. Unless `complete`, a cohort may still lack its answers."""
    table.require(["cohort", "dose", "decision", *(toxicity.name for toxicity in outcome.toxicities)])
    own_columns = [column for column in table.columns if folded(column).startswith(_OWN_ANSWER)]
    groups: dict[str, list[Row]] = {}
    for row in table.rows:
        groups.setdefault(folded(row.read("cohort", partial(read_label, "cohort"))), []).append(row)
    few = len(groups) <= MOST_HYPOTHETICAL_COHORTS
    require(few, f"The table has more than the limit of {MOST_HYPOTHETICAL_COHORTS} cohorts.")

    cohorts = []
    for rows in groups.values():
        patients = tuple(tuple(row.read(t.name, partial(read_level, t)) for t in outcome.toxicities) for row in rows)
        agreed = _shared(rows, "decision", Decision.parse)
        dose = _shared(rows, "dose", lambda text: doses.parse(text) if text or complete else None)
        answers = tuple(_shared(rows, column, Decision.parse) for column in own_columns)
        note = " ".join(dict.fromkeys(filter(None, (row.text("note") for row in rows))))
        with located(f"line {rows[0].line}"):
            cohort = HypotheticalCohort(rows[0].text("cohort"), patients, agreed, dose, answers, note)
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


def _shared(rows: Sequence[Row], column: str, parse: Callable[[str], T]) -> T:
    """A cohort's one value, which stands on all of its rows or only on some."""
    filled = [row for row in rows if row.text(column)] or rows[:1]
    value = filled[0].read(column, parse)
    for row in filled[1:]:
        if row.read(column, parse) != value:
            cause = (
                f"{quoted(row.text(column))} differs from {quoted(filled[0].text(column))} on line "
                f"{filled[0].line}, which is the same cohort."
            )
            raise InputError(cause, place=f"line {row.line}, column {quoted(column)}")
    return value
