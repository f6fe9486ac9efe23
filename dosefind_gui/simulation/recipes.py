"""Scenarios from a few words: where the target is reached, how steeply, and from what."""

from collections.abc import Callable
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from msgspec.structs import replace

from dosefind_gui.elicitation.answers import Cohorts
from dosefind_gui.methods.burden.total_burden import TotalBurden
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.objective import TrueOptimum
from dosefind_gui.numerics import normal
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.numerics.roots import bisect
from dosefind_gui.simulation.scenario import NormalResponse, Rows, Scenario, at_least
from dosefind_gui.support.records import Record
from dosefind_gui.support.tuples import with_item
from dosefind_gui.support.wording import rounded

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
_ALL_TOO_TOXIC = 0.8  # probits by which the lowest dose is then over the target
_ALL_SAFE = -0.6  # and by which the highest is under it


class Recipe(Record, frozen=True):
    """A scenario in a few words.

    `mtd` is a dose's index. It is -1 if all doses are too toxic, and one past the highest if all are safe.
    """

    mtd: int
    steepness: Steepness = "moderate"
    source: Source = "mixed"
    shape: Shape = "probit"


class Profile(NamedTuple):
    """How the toxicities differ from each other, as the physicians see them."""

    probits: Floats  # (toxicities, levels): of that level or worse, at some middling dose
    slopes: Floats  # (toxicities,), which average 1


def elicited_profile(design: Design, cohorts: Cohorts) -> Profile | None:
    """Return each level's rate among the hypothetical patients, and the prior's slopes, if there are cohorts."""
    patients = [levels for cohort in cohorts for levels in cohort.patients]
    if not patients or not design.outcome.has_levels:
        return None
    levels = np.arange(1, max(design.outcome.level_counts) + 1)
    reached = (np.array(patients)[:, :, None] >= levels).sum(axis=0)
    slopes = np.ones(len(reached))
    if isinstance(design.method, TotalBurden) and design.method.prior:
        means = np.maximum(design.method.prior.slope_mean, 1e-9)
        slopes = np.clip(means / means.mean(), 0.5, 2)  # a few cohorts give them only roughly
    return Profile(normal.quantile((reached + 0.5 / levels) / (len(patients) + 1)), slopes / slopes.mean())


def generate(design: Design, recipe: Recipe, profile: Profile | None = None) -> Scenario:
    """Return the scenario that the recipe describes, for this design's doses, outcome and target."""
    count = len(design.doses.values)
    step = _STEPS[recipe.steepness]
    # The curve is placed at one dose, the anchor, where it is `beyond` probits from the target.
    anchor = min(max(recipe.mtd, 0), count - 1)
    # An objective that rounds down would turn on a hair at the dose itself, so there the target is half a step above.
    is_between = design.objective.rounds_down and 0 <= recipe.mtd < count
    beyond = {-1: _ALL_TOO_TOXIC, count: _ALL_SAFE}.get(recipe.mtd, -step / 2 if is_between else 0.0)
    rises = (step * (np.arange(count) - anchor)).astype(float)
    name = _name(design, recipe)
    if design.outcome.is_measurement:
        if is_between:
            return _line(design, name, _half_a_step_above(design.doses.model_x, anchor), step, 0.0)
        return _line(design, name, design.doses.model_x[anchor], step, beyond)
    if design.outcome.graded_toxicities:
        return _graded(design, name, anchor, rises, beyond, recipe.source, profile)
    target = optimum_of(design, Scenario(name, dlt=(0.5,) * count)).target
    link, inverse = _SHAPES[recipe.shape]
    probit = normal.quantile(target) + beyond
    at_anchor = link(normal.cdf(probit))
    one_dose_up = link(normal.cdf(probit + step))
    rates = inverse(at_anchor + (one_dose_up - at_anchor) * rises / step)
    return Scenario(name, dlt=tuple(rates.round(3).tolist()))


def standard_set(design: Design, like: Recipe, profile: Profile | None = None) -> list[Scenario]:
    """Return a scenario with each dose in turn as the MTD, then one all too toxic, and one all safe."""
    count = len(design.doses.values)
    return [generate(design, replace(like, mtd=mtd), profile) for mtd in (*range(count), -1, count)]


@lru_cache(maxsize=200)
def optimum_of(design: Design, scenario: Scenario) -> TrueOptimum:
    """Return the right dose under a scenario that is not drawn from the prior."""
    truth = scenario.fixed_truth(design)
    assert truth is not None
    return design.true_optimum(truth)


