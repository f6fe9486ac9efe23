"""The trial's patients as a table, a row each."""

from collections.abc import Sequence
from datetime import date
from functools import partial

from dosefind_gui.design.base import require, require_names
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.method import Method
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.design.patients import Patient, Status, check_patients
from dosefind_gui.errors import InputError, located
from dosefind_gui.storage.outcome_columns import UNFINISHED, outcome_cells, outcome_columns, read_outcome
from dosefind_gui.storage.table import Row, Table
from dosefind_gui.wording import folded, listed, parse_date, parse_number, plain, quoted


def read_patients(
    table: Table, doses: Doses, outcome: Outcome, method: Method | None = None, dated: bool = False
) -> tuple[Patient, ...]:
    """Times are read only for a method that uses them. If `dated`, a start date can stand in for follow-up."""
    table.require(["cohort", "dose", *outcome_columns(outcome)])
    patients, lines = [], dict[str, int]()
    for number, row in enumerate(table.rows, start=1):
        label = row.read("patient", partial(read_label, "patient")) if table.has("patient") else str(number)
        if folded(label) in lines:
            cause = f"Patient {quoted(label)} is already on line {lines[folded(label)]}."
            raise InputError(cause, place=f"line {row.line}, column “patient”")
        lines[folded(label)] = row.line
        patients.append(_read_patient(row, label, doses, outcome, timed=bool(method and method.uses_pending)))
        if method and method.uses_pending:
            with located(f"line {row.line}, column “follow_up”"):
                _check_follow_up(patients[-1], outcome, method.window, dated)
    check_patients(patients, doses, outcome)
    return tuple(patients)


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


def read_label(noun: str, text: str) -> str:
    require(bool(text), f"The {noun} is blank.")
    require_names([text], noun)
    return text


def _read_patient(row: Row, label: str, doses: Doses, outcome: Outcome, timed: bool) -> Patient:
    cohort, dose = row.read("cohort", partial(read_label, "cohort")), row.read("dose", doses.parse)
    entry = read_outcome(row, outcome, row.read("assessment", _read_status))
    recommended = row.read("recommended", parse_number) if row.text("recommended") else None
    follow_up = row.read("follow_up", _read_follow_up) if timed else None
    start = row.read("start", _read_start) if timed else None
    with located(f"line {row.line}"):
        return Patient(
            label, cohort, dose, status=entry.status, recommended=recommended, reason=row.text("reason"),
            note=row.text("note"), follow_up=follow_up, start=start, **{outcome.field: entry.value},
        )  # fmt: skip


def _check_follow_up(patient: Patient, outcome: Outcome, window: float | None, dated: bool) -> None:
    if window is None:
        require(float(patient.follow_up or 0).is_integer(), "Geometric late onset counts whole periods.")
    if patient.follow_up is None and not (dated and window and patient.start):
        require(patient.status is not Status.PENDING, "A pending patient needs the time observed so far.")
        timeless = window or patient.status is Status.NOT_EVALUABLE or not patient.had_dlt(outcome)
        require(bool(timeless), "Geometric late onset needs the periods before each DLT, which may be 0.")


def _read_follow_up(text: str) -> float | None:
    time = parse_number(text) if text else None
    require((time or 0) >= 0, "Follow-up cannot be negative.")
    return time


def _read_start(text: str) -> date | None:
    start = parse_date(text) if text else None
    require(start is None or start <= date.today(), f"{start} is in the future.")
    return start


def _read_status(text: str) -> Status:
    known = not text or folded(text) in tuple(Status)
    require(known, f"{quoted(text)} is not known. Use {listed(map(quoted, Status), 'or')}.")
    return Status(folded(text) or Status.EVALUATED)
