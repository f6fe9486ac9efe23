"""Bringing a table into a study, as one change."""

from collections.abc import Callable, Sequence
from datetime import date, timedelta

from msgspec.structs import replace

from dosefind_gui.design.base import require
from dosefind_gui.design.patients import Patient
from dosefind_gui.storage.cohort_table import read_cohorts
from dosefind_gui.storage.outcome_columns import outcome_columns
from dosefind_gui.storage.patient_table import read_patients
from dosefind_gui.storage.table import Table, parse_table
from dosefind_gui.study.elicitation_edits import replace_cohorts
from dosefind_gui.study.study import Change, Study
from dosefind_gui.wording import counted, folded


def import_patients(study: Study, table: Table) -> Change:
    require(not table.has("decision"), "It has a column “decision”, so it holds hypothetical cohorts, not patients.")
    patients = read_patients(table, study.require_doses(), study.outcome, study.method, dated=True)
    effects, as_of = _replaces(len(study.patients), "patient"), study.as_of
    if study.method.window and any(patient.start for patient in patients):
        as_of = _last_known_day(patients)
        effects += (f"Follow-up will count up to {as_of}, the last day that the table speaks of.",)
    result = replace(study, patients=(), as_of=as_of).with_patients(patients)
    return Change(f"Import {counted(len(patients), 'patient')}", result, effects)


def import_cohorts(study: Study, table: Table) -> Change:
    cohorts, physicians = read_cohorts(table, study.require_doses(), study.graded)
    action = f"Import {counted(len(cohorts), 'hypothetical cohort')}"
    effects = _replaces(len(study.elicitation.cohorts), "cohort")
    return Change(action, replace_cohorts(study, cohorts, physicians), effects)


def pasted_table(importer: Callable[[Study, Table], Change]) -> Callable[[Study, str], Change | None]:
    """Pasted cells are imported as a whole table if their first line names the study's outcome."""

    def paste(study: Study, text: str) -> Change | None:
        header = folded(text.strip().partition("\n")[0])
        is_table = "cohort" in header and any(folded(name) in header for name in outcome_columns(study.outcome))
        return importer(study, parse_table(text)) if is_table else None

    return paste


def _last_known_day(patients: Sequence[Patient]) -> date:
    days = [(patient.start, patient.follow_up or 0, patient.id) for patient in patients if patient.start]
    for start, follow_up, label in days:
        require(follow_up <= (date.today() - start).days, f"The follow-up of patient {label} ends in the future.")
    return max(start + timedelta(follow_up) for start, follow_up, _ in days)


def _replaces(number: int, noun: str) -> tuple[str, ...]:
    effect = f"The table takes the place of the {counted(number, noun)} now in the study. Undo reverses that."
    return (effect,) if number else ()
