"""How long each patient has been followed, where toxicity can come late."""

from collections.abc import Sequence
from datetime import date, timedelta

from msgspec.structs import replace

from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.support.records import require
from dosefind_gui.trial.patients import Patient, Status


def as_followed(
    patients: Sequence[Patient], outcome: Outcome, window: float | None, as_of: date | None = None
) -> tuple[Patient, ...]:
    """Count the days up to `as_of`. Whoever has had no DLT, but is still inside the window, is pending."""
    if window is None:
        return tuple(patients)
    followed = []
    for patient in patients:
        if as_of and (dlt_date(patient, outcome) or as_of) > as_of:  # looking back, to before the DLT
            patient = replace(patient, dlt=False, levels=(0,) * len(patient.levels), status=Status.PENDING)
        if patient.status is not Status.NOT_EVALUABLE and not patient.had_dlt(outcome):
            time = max((as_of - patient.start).days, 0) if as_of and patient.start else patient.follow_up
            unfinished = time is not None and time < window
            patient = replace(patient, follow_up=time, status=Status.PENDING if unfinished else patient.status)
        followed.append(patient)
    return tuple(followed)


def dlt_date(patient: Patient, outcome: Outcome) -> date | None:
    if patient.start is None or patient.follow_up is None or not patient.had_dlt(outcome):
        return None
    return patient.start + timedelta(min(patient.follow_up, (date.max - patient.start).days))


def check_dates(patients: Sequence[Patient], outcome: Outcome, as_of: date) -> None:
    for patient in patients:
        for event, day in (("started", patient.start), ("had a DLT", dlt_date(patient, outcome))):
            cause = (
                f"Patient {patient.id} {event} on {day}, which is after the as-of date, {as_of}. Change one of the two."
            )
            require(day is None or day <= as_of, cause)
