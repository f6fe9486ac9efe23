"""The fits of simulated trials. The data seed each, so it depends neither on the other trials nor on their order."""

import numpy as np

from dosefind_gui.methods.burden.burdens import weight_steps
from dosefind_gui.methods.burden.posterior import PriorRows
from dosefind_gui.methods.burden.prior import BurdenPrior
from dosefind_gui.methods.burden.short_run_kernel import Answers, DataSets, Question, fit_data_sets
from dosefind_gui.methods.burden.state_kernel import state_memory
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import TAILS, BatchFit, FitOptions
from dosefind_gui.methods.late_onset import followed_shares
from dosefind_gui.methods.monitoring import highest_that_matters
from dosefind_gui.methods.selection import nearest
from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.numerics.convergence import quantiles
from dosefind_gui.numerics.distinct import row_keys
from dosefind_gui.numerics.lane_arrays import lane_array
from dosefind_gui.trial.batch import TrialBatch

_SETS_AT_ONCE = 32  # between two chances to cancel
_RECORDS_FOR_AN_INTERVAL = 64


def fit_simulated_trials(
    design: Design, target: float, prior: BurdenPrior, trials: TrialBatch, options: FitOptions
) -> BatchFit:
    """Return the trials' fits, which are just long enough for their decisions."""
    conduct = design.conduct
    x = prior.x_of(design.doses)
    sets, which = _distinct_sets(design, x, trials)
    steps, unit = weight_steps(design.graded.weights())
    stop = conduct.stop_if_lowest_too_toxic
    asked = Question(
        x=x,
        weight_steps=steps,
        target=target / unit,
        safety_limit=(conduct.safety_limit or target) / unit,
        safety_threshold=float(stop.probability if stop else 0),
        overdose_threshold=float(conduct.max_overdose_probability or 0),
        multiplier=options.draw_multiplier,
    )
    parts = []
    for first in range(0, len(sets.sizes), _SETS_AT_ONCE):
        options.checkpoint()
        some = DataSets._make(array[first : first + _SETS_AT_ONCE] for array in sets)
        parts.append(_fit(design, prior.rows, some, asked))
    estimates, overdose, unsafe, widths = (np.concatenate(arrays)[which] for arrays in zip(*parts, strict=True))
    if not np.isfinite(estimates).all():
        raise FloatingPointError("the sampler produced values that are not numbers")
    proposal = nearest(estimates, asked.target)
    return BatchFit(
        proposal=proposal,
        estimates=unit * estimates,
        target=np.full(len(trials), target),
        overdose=overdose if asked.overdose_threshold else np.full_like(overdose, np.nan),
        prob_lowest_too_toxic=unsafe if stop else np.full_like(unsafe, np.nan),
        interval_width=unit * widths[np.arange(len(trials)), proposal],
        close_call=np.zeros(len(trials), dtype=bool),
        converged=np.ones(len(trials), dtype=bool),
    )


def _fit(design: Design, prior: PriorRows, sets: DataSets, asked: Question) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the estimates, the probabilities of an overdose and of an unsafe start, and the intervals' widths."""
    level_counts = np.array(design.graded.level_counts, dtype=np.int64)
    shape = (len(sets.sizes), len(asked.x))
    records = _RECORDS_FOR_AN_INTERVAL * asked.multiplier if design.conduct.stop_when_interval_within else 0
    found = Answers(np.empty(shape), np.empty(shape), np.empty(shape[0]), lane_array(shape[0] * shape[1], records))
    memory = state_memory(sets.x.shape[1], level_counts)
    fit_data_sets(
        sets, level_counts, np.array(prior, dtype=float).T.copy(), asked, found, memory, lane_array(3, shape[1])
    )
    widths = np.full(shape, np.nan)
    if records:
        lower, upper = quantiles(found.draws.reshape(widths.size, -1), TAILS)
        widths = (upper - lower).reshape(shape)
    return found.estimates, found.overdose, found.unsafe, widths


def _distinct_sets(design: Design, x: Floats, trials: TrialBatch) -> tuple[DataSets, Ints]:
    """Return the distinct data sets, each with its patients in a fixed order, and which of them each trial has."""
    followed = followed_shares(design.method.traits.late_onset_window, trials)
    is_fitted = ~np.isnan(followed)
    keys = row_keys(trials.dose, np.nan_to_num(followed), *np.moveaxis(trials.observed, -1, 0)) * is_fitted
    seeds = keys.sum(axis=1)
    caps = highest_that_matters(design, trials)
    _, firsts, which = np.unique(seeds + caps, return_index=True, return_inverse=True)
    order = np.lexsort((keys[firsts], ~is_fitted[firsts]))
    places = firsts[:, None], order
    sets = DataSets(
        x=np.ascontiguousarray(x[trials.dose[places]]),
        levels=np.ascontiguousarray(trials.observed[places], dtype=np.int64),
        followed=np.ascontiguousarray(followed[places]),
        sizes=is_fitted[firsts].sum(axis=1),
        seeds=seeds[firsts],
        caps=caps[firsts],
    )
    return sets, which
