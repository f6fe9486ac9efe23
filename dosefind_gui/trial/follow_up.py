"""A live trial's patients as they stood on a date, where toxicity can come late."""

import math
from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.support.records import require
from dosefind_gui.trial.observation import Timeline, observe
from dosefind_gui.trial.patients import Patient, Status


def as_followed(
    patients: Sequence[Patient], outcome: Outcome, window: float | None, as_of: date | None = None
) -> tuple[Patient, ...]:
    """Return the patients as they were known on `as_of`. With no date, follow-up is as recorded."""
    if window is None:
        return tuple(patients)
    known = observe(_timeline(patients, outcome), _day_number(as_of), window)
    followed = []
    for index, patient in enumerate(patients):
        if known.is_to_come[index]:
            patient = replace(patient, dlt=False, levels=(0,) * len(patient.levels))
        follow_up = float(known.follow_up[index])
        status = Status.PENDING if known.pending[index] else patient.status
        followed.append(replace(patient, follow_up=None if math.isnan(follow_up) else follow_up, status=status))
    return tuple(followed)


def dlt_date(patient: Patient, outcome: Outcome) -> date | None:
    """Return the date of the patient's DLT, if there was one and its date is known."""
    if patient.start is None or patient.follow_up is None or not patient.had_dlt(outcome):
        return None
    return patient.start + timedelta(min(patient.follow_up, (date.max - patient.start).days))


def check_dates(patients: Sequence[Patient], outcome: Outcome, as_of: date) -> None:
    """Refuse a start or a DLT after the as-of date."""
    for patient in patients:
        for event, day in (("started", patient.start), ("had a DLT", dlt_date(patient, outcome))):
            cause = f"Patient {patient.id} {event} on {day}, which is after the as-of date, {as_of}."
            require(day is None or day <= as_of, f"{cause} Change one of the two.")


def _timeline(patients: Sequence[Patient], outcome: Outcome) -> Timeline:
    follow_up = np.array([patient.follow_up for patient in patients], dtype=float)
    return Timeline(
        start=np.array([_day_number(patient.start) for patient in patients], dtype=float),
        has_dlt=outcome.dlts(outcome.array([patient.value(outcome) for patient in patients])),
        onset=np.floor(follow_up),  # a DLT is known on its own day
        follow_up=follow_up,
        evaluated=np.array([patient.status is Status.EVALUATED for patient in patients], dtype=bool),
        pending=np.array([patient.status is Status.PENDING for patient in patients], dtype=bool),
    )


def _day_number(day: date | None) -> float:
    return day.toordinal() if day else math.nan
