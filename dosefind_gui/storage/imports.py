"""Bringing a table into a study, as one change."""

from collections.abc import Callable

from msgspec.structs import replace

from dosefind_gui.design.base import require
from dosefind_gui.storage.cohort_table import read_cohorts
from dosefind_gui.storage.patient_table import read_patients
from dosefind_gui.storage.table import Table, parse_table
from dosefind_gui.study.elicitation_edits import replace_cohorts
from dosefind_gui.study.study import Change, Study
from dosefind_gui.wording import counted, folded


def import_patients(study: Study, table: Table) -> Change:
    require(not table.has("decision"), "It has a column “decision”, so it holds hypothetical cohorts, not patients.")
    patients = read_patients(table, study.require_doses(), study.outcome)
    action = f"Import {counted(len(patients), 'patient')}"
    return Change(action, replace(study, patients=patients), _replaces(len(study.patients), "patient"))


def import_cohorts(study: Study, table: Table) -> Change:
    cohorts, physicians = read_cohorts(table, study.require_doses(), study.outcome)
    action = f"Import {counted(len(cohorts), 'hypothetical cohort')}"
    effects = _replaces(len(study.elicitation.cohorts), "cohort")
    return Change(action, replace_cohorts(study, cohorts, physicians), effects)


def pasted_table(importer: Callable[[Study, Table], Change]) -> Callable[[Study, str], Change | None]:
    """Pasted cells are imported as a whole table if their first line names the study's toxicities."""

    def paste(study: Study, text: str) -> Change | None:
        header = folded(text.strip().partition("\n")[0])
        is_table = "cohort" in header and any(folded(t.name) in header for t in study.outcome.toxicities)
        return importer(study, parse_table(text)) if is_table else None

    return paste


def _replaces(number: int, noun: str) -> tuple[str, ...]:
    effect = f"The table takes the place of the {counted(number, noun)} now in the study. Undo reverses that."
    return (effect,) if number else ()
