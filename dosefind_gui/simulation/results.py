"""Operating characteristics, with their Monte Carlo errors."""

import math
from collections.abc import Sequence
from statistics import fmean

import numpy as np
from msgspec.structs import replace

from dosefind_gui.methods.contract import Design
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.simulation.chunk import right_answer
from dosefind_gui.simulation.measures import OVERALL, PER_DOSE
from dosefind_gui.simulation.plan import Plan
from dosefind_gui.simulation.scenario import Scenario
from dosefind_gui.support.records import Record
from dosefind_gui.support.wording import capitalised

_EXACT = "Simulated fits are the same as live ones."


class Estimate(Record, frozen=True, array_like=True):
    mean: float
    error: float


class Characteristics(Record, frozen=True):
    """One design under one scenario. `differences` are from the first design, trial by trial.

    It has a `best` dose of its own only where each design is judged by its own target.
    """

    design: str
    per_dose: dict[str, tuple[Estimate, ...]]
    overall: dict[str, Estimate]
    differences: dict[str, Estimate]
    best: int | None = None


class ScenarioResults(Record, frozen=True):
    """`best` is a dose's index, or -1 for none. It and the curve are None unless all trials and designs share them."""

    name: str
    trials: int
    designs: tuple[Characteristics, ...]
    curve_name: str = ""
    curve: tuple[str, ...] | None = None
    best: int | None = None
    mtd_x: float | None = None


class Results(Record, frozen=True):
    """It holds all that is needed to show it, however the study has changed since. `plan` is the plan's description."""

    plan: str
    seed: int
    planned_trials: int
    doses: tuple[str, ...]
    titles: dict[str, str]
    precision: str
    sweep: str
    scenarios: tuple[ScenarioResults, ...]

    @property
    def progress(self) -> float:
        return sum(scenario.trials for scenario in self.scenarios) / (self.planned_trials * len(self.scenarios))

    def averages(self, key: str) -> list[float]:
        """For each design, a measure's mean over the scenarios that have begun."""
        rows = ([design.overall[key].mean for design in one.designs] for one in self.scenarios if one.designs)
        return list(map(fmean, zip(*rows, strict=True)))


class Sums:
    """Running sums of measures and of their squares, so that memory does not grow with the trials."""

    def __init__(self) -> None:
        self.count = 0
        self._sums: dict[str, Floats] = {}

    def add(self, measures: dict[str, Floats]) -> None:
        for key, values in measures.items():
            self._sums[key] = self._sums.get(key, 0.0) + np.array([values.sum(axis=-1), (values**2).sum(axis=-1)])
        self.count += next(iter(measures.values())).shape[-1] if measures else 0

    def estimates(self) -> dict[str, tuple[Estimate, ...]]:
        found = {}
        for key, sums in self._sums.items():
            means, squares = sums.reshape(2, -1) / self.count
            errors = np.sqrt((squares - means**2).clip(min=0) / max(self.count - 1, 1))
            found[key] = tuple(map(Estimate, means.tolist(), errors.tolist()))
        return found


class Tally:
    """One scenario's results so far."""

    def __init__(self, plan: Plan, scenario: Scenario) -> None:
        truths = [
            _describe_truth(plan.reference_design(one), scenario)
            for one in plan.designs[: None if plan.own_targets else 1]
        ]
        self._plan, self._truth = plan, truths[0]
        self._bests: list[int | None] = [None] * len(plan.designs)
        if plan.own_targets:
            self._bests, curves = [truth.best for truth in truths], {truth.curve for truth in truths}
            self._truth = replace(self._truth, best=None, mtd_x=None, curve=curves.pop() if len(curves) == 1 else None)
        self._own, self._differences = ([Sums() for _ in plan.designs] for _ in range(2))

    def add(self, measured: Sequence[dict[str, Floats]]) -> None:
        for index, own in enumerate(measured):
            self._own[index].add(own)
            shared = [key for key in OVERALL if index and key in own and key in measured[0] and "benchmark" not in key]
            self._differences[index].add({key: own[key] - measured[0][key] for key in shared})

    def results(self) -> ScenarioResults:
        designs = []
        for design, sums, differences, best in zip(
            self._plan.designs, self._own, self._differences, self._bests, strict=True
        ):
            found = sums.estimates()
            per_dose = {key: found[key] for key in PER_DOSE if key in found}
            overall = {key: found[key][0] for key in OVERALL if key in found}
            paired = {key: estimates[0] for key, estimates in differences.estimates().items()}
            designs.append(Characteristics(design.title, per_dose, overall, paired, best))
        return replace(self._truth, trials=self._own[0].count, designs=tuple(designs) if self._own[0].count else ())


def empty_results(plan: Plan) -> Results:
    first = plan.designs[0]
    words = {
        "toxic": first.method.toxic_name(first.outcome),
        "score": capitalised(first.scale.name.replace("expected", "mean")) + " of the patients",
        "time": "days" if any(design.method.window for design in plan.designs) else "periods",
    }
    titles = {key: one.title.format_map(words) for key, one in (OVERALL | PER_DOSE).items()}
    precision = " ".join(dict.fromkeys(filter(None, (design.method.simulated_precision for design in plan.designs))))
    doses = tuple(map(first.doses.label, first.doses.values))
    return Results(plan.description, plan.seed, plan.trials, doses, titles, precision or _EXACT, plan.sweep, ())


def _describe_truth(reference_design: Design, scenario: Scenario) -> ScenarioResults:
    if (truth := scenario.fixed_truth(reference_design)) is None:
        return ScenarioResults(scenario.name, 0, ())
    optimum = reference_design.method.optimum(reference_design, truth)
    mtd_x = float(optimum.mtd_x[0]) if optimum.mtd_x is not None else math.nan
    curve, best = (
        tuple(map(reference_design.scale.show, optimum.curve[0])),
        int(right_answer(reference_design, optimum)[0]),
    )
    return ScenarioResults(scenario.name, 0, (), optimum.name, curve, best, mtd_x if math.isfinite(mtd_x) else None)
