"""From the posterior to the overall MTD."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dosefind_gui.design.doses import Doses
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import BatchFit, Curve, FitOptions
from dosefind_gui.methods.overall_mtd.continuous.figures import ContinuousSummary
from dosefind_gui.methods.overall_mtd.continuous.objective import ResponseTolerance
from dosefind_gui.methods.overall_mtd.continuous.posterior import Posterior, Sums
from dosefind_gui.methods.overall_mtd.continuous.prior import ContinuousPrior
from dosefind_gui.methods.selection import between
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.trial.batch import TrialBatch

_TRIALS_AT_ONCE = 100


def posterior_for(prior: ContinuousPrior, doses: Doses, trials: TrialBatch) -> Posterior:
    """Return each trial's posterior, with x counted from the prior's centre."""
    x = doses.model_x - prior.centre
    sums = Sums.of(x[trials.dose], trials.observed, trials.evaluated)
    return Posterior(sums, prior.intercept, prior.slope, prior.variance)


@dataclass(frozen=True)
class ContinuousFitter:
    """Fits the trials of one design."""

    design: Design
    objective: ResponseTolerance
    prior: ContinuousPrior

    def fit(self, trials: TrialBatch, options: FitOptions) -> BatchFit:
        """Return the fit of every trial."""
        parts = []
        for first in range(0, len(trials), _TRIALS_AT_ONCE):
            options.checkpoint()
            parts.append(self._numbers(trials.part(slice(first, first + _TRIALS_AT_ONCE)), options))
        columns: dict[str, Any] = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
        mtd_x = columns.pop("mtd_x")
        if not np.isfinite(mtd_x).all():
            raise FloatingPointError("the fit produced values that are not numbers")
        summarized = range(len(trials)) if options.summaries else ()
        return BatchFit(
            **columns,
            proposal=self.objective.dose_for(self.design.doses, mtd_x),
            close_call=np.zeros(len(trials), dtype=bool),
            converged=np.ones(len(trials), dtype=bool),
            summaries=tuple(self._summarize(trials.trial(row), float(mtd_x[row])) for row in summarized),
        )

    def _numbers(self, trials: TrialBatch, options: FitOptions) -> dict[str, Floats]:
        """Return the estimated MTD, and those fields of a `BatchFit` that come from the posterior."""
        doses = self.design.doses
        conduct = self.design.conduct
        x = doses.model_x - self.prior.centre
        posterior = posterior_for(self.prior, doses, trials)
        intercept, slope = posterior.line
        highest_mean = self.objective.tolerance.highest_mean(posterior.sd)[0]
        highest_mean_by_node = self.objective.tolerance.highest_mean(posterior.sds)[0]
        mtd_x = ((highest_mean - intercept) / slope + self.prior.centre)[:, 0]
        overdose = np.full((len(trials), len(x)), np.nan)
        lowest_too_toxic = width = overdose[:, :1]
        if options.summaries or conduct.max_overdose_probability:
            overdose = np.hstack([posterior.above(at, highest_mean_by_node) for at in x])
        if conduct.stop_if_lowest_too_toxic:
            limit = highest_mean_by_node if conduct.safety_limit is None else conduct.safety_limit
            lowest_too_toxic = posterior.above(x[0], limit)
        if conduct.stop_when_interval_within:
            width = np.ptp(posterior.band(x[self.objective.dose_for(doses, mtd_x), None]), axis=0)
        return {
            "estimates": intercept + slope * x,
            "target": highest_mean[:, 0],
            "overdose": overdose,
            "prob_lowest_too_toxic": lowest_too_toxic[:, 0],
            "interval_width": width[:, 0],
            "mtd_x": mtd_x,
        }

    def _summarize(self, trial: TrialBatch, mtd_x: float) -> ContinuousSummary:
        doses = self.design.doses
        tolerance = self.objective.tolerance
        scale = self.objective.scale
        x = doses.model_x[:, None] - self.prior.centre
        posterior = posterior_for(self.prior, doses, trial)  # its one row serves every dose, by broadcasting
        mean, variance = posterior.moments(x)
        lower, upper = posterior.band(x)
        sd = float(posterior.sd[0, 0])
        highest_mean, binding = map(float, tolerance.highest_mean(np.array(sd)))
        boundaries = self.objective.boundaries(doses)[:, None] - self.prior.centre
        mtd_is_below = boundaries  # with one dose there are none
        if len(boundaries):
            mtd_is_below = posterior.above(boundaries, tolerance.highest_mean(posterior.sds)[0])
        return ContinuousSummary(
            curve=Curve(scale.name, mean[:, 0], lower[:, 0], upper[:, 0]),
            target=highest_mean,
            target_label=f"Highest tolerable mean, {scale.show(highest_mean)}",
            mtd_probability=between(1 - mtd_is_below[:, 0]),
            effective_sample_size=float(np.median(sd**2 / variance)),
            mtd_x=mtd_x,
            sd=sd,
            binding=binding,
        )
