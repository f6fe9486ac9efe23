"""`dosefind simulate`."""

import time
from collections.abc import Sequence
from pathlib import Path

from msgspec.structs import replace

from dosefind_gui.cli.output import Output, aligned, amount, show_progress
from dosefind_gui.cli.tables import read_tables
from dosefind_gui.importing.cells.sources import SPREADSHEET_SUFFIXES
from dosefind_gui.importing.imports import import_one_scenario
from dosefind_gui.methods.contract import Design
from dosefind_gui.simulation.loop import sample_size
from dosefind_gui.simulation.plan import Plan, check_size
from dosefind_gui.simulation.results import Results
from dosefind_gui.simulation.runner import simulate
from dosefind_gui.simulation.scenario import Scenario
from dosefind_gui.simulation.tables import method_note, protocol_tables
from dosefind_gui.storage.design_file import read_design
from dosefind_gui.storage.scenario_file import read_scenario
from dosefind_gui.study.study import Study
from dosefind_gui.support.errors import InputError, located
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import progress_text

_MAX_JOBS = 256


def simulation(
    design_path: Path, scenario_path: Path, trials: int, seed: int, jobs: int | None, repair: bool, answers: list[str]
) -> Output:
    check_size(trials, seed)
    require(jobs is None or 1 <= jobs <= _MAX_JOBS, f"--jobs must be from 1 to {_MAX_JOBS}.")
    design = replace(read_design(design_path), title="Design")
    with located(str(design_path)):
        design.method.check_ready(design.outcome)
        sample_size(design)
    scenario, repairs, notes = _read(design, scenario_path, answers)
    if repairs and not repair:
        raise InputError(f"{repairs[0]} Add --repair to accept that.", place=str(scenario_path))
    try:
        scenario.check(design)
    except InputError as error:
        raise InputError(error.cause, place=f"{scenario_path}, {error.key}") from None
    results = _with_progress(Plan((design,), (scenario,), trials, seed), jobs or 0)

    (found,), warnings = results.scenarios, [*scenario.cautions(design), *design.method.cautions(design)]
    (own,), warnings = found.designs, [*warnings, *repairs, *notes]
    names = {
        "patients": "mean_patients",
        "toxic": "mean_toxicities",
        "dlts": "mean_dlts",
        "score": "mean_score",
        "duration": "mean_duration",
    }
    means, errors = (
        {key: [getattr(one, part) for one in estimates] for key, estimates in own.per_dose.items()}
        | {names.get(key, key): getattr(estimate, part) for key, estimate in own.overall.items()}
        for part in ("mean", "error")
    )
    data = {
        "doses": [amount(dose) for dose in design.doses.values],
        **means,
        "monte_carlo_error": errors,
        "true_mtd": None if found.best in (None, -1) else amount(design.doses.values[found.best or 0]),
        "true_mtd_x": found.mtd_x,
        "trials": trials,
        "seed": seed,
        "precision": results.precision,
        "warnings": warnings,
    }
    lines = [line for caption, table in protocol_tables(results) for line in (caption, *aligned(table))]
    return Output(data, [*lines, "", method_note(results), *warnings])


def _with_progress(plan: Plan, jobs: int) -> Results:
    start = time.monotonic()
    for results in simulate(plan, jobs=jobs):
        show_progress(progress_text(results.progress, time.monotonic() - start) if results.progress < 1 else "")
    return results


def _read(design: Design, path: Path, answers: list[str]) -> tuple[Scenario, Sequence[str], list[str]]:
    """The scenario, the repairs that it needs, and notes on how it was read."""
    if path.suffix.lower() not in SPREADSHEET_SUFFIXES:
        scenario, repairs = read_scenario(path, design.doses, design.outcome)
        return scenario, list(map(" ".join, repairs)), []
    change, notes = read_tables(Study.from_design(design), import_one_scenario, [path], answers)
    return change.study.scenarios[0], change.consequences, notes
