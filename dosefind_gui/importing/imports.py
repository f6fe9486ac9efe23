"""Bringing tables into a study, as one change that can be looked at first."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

from msgspec.structs import replace

from dosefind_gui.conduct.plausibility import suspect_data
from dosefind_gui.design.base import require
from dosefind_gui.design.follow_up import check_dates
from dosefind_gui.design.patients import Patient, Status
from dosefind_gui.errors import InputError, located
from dosefind_gui.importing.cells.sheets import Sheet, Source, read_sheets
from dosefind_gui.importing.cohorts import cohort_vocabulary, read_cohorts
from dosefind_gui.importing.columns.table import Table, UnsettledError, choose_table
from dosefind_gui.importing.dialogue import Answers, Doubt
from dosefind_gui.importing.patients.listing import LISTING, is_listing, read_listing
from dosefind_gui.importing.patients.merge import as_imported, merged
from dosefind_gui.importing.patients.outcome_columns import outcome_columns
from dosefind_gui.importing.patients.rows import patient_vocabulary, read_patients
from dosefind_gui.importing.scenarios import read_scenarios
from dosefind_gui.study.elicitation_edits import replace_cohorts
from dosefind_gui.study.scenario_edits import add_scenarios, like_the_others
from dosefind_gui.study.study import Change, Study
from dosefind_gui.wording import counted

Importer = Callable[[Study, Sequence[Sheet], Answers], Change]


@dataclass(frozen=True)
class Reading:
    """There is a `change` only if there is no `error` and no open question."""

    answers: Answers = field(default_factory=Answers)
    change: Change | None = None
    error: InputError | None = None

    def settled(self) -> Change:
        """For the command, which cannot ask."""
        self.answers.require_settled()
        if self.change is None:
            raise self.error or UnsettledError()
        return self.change


def read_into(
    study: Study, importer: Importer, sources: Sequence[Source], given: Mapping[str, str] | None = None
) -> Reading:
    """With the answers that the study remembers, unless others are `given`."""
    answers = Answers(dict(study.import_answers) | dict(given or {}))
    names = [name for toxicity in study.graded.toxicities for name in (toxicity.name, *toxicity.levels)]
    words = [study.require_doses().unit, *names, *(patient.id for patient in study.patients)]
    try:
        change = importer(study, read_sheets(sources, answers, words), answers)
    except InputError as error:
        return Reading(answers, error=None if isinstance(error, UnsettledError) else error)
    if answers.open:
        return Reading(answers)
    remembered = tuple(sorted((dict(study.import_answers) | answers.lasting).items()))
    return Reading(
        answers, Change(change.action, replace(change.study, import_answers=remembered), change.consequences)
    )


def import_patients(study: Study, sheets: Sequence[Sheet], answers: Answers, dated: bool = True) -> Change:
    """From a row per patient, or from a listing. Unless `dated`, follow-up is as given and no date counts."""
    tables = [Table(sheet, patient_vocabulary(study), answers) for sheet in sheets]
    listings = [Table(sheet, LISTING, answers) for sheet in sheets]
    if any(map(is_listing, listings)) and not any(_has_a_row_each(table, study) for table in tables):
        (incoming, last_day), listed = read_listing(listings, study), True
    else:
        table, listed = choose_table(tables, "patients"), False
        with located(table.sheet.place):
            cause = "It has a column “decision”, so it holds hypothetical cohorts, not patients."
            require(not (dated and table.has("decision")) or table.has("patient"), cause)
        incoming = read_patients(table, study, dated)
        last_day = _last_known_day(incoming) if dated and not answers.open else None
        if study.patients and not table.has("patient"):
            answers.note("The table has no IDs, so its rows were matched with the study's patients in order.")
            known = [patient.id for patient in study.patients]
            incoming = [replace(one, id=known[n]) if n < len(known) else one for n, one in enumerate(incoming)]
    if answers.open and not study.patients:
        raise UnsettledError
    patients, source = merged(study, incoming, answers, knows_status=not listed), sheets[0].source
    if answers.open:
        raise UnsettledError
    as_of = _as_of_after(study, incoming, last_day if dated else None)
    if as_of and as_of != study.as_of:
        with located(f"{source} goes up to {as_of}, and is older than the study's data"):
            check_dates(patients, study.outcome, as_of)
    with located(source):
        result = replace(study, patients=(), as_of=as_of, last_imported=as_imported(study, incoming))
        result = result.with_patients(patients)
    for sentence in () if study.problem() else suspect_data(study.design(), result.patients):
        answers.note(sentence)
    effect = f"Follow-up will count up to {as_of}, the last day that the table speaks of."
    return Change(f"Import patients from {source}", result, (effect,) * (as_of != study.as_of))


def _as_of_after(study: Study, incoming: Sequence[Patient], last_day: date | None) -> date | None:
    """For pending patients, a later date than the table's would count days that nobody has reported."""
    if last_day is None or not study.method.window:
        return study.as_of
    is_followed = any(one.status is Status.PENDING and one.follow_up is not None for one in incoming)
    return last_day if is_followed else max(last_day, study.as_of or last_day)


