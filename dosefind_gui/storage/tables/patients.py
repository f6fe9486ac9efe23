"""The trial's patients as a table, a row each."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from dosefind_gui.design.base import MOST_PATIENTS, require
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.design.patients import Patient, Status
from dosefind_gui.errors import InputError, located
from dosefind_gui.storage.tables.dates import Dates
from dosefind_gui.storage.tables.dose_columns import NO_COHORTS, UNLABELLED, DoseReader, read_label
from dosefind_gui.storage.tables.doubts import Doubt
from dosefind_gui.storage.tables.headers import Vocabulary, vocabulary
from dosefind_gui.storage.tables.numbers import Amounts, Numbers
from dosefind_gui.storage.tables.outcome_columns import (
    STATUS_WORDS,
    UNFINISHED,
    OutcomeReader,
    outcome_cells,
    outcome_columns,
    own_headers,
)
from dosefind_gui.storage.tables.table import Row, Table
from dosefind_gui.study.study import Study
from dosefind_gui.wording import folded, listed, plain, quoted

_COLUMNS = ("patient", "cohort", "dose", "dose unit", "assessment", "recommended", "reason", "note", "decision")
_TIMES = ("follow_up", "start", "dlt_date")


def patient_vocabulary(study: Study) -> Vocabulary:
    """Times are read only for a method that uses them."""
    own = [study.outcome.field] * bool(study.ungraded)
    return vocabulary([*_COLUMNS, *own, *_TIMES * study.method.uses_pending], own_headers(study.outcome))


def read_patients(table: Table, study: Study, dated: bool) -> list[Patient]:
    """If `dated`, a start date can stand in for follow-up."""
    table.load()
    with located(table.sheet.place):
        require(len(table.rows) <= MOST_PATIENTS, f"A trial can have {MOST_PATIENTS:,} patients at most.")
    for column in ("dose", *outcome_columns(study.outcome)):
        table.need(column)
    table.need("cohort", otherwise=NO_COHORTS)
    table.require_columns_known()
    table.fill_down("cohort")
    table.fill_down("dose")
    reader, patients, lines = _Reader(table, study), [], dict[str, int]()
    for number, row in enumerate(table.rows, start=1):
        label = row.read("patient", partial(read_label, "patient")) if table.has("patient") else str(number)
        first = lines.setdefault(folded(label), row.line)
        row.require(first == row.line, f"Patient {quoted(label)} is already on line {first}.", "patient")
        patients.append(reader.patient(row, label))
        if study.method.uses_pending and not table.answers.open:
            _check_follow_up(row, patients[-1], study, dated)
    return _in_order(table, patients)


def patient_rows(patients: Sequence[Patient], outcome: Outcome) -> list[list[str]]:
    """Header first. An optional column is written only if something is in it."""
    cells = [outcome_cells(patient, outcome) for patient in patients]
    rows = [["patient", "cohort", "dose", *outcome_columns(outcome)]]
    rows += [[p.id, p.cohort, plain(p.dose), *own] for p, own in zip(patients, cells, strict=True)]
    unsaid = (p.status in UNFINISHED and p.status not in own for p, own in zip(patients, cells, strict=True))
    optional = {
        "assessment": [patient.status.value * needed for patient, needed in zip(patients, unsaid, strict=True)],
        "follow_up": ["" if p.follow_up is None else plain(p.follow_up) for p in patients],
        "start": [str(patient.start or "") for patient in patients],
        "recommended": ["" if p.recommended is None else plain(p.recommended) for p in patients],
        "reason": [patient.reason for patient in patients],
        "note": [patient.note for patient in patients],
    }
    for name, column in optional.items():
        for row, cell in zip(rows, [name, *column], strict=True) if any(column) else ():
            row.append(cell)
    return rows


class _Reader:
    def __init__(self, table: Table, study: Study) -> None:
        self._outcome, self._doses = study.outcome, DoseReader(table, study.require_doses())
        self._outcomes, self._dates = OutcomeReader(table, study.outcome), Dates(table, "start", "dlt_date")
        self._advised = Numbers(table, "dose", [*table.texts("dose"), *table.texts("recommended")])
        self._times = Amounts(table, "follow_up", "days" if study.method.window else "periods")

    def patient(self, row: Row, label: str) -> Patient:
        cohort = row.read("cohort", partial(read_label, "cohort")) if row.table.has("cohort") else UNLABELLED
        dose = self._doses.read(row)
        entry = self._outcomes.read(row, f"patient {label}", row.read("assessment", _read_status))
        advised = row.read("recommended", lambda text: self._advised.parse(text, row.place()) if text else None)
        start, dlt_day = self._dates.day(row, "start"), self._dates.day(row, "dlt_date")
        follow_up = self._times.read(row) if row.text("follow_up") else None
        row.require((follow_up or 0) >= 0, "Follow-up cannot be negative.", "follow_up")
        if start and dlt_day and not row.table.answers.open:
            row.require(start <= dlt_day, f"That is before the start on {start}.", "dlt_date")
            follow_up = float((dlt_day - start).days)
        with located(row.place()):
            patient = Patient(
                label, cohort, dose, status=entry.status, recommended=advised, reason=row.text("reason"),
                note=row.text("note"), follow_up=follow_up, start=start, **{self._outcome.field: entry.value},
            )  # fmt: skip
        row.require(not dlt_day or patient.had_dlt(self._outcome), "There is a date, but no DLT.", "dlt_date")
        return patient


def _check_follow_up(row: Row, patient: Patient, study: Study, dated: bool) -> None:
    window, had_dlt, check = (
        study.method.window,
        patient.had_dlt(study.outcome),
        partial(row.require, column="follow_up"),
    )
    if window is None:
        check(float(patient.follow_up or 0).is_integer(), "Geometric late onset counts whole periods.")
    elif had_dlt and (patient.follow_up or 0) > window:
        row.table.answers.note(f"The DLT of patient {patient.id} came after the window, and was counted all the same.")
    if patient.follow_up is None and not (dated and window and patient.start):
        check(patient.status is not Status.PENDING, "A pending patient needs the time observed so far.")
        timeless = window or patient.status is Status.NOT_EVALUABLE or not had_dlt
        check(bool(timeless), "Geometric late onset needs the periods before each DLT, which may be 0.")


def _in_order(table: Table, patients: list[Patient]) -> list[Patient]:
    """Rules look at the last cohort, so a table that was sorted by another column would change the dose."""
    numbers = [int(patient.cohort) for patient in patients if patient.cohort.isdecimal()]
    if len(numbers) < len(patients) or all(a <= b for a, b in pairwise(numbers)):
        return patients
    options = {"rows": "That of the rows", "cohorts": "That of the cohorts' numbers"}
    question = "The cohorts' numbers do not rise. In which order were the patients treated?"
    if table.answers.ask(Doubt("order", question, options, table.sheet.place, "rows", lasting=False)) == "cohorts":
        return sorted(patients, key=lambda patient: int(patient.cohort))
    table.answers.note(f"The cohorts are not in order of number. Cohort {patients[-1].cohort} counts as the last.")
    return patients


def _read_status(text: str) -> Status:
    if folded(text) in ("", "evaluated", "evaluable", "complete"):
        return Status.EVALUATED
    if folded(text) not in STATUS_WORDS:
        raise InputError(f"{quoted(text)} is not known. Use {listed(map(quoted, Status), 'or')}.")
    return STATUS_WORDS[folded(text)]
