"""The columns that an import of patients cannot do without, and which table gives the doses."""

from collections.abc import Sequence

from dosefind_gui.design.limits import MAX_PATIENTS
from dosefind_gui.importing.columns.assignment import need
from dosefind_gui.importing.columns.headers import key_of
from dosefind_gui.importing.columns.roles import DOSE_ROLES, Shape, outcome_roles
from dosefind_gui.importing.columns.shapes import choose_sheets
from dosefind_gui.importing.columns.suspects import has_only_harmless_columns_left
from dosefind_gui.importing.columns.table import Table
from dosefind_gui.importing.dialogue import Dialogue, ImportQuestion
from dosefind_gui.importing.patients.window import NO_DOSING
from dosefind_gui.importing.values.labels import cycle_number
from dosefind_gui.importing.values.numbers import split_quantity
from dosefind_gui.study.study import Study
from dosefind_gui.support.errors import located
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_number, quoted

LISTINGS = (Shape.EVENT, Shape.LAB)
_NO_COHORTS = {"derive": "None: group patients in a row at one dose"}


def ask_for_missing_columns(tables: Sequence[Table], study: Study, dialogue: Dialogue) -> None:
    """Ask for each column that is needed and was not found, and stop until all are known."""
    listings = [table for table in tables if table.scope in LISTINGS]
    others = [table for table in tables if table.scope not in LISTINGS]
    for table in tables:
        with located(table.sheet.place):
            require(table.scope != Shape.COUNTS or len(tables) == 1, "Counts cannot be combined with another table.")
            is_small = table.scope not in (Shape.PATIENT, Shape.COUNTS) or len(table.frame.lines) <= MAX_PATIENTS
            require(is_small, f"A trial can have {MAX_PATIENTS:,} patients at most.")
        if len(tables) > 1 or table.scope not in (Shape.PATIENT, Shape.COUNTS):
            need(table, "patient")
    for table in listings:
        _complete_listing(table, study)
    sources = _dose_sources(others, listings, study, dialogue)
    if any(table.has("onset") and not table.has("study day") for table in listings):
        for table in [] if any(table.has("start") for table in tables) else sources:
            need(table, "start")
    if not listings:
        _complete_recorded(others, sources, study)
    if not any(table.has_any("cohort", "start") for table in tables):
        for table in filter(_may_number_cohorts, sources[:1]):
            need(table, "cohort", otherwise=_NO_COHORTS)
    dialogue.stop_if_waiting_on("column", "sheet")


def _complete_listing(table: Table, study: Study) -> None:
    with located(table.sheet.place):
        require(study.window is not None or not study.is_timed, "A listing has days, not periods.")
    if _has_days_of_a_cycle(table):
        table.drop("study day")
    is_timed = table.has("study day")
    if table.scope == Shape.LAB:
        need(table, "test", otherwise={"none": "None: all rows are of one test"})
        need(table, "result")
        if not is_timed:
            need(table, "onset", spare=["start"])
        return
    need(table, "term", otherwise={"none": "None: the events have no names"})
    if not table.has("severity") and not (table.has("dlt") and study.outcome.field == "dlt"):
        need(table, "grade")
    if not is_timed:
        without = "None: go by the cycles" if table.has("visit") else "None: every event is within the window"
        need(table, "onset", spare=["start"], otherwise=None if study.is_timed else {"none": without})


def _dose_sources(others: Sequence[Table], listings: Sequence[Table], study: Study, dialogue: Dialogue) -> list[Table]:
    """Return the tables that give the doses. The dose columns of the rest are left unused."""
    candidates = [
        [table for table in group if table.has_any(*roles)]
        for group, roles in (
            (others, DOSE_ROLES[:2]),
            (listings, DOSE_ROLES[:2]),
            (others, DOSE_ROLES),
            (listings, DOSE_ROLES),
        )
    ]
    sources = next(filter(None, candidates), [])
    if not sources:
        return _ask_for_a_dose_column(others, listings, study)
    if any(table.scope == Shape.DOSE for table in sources):
        chosen = choose_sheets([table.sheet for table in sources], "sheet:doses", "doses", dialogue)
        sources = [sources[position] for position in chosen]
    for table in (*others, *listings):
        if table not in sources:
            table.drop("dose", "dose level", "dose unit", "frequency", "treatment")
    if sources[0].scope == Shape.EVENT and not sources[0].has("repeating form"):
        dialogue.note("The doses come from the listing, so a patient who has no row in it is not imported.")
    return sources


def _ask_for_a_dose_column(others: Sequence[Table], listings: Sequence[Table], study: Study) -> list[Table]:
    table = next((table for table in others if table.scope == Shape.DOSE), [*others, *listings][0])
    if listings and study.patients and table.scope != Shape.DOSE:
        return []
    if table.scope in LISTINGS and not table.has_any("repeating form", "start") and not _may_hold_doses(table, study):
        with located(table.sheet.place):
            require(False, NO_DOSING)
    need(table, "dose")
    return [table]


def _may_hold_doses(table: Table, study: Study) -> bool:
    """Say whether an unused column has nothing but the study's doses."""
    doses = set(map(format_number, study.require_doses().values))
    for index in table.unused_columns:
        numbers = {split_quantity(text)[0].removesuffix(".0") for text in table.frame.values(index)}
        if numbers and numbers <= doses:
            return True
    return False


def _may_number_cohorts(table: Table) -> bool:
    """Say whether an unused column has the numbers 1, 2, … and so could give another order than the rows do."""
    for index in table.unused_columns:
        labels = set(table.frame.values(index))
        if len(labels) > 1 and labels == {str(number) for number in range(1, len(labels) + 1)}:
            numbers = [int(cell) for cell in table.frame.column(index) if cell in labels]
            if numbers != sorted(numbers):
                return True
    return False


def _complete_recorded(tables: Sequence[Table], sources: Sequence[Table], study: Study) -> None:
    roles = outcome_roles(study.outcome)
    holder = max(tables, key=lambda table: (sum(map(table.has, roles)), table.scope != Shape.DOSE))
    for role in roles:
        if not any(table.has(role) for table in tables):
            need(holder, role)
    if holder.scope == Shape.COUNTS:
        if not any("/" in text for text in holder.texts("dlt")):
            need(holder, "patients")
        return
    if holder.scope == Shape.VISIT:
        need(holder, "visit", otherwise={"none": "None: every row counts"})
    if not any(table.has("cohort") for table in tables):
        _ask_for_cohorts(sources[0] if sources else holder)


def _has_days_of_a_cycle(table: Table) -> bool:
    """Ask whether a column called "Day", beside the cycle, starts again with each cycle."""
    has_later_cycles = any((cycle_number(text) or 0) > 1 for text in table.texts("visit"))
    if not has_later_cycles or table.has("onset") or key_of(table.title("study day")) != "day":
        return False
    options = {"study": "From the first dose", "cycle": "From the start of each cycle"}
    text = f"From when does column {quoted(table.title('study day'))} count?"
    return table.dialogue.ask(ImportQuestion("days-from", text, options, table.sheet.place)) == "cycle"


def _ask_for_cohorts(table: Table) -> None:
    if has_only_harmless_columns_left(table):  # then there is nothing to choose from
        table.dialogue.use("column:cohort")
        table.dialogue.note("The table has no cohorts, so patients in a row at one dose were grouped.")
    else:
        need(table, "cohort", otherwise=_NO_COHORTS)
