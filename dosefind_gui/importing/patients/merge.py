"""Bringing a newer export together with the patients whom the study already has."""

from collections.abc import Collection, Sequence

from msgspec.structs import replace

from dosefind_gui.design.patients import Patient, Status
from dosefind_gui.importing.dialogue import Answers, Doubt
from dosefind_gui.importing.patients.dose_columns import UNLABELLED, identity, with_cohorts
from dosefind_gui.study.differences import outcome_in_words
from dosefind_gui.study.study import Study
from dosefind_gui.wording import folded


def merged(study: Study, incoming: Sequence[Patient], answers: Answers, knows_status: bool = True) -> list[Patient]:
    """Known patients keep their place, and whatever the table does not speak of.

    A listing cannot say that a patient is not evaluable, so it does not `knows_status`.
    """
    distinct = all(len({identity(one.id) for one in group}) == len(group) for group in (study.patients, incoming))
    key = identity if distinct else folded
    new, patients = {key(patient.id): patient for patient in incoming}, []
    for old in study.patients:
        if update := new.pop(key(old.id), None):
            updated = _updated(old, update, study.outcome.field, knows_status)
            patients.append(old if _keeps_correction(study, old, updated, update, answers) else updated)
        elif _stays(old, answers):
            patients.append(old)
    if not patients:
        return with_cohorts(incoming, study.conduct.cohort_size)
    known = {folded(patient.cohort) for patient in patients}
    for patient in new.values():
        patients.insert(_place(patients, patient, known), patient)
    return with_cohorts(patients, study.conduct.cohort_size)


def as_imported(study: Study, incoming: Sequence[Patient]) -> tuple[tuple[str, str], ...]:
    return tuple(
        sorted((dict(study.last_imported) | {identity(one.id): _gist(study, one) for one in incoming}).items())
    )


def _gist(study: Study, patient: Patient) -> str:
    return f"{outcome_in_words(study, patient)} at {study.require_doses().label(patient.dose)}"


def _keeps_correction(study: Study, old: Patient, updated: Patient, row: Patient, answers: Answers) -> bool:
    """The table says what it said before, and the study has been changed since."""
    ours, theirs = _gist(study, old), _gist(study, row)
    if ours == _gist(study, updated) or (identity(old.id), theirs) not in study.last_imported:
        return False
    question = f"Patient {old.id} was changed in Dosefind, and the table still has the old data. Which is right?"
    options = {"study": f"Dosefind: {ours}", "table": f"The table: {theirs}"}
    return answers.ask(Doubt(f"corrected:patient {old.id}", question, options, lasting=False)) == "study"


def _updated(old: Patient, new: Patient, field: str, knows_status: bool) -> Patient:
    said = {key: value for key in ("recommended", "reason", "note", "start") if (value := getattr(new, key))}
    status = old.status if old.status is Status.NOT_EVALUABLE and not knows_status else new.status
    said |= {field: getattr(new, field), "status": status, "dose": new.dose}
    same_outcome = (getattr(old, field), old.status) == (getattr(new, field), status)
    follow_up = old.follow_up if new.follow_up is None and same_outcome else new.follow_up
    return replace(old, cohort=old.cohort if new.cohort == UNLABELLED else new.cohort, follow_up=follow_up, **said)


def _stays(patient: Patient, answers: Answers) -> bool:
    question = f"Patient {patient.id} is in the study, but not in the table."
    options = {"keep": "Keep in the study", "remove": "Remove from the study"}
    return answers.ask(Doubt(f"absent:patient {patient.id}", question, options, lasting=False)) == "keep"


def _place(patients: Sequence[Patient], new: Patient, known_cohorts: Collection[str]) -> int:
    """After the others of a cohort that the study has, or else last."""
    if folded(new.cohort) not in known_cohorts:
        return len(patients)
    return 1 + max(index for index, patient in enumerate(patients) if folded(patient.cohort) == folded(new.cohort))
