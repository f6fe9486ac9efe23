"""Edits to the trial's patients."""

import re
from collections.abc import Collection, Sequence
from typing import Any

from msgspec.structs import replace

from dosefind_gui.design.base import require
from dosefind_gui.design.patients import Patient
from dosefind_gui.study.shorthand import Entry
from dosefind_gui.study.study import Study, next_label
from dosefind_gui.wording import counted, folded, quoted


def patient_ids(study: Study, typed: str, count: int) -> list[str]:
    """The IDs as typed, separated by commas; or, if none are, the next numbers."""
    if not typed.strip():
        first = int(next_label(patient.id for patient in study.patients))
        return [str(number) for number in range(first, first + count)]
    ids = [part.strip() for part in re.split("[,;]", typed)]
    require(len(ids) == count, f"{counted(count, 'outcome')} but {counted(len(ids), 'ID')}. Give one for each.")
    taken = {folded(patient.id): f"is already in cohort {patient.cohort}" for patient in study.patients}
    for one in ids:
        require(bool(one), "An ID is blank.")
        require(folded(one) not in taken, f"Patient {quoted(one)} {taken.get(folded(one))}.")
        taken[folded(one)] = "is there twice"
    return ids


def log_cohort(
    study: Study,
    ids: Sequence[str],
    entries: Sequence[Entry],
    dose: float,
    recommended: float | None,
    reason: str,
) -> Study:
    cohort = next_label(patient.cohort for patient in study.patients)
    new = (
        Patient(one, cohort, dose, entry.levels, entry.status, recommended, reason.strip())
        for one, entry in zip(ids, entries, strict=True)
    )
    return replace(study, patients=(*study.patients, *new))


def extend_last_cohort(study: Study, ids: Sequence[str], entries: Sequence[Entry]) -> Study:
    new = (
        replace(study.patients[-1], id=one, levels=entry.levels, status=entry.status, note="")
        for one, entry in zip(ids, entries, strict=True)
    )
    return replace(study, patients=(*study.patients, *new))


def change_patient(study: Study, index: int, **changes: Any) -> Study:
    patients = list(study.patients)
    patients[index] = replace(patients[index], **changes)
    return replace(study, patients=tuple(patients))


def remove_patients(study: Study, indices: Collection[int]) -> Study:
    return replace(study, patients=tuple(p for index, p in enumerate(study.patients) if index not in indices))
