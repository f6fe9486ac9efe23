"""Scenarios from a few words: where the target is reached, how steeply, and from what."""

from collections.abc import Callable
from functools import lru_cache
from typing import Literal, TypeVar

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.outcomes import Continuous, Graded
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.objective import TrueOptimum
from dosefind_gui.numerics import normal
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.numerics.roots import bisect
from dosefind_gui.simulation.scenario import NormalResponse, Rows, Scenario, at_least
from dosefind_gui.support.records import Record
from dosefind_gui.support.wording import rounded

T = TypeVar("T")
Steepness = Literal["shallow", "moderate", "steep"]
Source = Literal["mild", "mixed", "severe"]
Shape = Literal["probit", "logistic", "power"]

_STEPS = {"shallow": 0.2, "moderate": 0.35, "steep": 0.6}  # probits from one dose to the next
_GAPS = {"mild": 1.6, "mixed": 0.7, "severe": 0.15}  # probits from one level to the next
_SHAPES: dict[Shape, tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]]] = {
    "probit": (normal.quantile, normal.cdf),
    "logistic": (lambda rate: np.log(rate / (1 - rate)), lambda z: 1 / (1 + np.exp(-z))),
    "power": (lambda rate: -np.log(-np.log(rate)), lambda z: np.exp(-np.exp(-z))),
}
_BEYOND = 1.2  # probits past the target, where no dose reaches it


class Recipe(Record, frozen=True):
    """`mtd` is a dose's index; -1 is all too toxic, and one past the highest is all safe."""

    mtd: int
    steepness: Steepness = "moderate"
    source: Source = "mixed"
    shape: Shape = "probit"


def generate(design: Design, recipe: Recipe) -> Scenario:
    count = len(design.doses.values)
    step = _STEPS[recipe.steepness]
    anchor = min(max(recipe.mtd, 0), count - 1)
    beyond = {-1: _BEYOND / 1.5, count: -_BEYOND / 2}.get(recipe.mtd, 0.0)
    rises = (step * (np.arange(count) - anchor)).astype(float)
    name = _name(design, recipe)
    if isinstance(design.outcome, Continuous):
        return _line(design, name, anchor, step, beyond)
    if isinstance(design.outcome, Graded):
        return _graded(design, name, anchor, rises, beyond, recipe.source)
    target = optimum_of(design, Scenario(name, dlt=(0.5,) * count)).target
    link, inverse = _SHAPES[recipe.shape]
    here, next_up = (link(normal.cdf(normal.quantile(target) + beyond + up)) for up in (0, step))
    return Scenario(name, dlt=tuple(inverse(here + (next_up - here) * rises / step).round(3).tolist()))


def standard_set(design: Design, like: Recipe) -> list[Scenario]:
    """Each dose in turn the MTD, then all too toxic, and all safe."""
    count = len(design.doses.values)
    return [generate(design, replace(like, mtd=mtd)) for mtd in (*range(count), -1, count)]


@lru_cache(maxsize=200)
def optimum_of(design: Design, scenario: Scenario) -> TrueOptimum:
    truth = scenario.fixed_truth(design)
    assert truth is not None
    return design.true_optimum(truth)


def dragged(design: Design, scenario: Scenario, dose: int, value: float) -> Scenario:
    """With the true curve at this dose moved to `value`. A line turns about its far end."""
    if scenario.dlt is not None:
        return replace(scenario, dlt=_put(scenario.dlt, dose, min(max(round(value, 2), 0.0), 1.0)))
    if (line := scenario.line) is not None:
        x = design.doses.model_x
        pivot = x[0] if 2 * dose >= len(x) else x[-1]
        slope = (value - line.intercept - line.slope * pivot) / (x[dose] - pivot) if len(x) > 1 else line.slope
        return replace(scenario, line=NormalResponse(rounded(value - slope * x[dose], 4), rounded(slope, 4), line.sd))
    assert scenario.graded is not None
    graded = scenario.graded
    probits = normal.quantile(at_least(scenario.graded).clip(1e-6, 1 - 1e-6))

    def shifted(shift: Floats) -> Scenario:
        moved = _rows(design, probits[dose : dose + 1] + shift)
        return replace(
            scenario, graded=tuple(_put(rows, dose, new[0]) for rows, new in zip(graded, moved, strict=True))
        )

    return shifted(bisect(lambda shift: optimum_of(design, shifted(shift)).curve[0, dose] - value, -6, 6, steps=11))


def _name(design: Design, recipe: Recipe) -> str:
    doses = design.doses
    ends = {-1: "All too toxic", len(doses.values): "All safe"}
    remarks = [
        recipe.steepness * (recipe.steepness != "moderate"),
        recipe.source * (recipe.source != "mixed" and isinstance(design.outcome, Graded)),
    ]
    return ", ".join(
        filter(None, [ends.get(recipe.mtd) or f"MTD {doses.label(doses.values[recipe.mtd])}"[:70], *remarks])
    )


def _line(design: Design, name: str, anchor: int, step: float, beyond: float) -> Scenario:
    x = design.doses.model_x
    sd = rounded((design.scale.typical or 1) / 5)
    slope = rounded(1.5 * step * sd * max(len(x) - 1, 1) / (np.ptp(x) or 1))
    highest = optimum_of(design, Scenario(name, line=NormalResponse(0, slope, sd))).target[0]
    intercept = highest + beyond * sd - slope * x[anchor] - 1e-3 * sd  # so that rounding cannot tip it over
    return Scenario(name, line=NormalResponse(round(float(intercept), 4 - int(np.floor(np.log10(sd)))), slope, sd))


def _graded(design: Design, name: str, anchor: int, rises: Floats, beyond: float, source: Source) -> Scenario:
    toxicities = design.graded.toxicities
    heaviest = np.array([(one.weights or (1.0,))[-1] for one in toxicities])
    emphasis = {"mild": -0.5, "mixed": 0.0, "severe": 1.0}[source] * (heaviest / heaviest.max() - 1)
    probits = rises[:, None, None] + emphasis[:, None] - _GAPS[source] * np.arange(max(design.graded.level_counts))

    def excess(height: Floats) -> Floats:
        optimum = optimum_of(design, Scenario(name, graded=_rows(design, probits + height)))
        return optimum.curve[0, anchor] - optimum.target[0]

    height = bisect(excess, -6, 14, steps=18) - 2e-3  # so that rounding cannot tip it over
    return Scenario(name, graded=_rows(design, probits + height + beyond))


def _rows(design: Design, probits: Floats) -> tuple[Rows, ...]:
    tables = []
    for j, count in enumerate(design.graded.level_counts):
        levels = -np.diff(normal.cdf(probits[:, j, :count]).round(4), prepend=1, append=0)
        tables.append(tuple(map(tuple, (levels.round(4) + 0.0).tolist())))
    return tuple(tables)


def _put(items: tuple[T, ...], index: int, new: T) -> tuple[T, ...]:
    return (*items[:index], new, *items[index + 1 :])
