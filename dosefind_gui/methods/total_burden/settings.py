"""The settings of a total-burden design."""

from itertools import pairwise
from typing import ClassVar

import numpy as np

from dosefind_gui.design.base import Floats, Record, require, require_finite
from dosefind_gui.design.design import Design, Method
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.fit import Effort, Fit
from dosefind_gui.design.outcomes import Graded
from dosefind_gui.design.patients import Trials
from dosefind_gui.wording import counted

_LARGEST_COEFFICIENT = 1e6


class BurdenPrior(Record, frozen=True):
    """Independent normals, a value per toxicity. A slope's are those before it is truncated at 0."""

    intercept_mean: tuple[float, ...]
    intercept_sd: tuple[float, ...]
    slope_mean: tuple[float, ...]
    slope_sd: tuple[float, ...]

    def __post_init__(self) -> None:
        for key, values in zip(self.__struct_fields__, self.rows, strict=True):
            require_finite(values, key)
            require(len(values) == len(self.intercept_mean), "Each list needs a value per toxicity.", key)
            usable = all(abs(value) <= _LARGEST_COEFFICIENT for value in values)
            require(usable, "A prior's values must lie within a million of 0.", key)
            if key.endswith("_sd"):
                wide = all(value >= 1 / _LARGEST_COEFFICIENT for value in values)
                require(wide, "A standard deviation must be above 0 (0.000001 at least).", key)

    @property
    def rows(self) -> tuple[tuple[float, ...], ...]:
        return self.intercept_mean, self.intercept_sd, self.slope_mean, self.slope_sd


class TotalBurden(Method, frozen=True, tag="total-burden"):
    title: ClassVar[str] = "Total toxicity burden"
    quantity: ClassVar[str] = "Expected burden"
    score_name: ClassVar[str] = "Burden"

    target: float | None = None
    prior: BurdenPrior | None = None

    def __post_init__(self) -> None:
        if self.target is not None:
            require_finite([self.target], "target")
            require(self.target > 0, "The target burden must be above 0.", "target")

    def check(self, doses: Doses, outcome: Graded) -> None:
        if self.prior is not None:
            given, needed = len(self.prior.slope_mean), len(outcome.toxicities)
            cause = f"Each list has {counted(given, 'value')}, but needs {needed}: one per toxicity."
            require(given == needed, cause, "method.prior")

    def check_ready(self, outcome: Graded) -> None:
        weights = outcome.weights()
        require(self.target is not None, "The design has no target yet. Elicit one first.", "method.target")
        require(self.prior is not None, "The design has no prior yet. Elicit one first.", "method.prior")
        for toxicity, own in zip(outcome.toxicities, weights, strict=True):
            for level, (milder, worse) in enumerate(pairwise((0.0, *own))):
                cause = (
                    f"Weights must rise within {toxicity.name}, but {toxicity.label(level)} and "
                    f"{toxicity.label(level + 1)} weigh the same. Merge the levels, or change a weight."
                )
                require(milder < worse, cause, "outcome.toxicities")
        worst = sum(own[-1] for own in weights)
        cause = "The target is not below the burden of the worst possible patient, so no dose could exceed it."
        require(self.target_score < worst, cause, "method.target")

    @property
    def target_score(self) -> float:
        assert self.target is not None
        return self.target

    def scores(self, outcome: Graded, trials: Trials) -> Floats:
        total = np.zeros(trials.dose.shape)
        for toxicity, weights in enumerate(outcome.weights()):
            total += np.array((0.0, *weights))[trials.levels[:, :, toxicity]]
        return total

    def fit(self, design: Design, trials: Trials, effort: Effort) -> Fit:
        # Imported late, so that the window is on screen before numba loads.
        from dosefind_gui.methods.total_burden.fitting import fit_trials

        assert self.prior is not None
        return fit_trials(design, self.prior.rows, trials, effort)
