"""Dosefind from Python. The names in `__all__` keep working in every later release; the manual has examples."""

from collections.abc import Mapping

from dosefind_gui.api import operations
from dosefind_gui.api.inputs import DesignLike, FilePath, ScenarioLike, TableLike, design_of
from dosefind_gui.api.results import Elicited, NextDose, Simulated
from dosefind_gui.methods.contract import Design
from dosefind_gui.support.errors import DosefindError, InputError

__all__ = [
    "DosefindError",
    "Elicited",
    "InputError",
    "NextDose",
    "Simulated",
    "elicit",
    "read_design",
    "recommend",
    "simulate",
]


def read_design(path: FilePath) -> Design:
    """Return the design in a TOML or JSON file, to pass to the other functions.

    Raises InputError if the file cannot be read or is no valid design.
    """
    return design_of(path)


def recommend(
    design: DesignLike,
    patients: TableLike,
    *,
    dosing: TableLike | None = None,
    answers: Mapping[str, object] | None = None,
) -> NextDose:
    """Return the next dose, as `dosefind next` does.

    design: what `read_design` gave, a file's path, or a dict with the file's keys.
    patients: a table's path, its rows as dicts, a data frame, or for DLTs a text such as "1NNN 2NTN".
    dosing: the table of doses that goes with a listing of adverse events.
    answers: to the questions that the tables raise, by key.

    Raises InputError for bad input or an open question, and DosefindError if there is no dependable dose.
    """
    return operations.next_dose(design, patients, dosing, answers or {})


def elicit(design: DesignLike, cohorts: TableLike, *, answers: Mapping[str, object] | None = None) -> Elicited:
    """Return the target and the prior that hypothetical cohorts imply, as `dosefind elicit` does.

    design: as for `recommend`. It needs graded toxicities with weights.
    cohorts: a table with a row per hypothetical patient, and the physicians' decision on each cohort.

    Raises InputError for bad input or an open question.
    """
    return operations.elicit(design, cohorts, answers or {})


def simulate(
    design: DesignLike,
    scenario: ScenarioLike,
    trials: int = 1000,
    seed: int = 1,
    *,
    repair: bool = False,
    answers: Mapping[str, object] | None = None,
) -> Simulated:
    """Return a design's operating characteristics, as `dosefind simulate` does. Equal seeds give equal results.

    design: as for `recommend`.
    scenario: a file's path, or a dict with the file's keys, such as {"dlt": [0.1, 0.25, 0.4]}.
    repair: accept the repairs that a scenario needs, such as scaling a row that does not quite sum to 1.
    answers: to the questions that a scenario in a table raises.

    Raises InputError for bad input.
    """
    return operations.simulate(design, scenario, trials=trials, seed=seed, repair=repair, answers=answers)