def import_cohorts(study: Study, sheets: Sequence[Sheet], answers: Answers, complete: bool = False) -> Change:
    table = choose_table([Table(sheet, cohort_vocabulary(study.graded), answers) for sheet in sheets], "cohorts")
    cohorts, physicians = read_cohorts(table, study.require_doses(), study.graded, complete=complete)
    old = len(study.elicitation.cohorts)
    effects = [f"The table takes the place of the {counted(old, 'cohort')} now in the study."] * bool(old)
    with located(table.sheet.place):
        result = replace_cohorts(study, cohorts, physicians)
    return Change(f"Import {counted(len(cohorts), 'hypothetical cohort')}", result, tuple(effects))


def import_scenarios(study: Study, sheets: Sequence[Sheet], answers: Answers) -> Change:
    scenarios, repairs = read_scenarios(sheets, study.require_doses(), study.outcome, answers)
    with located(sheets[0].source):
        for scenario in scenarios:
            scenario.check(study.design())
        return add_scenarios(study, [like_the_others(study, scenario) for scenario in scenarios], repairs)


def import_one_scenario(study: Study, sheets: Sequence[Sheet], answers: Answers) -> Change:
    change = import_scenarios(study, sheets, answers)
    scenarios = {scenario.name: scenario for scenario in change.study.scenarios}
    if len(scenarios) == 1:
        return change
    options = {name: name for name in scenarios}
    chosen = answers.ask(Doubt("scenario", "The table has several scenarios. Which is it?", options, sheets[0].source))
    return Change(change.action, replace(change.study, scenarios=(scenarios[chosen],)), change.consequences)


def has_a_header(study: Study, text: str) -> bool:
    """Whether pasted cells are a whole table of patients or cohorts, and not values for the selected cells."""
    try:
        (sheet,) = read_sheets([Source.pasted(text[:20_000].replace('"', ""))], Answers())
    except InputError:
        return False
    tables = Table(sheet, patient_vocabulary(study), Answers()), Table(sheet, LISTING, Answers())
    return len(sheet.lines) > 1 and (tables[0].has("dose") or is_listing(tables[1]))


def _has_a_row_each(table: Table, study: Study) -> bool:
    """A table of patients may well have columns that name and grade the toxicity."""
    if not table.has("dose", *outcome_columns(study.outcome)):
        return False
    index = table.columns.get("patient")
    ids = [line.cells[index] for line in table.sheet.lines if index is not None and index < len(line.cells)]
    return len(set(ids)) == len(ids)


def _last_known_day(patients: Sequence[Patient]) -> date | None:
    days = [(patient.start, patient.follow_up or 0, patient.id) for patient in patients if patient.start]
    for start, follow_up, label in days:
        require(follow_up <= (date.today() - start).days, f"The follow-up of patient {label} ends in the future.")
    return max((start + timedelta(follow_up) for start, follow_up, _ in days), default=None)