def dragged(design: Design, scenario: Scenario, dose: int, value: float) -> Scenario:
    """Return the scenario with its true curve at this dose moved to `value`. A line turns about its far end."""
    if scenario.dlt is not None:
        rate = min(max(round(value, 2), 0.0), 1.0)
        return replace(scenario, dlt=with_item(scenario.dlt, dose, rate))
    if scenario.line is not None:
        return replace(scenario, line=_turned(scenario.line, design.doses.model_x, dose, value))
    graded = scenario.graded
    assert graded is not None
    probits = normal.quantile(at_least(graded).clip(1e-6, 1 - 1e-6))

    def shifted(shift: Floats) -> Scenario:
        moved = _rows(design, probits[dose : dose + 1] + shift)
        tables = tuple(with_item(rows, dose, new[0]) for rows, new in zip(graded, moved, strict=True))
        return replace(scenario, graded=tables)

    def excess(shift: Floats) -> Floats:
        return optimum_of(design, shifted(shift)).curve[0, dose] - value

    return shifted(bisect(excess, -6, 6, steps=11))


def _name(design: Design, recipe: Recipe) -> str:
    doses = design.doses
    if recipe.mtd == -1:
        parts = ["All too toxic"]
    elif recipe.mtd == len(doses.values):
        parts = ["All safe"]
    else:
        parts = [f"MTD {doses.label(doses.values[recipe.mtd])}"[:70]]
    if recipe.steepness != "moderate":
        parts.append(recipe.steepness)
    if recipe.source != "mixed" and design.outcome.graded_toxicities:
        parts.append(recipe.source)
    return ", ".join(parts)


def _half_a_step_above(x: Floats, dose: int) -> float:
    steps = np.diff(x) if len(x) > 1 else np.ones(1)
    return float(x[dose] + steps[min(dose, len(steps) - 1)] / 2)


def _line(design: Design, name: str, anchor_x: float, step: float, beyond: float) -> Scenario:
    x = design.doses.model_x
    sd = rounded((design.scale.typical or 1) / 5)
    slope = rounded(1.5 * step * sd * max(len(x) - 1, 1) / (np.ptp(x) or 1))
    highest = optimum_of(design, Scenario(name, line=NormalResponse(0, slope, sd))).target[0]
    intercept = highest + beyond * sd - slope * anchor_x - 1e-3 * sd  # so that rounding cannot tip it over
    return Scenario(name, line=NormalResponse(round(float(intercept), 4 - int(np.floor(np.log10(sd)))), slope, sd))


def _graded(
    design: Design, name: str, anchor: int, rises: Floats, beyond: float, source: Source, profile: Profile | None
) -> Scenario:
    toxicities = design.graded.toxicities
    heaviest = np.array([(toxicity.weights or (1.0,))[-1] for toxicity in toxicities])
    emphasis = {"mild": -0.5, "mixed": 0.0, "severe": 1.0}[source] * (heaviest / heaviest.max() - 1)
    ranks = np.arange(max(design.graded.level_counts))
    probits = rises[:, None, None] + emphasis[:, None] - _GAPS[source] * ranks
    if profile:
        mildest = profile.probits[:, :1]
        gaps = (mildest - profile.probits) * _GAPS[source] / _GAPS["mixed"]
        probits = (rises[:, None] * profile.slopes + emphasis)[:, :, None] + mildest - gaps

    def excess(height: Floats) -> Floats:
        optimum = optimum_of(design, Scenario(name, graded=_rows(design, probits + height)))
        return optimum.curve[0, anchor] - optimum.target[0]

    height = bisect(excess, -6, 14, steps=18) - 2e-3  # so that rounding cannot tip it over
    return Scenario(name, graded=_rows(design, probits + height + beyond))


def _rows(design: Design, probits: Floats) -> tuple[Rows, ...]:
    """Return each level's probability, from the probits of that level or worse: (doses, toxicities, levels)."""
    tables = []
    for toxicity, count in enumerate(design.graded.level_counts):
        level_or_worse = normal.cdf(probits[:, toxicity, :count]).round(4)
        levels = -np.diff(level_or_worse, prepend=1, append=0)
        levels = levels.round(4) + 0.0  # which turns -0 into 0
        tables.append(tuple(map(tuple, levels.tolist())))
    return tuple(tables)


def _turned(line: NormalResponse, x: Floats, dose: int, value: float) -> NormalResponse:
    slope = line.slope
    if len(x) > 1:
        pivot = x[0] if 2 * dose >= len(x) else x[-1]
        slope = (value - line.intercept - line.slope * pivot) / (x[dose] - pivot)
    return NormalResponse(rounded(value - slope * x[dose], 4), rounded(slope, 4), line.sd)
