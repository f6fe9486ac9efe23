"""Faults in a scenario that have one natural remedy, which is offered and never applied in silence."""

from collections.abc import Sequence
from typing import NamedTuple

from dosefind_gui.design.outcomes import Graded
from dosefind_gui.design.toxicity import Toxicity
from dosefind_gui.simulation.correlations import Correlations, correlation_matrix, is_positive_definite, nearest_valid
from dosefind_gui.support.errors import located
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_number, join_words, rounded

_NEGLIGIBLE = 0.001  # as from four decimals
_ROUNDING = 0.0051  # for each level, as from two decimals


class Repair(NamedTuple):
    """What is wrong, and what would be done about it."""

    fault: str
    remedy: str


def checked_row(toxicity: Toxicity, row: Sequence[float], place: str, repairs: list[Repair]) -> tuple[float, ...]:
    """Return one dose's probabilities of the levels. If they had to be rescaled, add that to `repairs`."""
    with located(place):
        cause = f"It has {len(row)} probabilities, but needs {len(toxicity.levels) + 1}: None, then each level."
        require(len(row) == len(toxicity.levels) + 1, cause)
        for level, value in enumerate(row):
            require(
                0 <= value <= 1,
                f"{format_number(value)}, for {toxicity.label(level)}, is not a probability from 0 to 1.",
            )
        total = rounded(sum(row), 6)
        fault = f"The probabilities sum to {format_number(total)}, not 1."
        require(abs(total - 1) <= _ROUNDING * len(row), fault)
    if abs(total - 1) <= _NEGLIGIBLE:
        return tuple(row)
    repairs.append(Repair(f"{place}: {fault}", "They look rounded, and can be rescaled."))
    return tuple(round(value / total, 4) for value in row)


def checked_correlations(outcome: Graded, given: Correlations, repairs: list[Repair]) -> Correlations:
    """Return the correlations, or the nearest that can all hold, adding that to `repairs`."""
    given = tuple(sorted(pair for pair in given if pair[2]))
    names = [toxicity.name for toxicity in outcome.toxicities]
    if is_positive_definite(correlation_matrix(len(names), given)):
        return given
    nearest = nearest_valid(len(names), given)
    values = join_words((f"{format_number(value)} for {names[a]} with {names[b]}" for a, b, value in nearest), most=8)
    fault = "The correlations are not positive definite, so they cannot all hold at once."
    repairs.append(Repair(fault, f"The nearest that can are {values}."))
    return nearest
