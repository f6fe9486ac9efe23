"""`dosefind next`, `elicit` and `simulate`: thin doors to the Python interface."""

import time
from collections.abc import Sequence
from pathlib import Path

from dosefind_gui.api import operations
from dosefind_gui.api.results import Elicited, NextDose, Simulated
from dosefind_gui.cli.output import Output, show_progress
from dosefind_gui.importing.dialogue import SCOPE
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import progress_text, quoted

_MAX_JOBS = 256


def run_next(design_path: Path, table_path: Path, dosing: Path | None, answers: list[str]) -> Output:
    """Return the next dose."""
    return _output(operations.next_dose(design_path, table_path, dosing, _parse_answers(answers)))


def run_elicit(design_path: Path, table_path: Path, answers: list[str]) -> Output:
    """Return the target and the prior."""
    return _output(operations.elicit(design_path, table_path, _parse_answers(answers)))


def run_simulate(
    design_path: Path, scenario_path: Path, trials: int, seed: int, jobs: int | None, repair: bool, answers: list[str]
) -> Output:
    """Return the operating characteristics, and show the progress on a terminal."""
    require(jobs is None or 1 <= jobs <= _MAX_JOBS, f"--jobs must be from 1 to {_MAX_JOBS}.")
    start = time.monotonic()

    def show(share: float) -> None:
        show_progress(progress_text(share, time.monotonic() - start) if share < 1 else "")

    result = operations.simulate(
        design_path,
        scenario_path,
        trials=trials,
        seed=seed,
        jobs=jobs or 0,
        repair=repair,
        answers=_parse_answers(answers),
        show_progress=show,
    )
    return _output(result)


def _output(result: NextDose | Elicited | Simulated) -> Output:
    return Output(result.to_dict(), [str(result)])


def _parse_answers(answers: Sequence[str]) -> dict[str, str]:
    given: dict[str, str] = {}
    for text in answers:
        key, sign, answer = text.rpartition("=")
        require(bool(key and sign and answer), f"--answer {quoted(text)} must have the form KEY=ANSWER.")
        if key.startswith("column:") and key in given:  # two tables can have different headers for one role
            key += f"{SCOPE}{len(given)}"
        given[key] = answer
    return given
