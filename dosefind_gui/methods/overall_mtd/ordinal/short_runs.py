"""The fits of simulated trials, by importance sampling. Those whose decision is unclear get more draws."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import TAILS, BatchFit, FitOptions
from dosefind_gui.methods.overall_mtd.ordinal.data_sets import distinct_data_sets
from dosefind_gui.methods.overall_mtd.ordinal.objective import LevelTolerances
from dosefind_gui.methods.overall_mtd.ordinal.prior import OrdinalPrior
from dosefind_gui.methods.overall_mtd.ordinal.sampler import Pilot, Sampler
from dosefind_gui.numerics import normal
from dosefind_gui.numerics.arrays import Bools, Floats, Ints
from dosefind_gui.trial.batch import TrialBatch

STAGES = ((384, Pilot(rows=2, rounds=1)), (3072, Pilot(rows=4, rounds=1)))  # draws, and the pilot before them
_CLEAR_WIDTH = 2  # standard errors from a tie
_DRAWS_AT_ONCE = 30_000  # which stay in the processor's cache
Draws = NDArray[np.float32]


class _Answers(NamedTuple):
    """What is found for each data set. What no rule needs is NaN."""

    proposal: Ints
    estimates: Floats  # (sets, doses)
    target: Floats
    overdose: Floats  # (sets, doses)
    prob_lowest_too_toxic: Floats
    interval_width: Floats
    is_unclear: Bools


@dataclass(frozen=True)
class SimulatedFitter:
    """The short fits of one design's trials."""

    design: Design
    objective: LevelTolerances
    prior: OrdinalPrior

    def fit(self, trials: TrialBatch, options: FitOptions) -> BatchFit:
        """Return the fit of every trial. The data seed each, so that trials do not share their errors."""
        groups, seeds, which = distinct_data_sets(self.design, trials)
        sampler = Sampler(self.prior, len(self.objective.tolerances))
        found = self._blank(len(seeds))
        for usual_draws, pilot in STAGES:
            draws = usual_draws * options.draw_multiplier
            unclear = np.flatnonzero(found.is_unclear)
            at_once = max(_DRAWS_AT_ONCE // draws, 1)
            for first in range(0, len(unclear), at_once):
                options.checkpoint()
                sets = unclear[first : first + at_once]
                answers = self._answers(sampler.weighted(groups[sets], seeds[sets], draws, pilot))
                for column, values in zip(found, answers, strict=True):
                    column[sets] = values
        columns = {name: values[which] for name, values in found._asdict().items() if name != "is_unclear"}
        settled = np.ones(len(trials), dtype=bool)
        return BatchFit(**columns, close_call=~settled, converged=settled)

    def _blank(self, sets: int) -> _Answers:
        per_dose = (sets, len(self.design.doses.values))
        return _Answers(
            proposal=np.zeros(sets, dtype=np.int64),
            estimates=np.full(per_dose, np.nan),
            target=np.full(sets, np.nan),
            overdose=np.full(per_dose, np.nan),
            prob_lowest_too_toxic=np.full(sets, np.nan),
            interval_width=np.full(sets, np.nan),
            is_unclear=np.ones(sets, dtype=bool),
        )

    def _answers(self, draws: Draws) -> _Answers:
        """`draws` is (sets, parameters and the weight, draws)."""
        doses = self.design.doses
        conduct = self.design.conduct
        tolerances = np.array(self.objective.tolerances)
        x = doses.model_x.astype(np.float32)
        sets = np.arange(len(draws))
        found = self._blank(len(draws))
        slope = draws[:, 1]
        weights = draws[:, -1]
        # Both are (sets, levels, draws): the probit of P(level or worse) at x = 0, and how far it may still rise.
        heights = np.concatenate([draws[:, :1], draws[:, :1] - draws[:, 2:-1]], axis=1)
        room = normal.quantile(tolerances).clip(max=1e15).astype(np.float32)[:, None] - heights

        mean_slope = _mean(slope, weights)
        level_mtds = _mean(room, weights[:, None]) / mean_slope[:, None]
        binding = level_mtds.argmin(axis=1)
        mtd_x = level_mtds[sets, binding]
        error = _error(room[sets, binding] - mtd_x[:, None] * slope, weights) / mean_slope
        distance = np.abs(self.objective.boundaries(doses) - mtd_x[:, None]).min(axis=1, initial=np.inf)
        found.proposal[:] = self.objective.dose_for(doses, mtd_x.astype(float))
        found.target[:] = tolerances[binding]
        found.is_unclear[:] = distance < _CLEAR_WIDTH * error

        if stop := conduct.stop_if_lowest_too_toxic:
            is_unsafe = room.min(axis=1) < slope * x[0]
            if conduct.safety_limit is not None:
                at_lowest = heights[:, self.objective.guessed_level - 1] + slope * x[0]
                is_unsafe = at_lowest > normal.quantile(conduct.safety_limit)
            unsafe = _mean(is_unsafe, weights)
            found.prob_lowest_too_toxic[:] = unsafe
            error = _error(is_unsafe - unsafe[:, None], weights)
            found.is_unclear[np.abs(unsafe - stop.probability) < _CLEAR_WIDTH * error] = True
        if limit := conduct.max_overdose_probability:
            is_over = room.min(axis=1)[:, None] < slope[:, None] * x[:, None]
            overdose = _mean(is_over, weights[:, None])
            found.overdose[:] = overdose
            errors = _error(is_over - overdose[:, :, None], weights[:, None])
            found.is_unclear[(np.abs(overdose - limit) < _CLEAR_WIDTH * errors).any(axis=1)] = True
        if conduct.stops_early:
            risks = normal.cdf(heights[sets, binding][:, None] + slope[:, None] * x[:, None])
            found.estimates[:] = _mean(risks, weights[:, None])
            if conduct.stop_when_interval_within:
                found.interval_width[:] = _interval_widths(risks[sets, found.proposal], weights)
        return found


def _mean(values: Draws | Floats | Bools, weights: Draws) -> Draws:
    return np.einsum("...i,...i", values, weights)


def _error(deviations: Draws, weights: Draws) -> Draws:
    """Return the Monte Carlo error of a weighted mean, from the draws' deviations from it."""
    weighted = deviations * weights
    return np.sqrt(_mean(weighted, weighted))


def _interval_widths(values: Floats, weights: Draws) -> Floats:
    order = values.argsort(axis=1)
    below = np.take_along_axis(weights, order, axis=1).cumsum(axis=1)
    places = (below[:, :, None] < TAILS).sum(axis=1)
    ends = np.take_along_axis(values, np.take_along_axis(order, places, axis=1), axis=1)
    return ends[:, 1] - ends[:, 0]
