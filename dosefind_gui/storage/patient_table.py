"""The trial's patients as a table, a row each."""

from collections.abc import Sequence
from functools import partial

from dosefind_gui.design.base import require, require_names
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import Graded, Toxicity
from dosefind_gui.design.patients import Patient, Status, check_patients
from dosefind_gui.errors import InputError, located
from dosefind_gui.storage.table import Row, Table
from dosefind_gui.wording import folded, listed, parse_number, plain, quoted

_UNFINISHED = (Status.PENDING, Status.NOT_EVALUABLE)


def read_patients(table: Table, doses: Doses, outcome: Graded) -> tuple[Patient, ...]:
    table.require(["cohort", "dose", *(toxicity.name for toxicity in outcome.toxicities)])
    patients, lines = [], dict[str, int]()
    for number, row in enumerate(table.rows, start=1):
        label = row.read("patient", partial(read_label, "patient")) if table.has("patient") else str(number)
        if folded(label) in lines:
            cause = f"Patient {quoted(label)} is already on line {lines[folded(label)]}."
            raise InputError(cause, place=f"line {row.line}, column “patient”")
        lines[folded(label)] = row.line
        patients.append(_read_patient(row, label, doses, outcome))
    check_patients(patients, doses, outcome)
    return tuple(patients)


def patient_rows(patients: Sequence[Patient], outcome: Graded) -> list[list[str]]:
    """Header first. An optional column is written only if something is in it."""
    rows = [["patient", "cohort", "dose", *(toxicity.name for toxicity in outcome.toxicities)]]
    for patient in patients:
        cells = (
            toxicity.label(level) if level or patient.status is Status.EVALUATED else patient.status.value
            for toxicity, level in zip(outcome.toxicities, patient.levels, strict=True)
        )
        rows.append([patient.id, patient.cohort, plain(patient.dose), *cells])
    optional = {
        "assessment": [p.status.value if p.status in _UNFINISHED and all(p.levels) else "" for p in patients],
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


def read_level(toxicity: Toxicity, text: str) -> int:
    require(bool(text), "The outcome is blank. Write “None” if there was no toxicity.")
    return toxicity.level(text)


def _read_patient(row: Row, label: str, doses: Doses, outcome: Graded) -> Patient:
    cohort, dose = row.read("cohort", partial(read_label, "cohort")), row.read("dose", doses.parse)
    levels, statuses = [], {row.read("assessment", _read_status)}
    for toxicity in outcome.toxicities:
        if (text := folded(row.text(toxicity.name))) in _UNFINISHED:
            statuses.add(Status(text))
            levels.append(0)
        else:
            levels.append(row.read(toxicity.name, partial(read_level, toxicity)))
    statuses.discard(Status.EVALUATED)
    with located(f"line {row.line}"):
        require(len(statuses) < 2, "A patient is pending or not evaluable, not both.")
    recommended = row.read("recommended", parse_number) if row.text("recommended") else None
    status = next(iter(statuses), Status.EVALUATED)
    return Patient(label, cohort, dose, tuple(levels), status, recommended, row.text("reason"), row.text("note"))


def _read_status(text: str) -> Status:
    known = not text or folded(text) in tuple(Status)
    require(known, f"{quoted(text)} is not known. Use {listed(map(quoted, Status), 'or')}.")
    return Status(folded(text) or Status.EVALUATED)
