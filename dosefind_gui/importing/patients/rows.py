"""The trial's patients as a table, a row each."""

import math
from collections.abc import Sequence
from datetime import date
from functools import partial
from itertools import pairwise

from msgspec.structs import replace

from dosefind_gui.design.base import MOST_PATIENTS, require
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.design.patients import Patient, Status
from dosefind_gui.errors import InputError, located
from dosefind_gui.importing.columns.headers import Vocabulary, vocabulary
from dosefind_gui.importing.columns.table import Row, Table
from dosefind_gui.importing.dialogue import Doubt
from dosefind_gui.importing.patients.dose_columns import NO_COHORTS, UNLABELLED, DoseReader, read_label
from dosefind_gui.importing.patients.outcome_columns import (
    STATUS_WORDS,
    UNFINISHED,
    OutcomeReader,
    outcome_cells,
    outcome_columns,
    own_headers,
)
from dosefind_gui.importing.values.dates import Dates
from dosefind_gui.importing.values.numbers import Amounts, Numbers
from dosefind_gui.study.study import Study
from dosefind_gui.wording import folded, listed, plain, quoted

_COLUMNS = (
    "patient",
    "cohort",
    "dose",
    "dose unit",
    "assessment",
    "evaluable",
    "recommended",
    "reason",
    "note",
    "decision",
)
_TIMES = ("follow_up", "start")


def patient_vocabulary(study: Study) -> Vocabulary:
    """Times are read only for a method that uses them."""
    own = [study.outcome.field] * bool(study.ungraded)
    return vocabulary(
        [*_COLUMNS, *own, *["dlt_date"] * study.method.needs_dlts, *_TIMES * study.method.uses_pending],
        own_headers(study.outcome),
    )


def read_patients(table: Table, study: Study, dated: bool) -> list[Patient]:
    """If `dated`, a start date can stand in for follow-up."""
    table.load()
    with located(table.sheet.place):
        require(len(table.rows) <= MOST_PATIENTS, f"A trial can have {MOST_PATIENTS:,} patients at most.")
    for column in ("dose", *outcome_columns(study.outcome)):
        table.need(column)
    table.need("cohort", otherwise=NO_COHORTS)
    table.require_columns_known()
    _look_at_other_columns(table)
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


def exported_patients(study: Study) -> list[list[str]]:
    """With their follow-up as it stands, but their status as it was entered."""
    pairs = zip(study.patients, study.followed_patients, strict=True)
    return patient_rows([replace(now, status=entered.status) for entered, now in pairs], study.outcome)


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
        self._is_timed = study.method.uses_pending
        self._advised = Numbers(table, "dose", [*table.texts("dose"), *table.texts("recommended")])
        self._times = Amounts(table, "follow_up", "days" if study.method.window else "periods")

    def patient(self, row: Row, label: str) -> Patient:
        cohort = row.read("cohort", partial(read_label, "cohort")) if row.table.has("cohort") else UNLABELLED
        dose = self._doses.read(row)
        entry = self._outcomes.read(row, f"patient {label}", _assessment(row))
        advised = row.read("recommended", lambda text: self._advised.parse(text, row.place()) if text else None)
        start, dlt_day = self._dates.day(row, "start"), self._dates.day(row, "dlt_date") if self._is_timed else None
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
        is_dated = any(map(str.isdecimal, row.text("dlt_date").lstrip("0")))
        row.require(not is_dated or patient.had_dlt(self._outcome), "There is a date, but no DLT.", "dlt_date")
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
        days = (date.today() - patient.start).days if patient.start else math.inf
        is_over = patient.status is Status.NOT_EVALUABLE or had_dlt or days >= (window or 0)
        check(is_over, f"Patient {patient.id} is still inside the window, so the time observed so far is needed.")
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


def _look_at_other_columns(table: Table) -> None:
    """One that calls someone pending or not evaluable is asked about, whatever its header. The rest are named."""
    others = {title: index for index, title in enumerate(table.header) if title and index not in table.columns.values()}
    for title, index in others.items():
        words = {folded(row.cells[index]) for row in table.rows if index < len(row.cells)} & STATUS_WORDS.keys()
        if words and not table.has("status"):
            question = f"Column {quoted(title)} says {quoted(min(words))}. Is that about the assessment of toxicity?"
            options = {"yes": "Yes: go by it", "no": "No: leave it out"}
            if table.answers.ask(Doubt(f"status:{title}", question, options, table.sheet.place)) == "yes":
                table.columns["status"] = index
    if unused := [quoted(title) for title, index in others.items() if index != table.columns.get("status")]:
        table.answers.note(f"Columns that are not used: {listed(unused)}.")


def _assessment(row: Row) -> Status:
    said = row.read("assessment", _read_status), row.read("evaluable", _read_evaluable)
    return next((one for one in said if one is not Status.EVALUATED), None) or STATUS_WORDS.get(
        folded(row.text("status")), Status.EVALUATED
    )


def _read_evaluable(text: str) -> Status:
    if folded(text) in ("no", "n", "0", "false"):
        return Status.NOT_EVALUABLE
    return Status.EVALUATED if folded(text) in ("yes", "y", "1", "true") else _read_status(text)


def _read_status(text: str) -> Status:
    if folded(text) in ("", "evaluated", "evaluable", "complete"):
        return Status.EVALUATED
    if folded(text) not in STATUS_WORDS:
        raise InputError(f"{quoted(text)} is not known. Use {listed(map(quoted, Status), 'or')}.")
    return STATUS_WORDS[folded(text)]
