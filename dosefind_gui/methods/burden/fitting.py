"""Sampling until the dose is clear."""

import numpy as np

from dosefind_gui.methods.burden.burdens import BurdenDraws
from dosefind_gui.methods.burden.posterior import BurdenData, posterior_of
from dosefind_gui.methods.burden.prior import BurdenPrior
from dosefind_gui.methods.burden.summary import summarize
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import TAILS, BatchFit, FitOptions, TrialFit, gather
from dosefind_gui.methods.monitoring import TIE_WIDTH
from dosefind_gui.methods.selection import bracket, nearest
from dosefind_gui.numerics import normal
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.numerics.convergence import convergence
from dosefind_gui.trial.batch import TrialBatch
from dosefind_gui.trial.truth import GradedTruth

# In blocks of 3,072 sweeps. The first full stage is meant to suffice, so that new weights need no new draws.
QUICK_STAGES = (1,)
FULL_STAGES = (11, 30, 80)
MAX_ERROR = 0.0065  # as a share of the target: 0.02 in the sarcoma trial


def fit_trials(design: Design, target: float, prior: BurdenPrior, trials: TrialBatch, options: FitOptions) -> BatchFit:
    """Fit each trial in turn, to live precision."""
    x = prior.x_of(design.doses)
    weights = design.graded.weights()
    fits = []
    summaries = []
    for trial in range(len(trials)):
        data = _data_of(design, prior, trials, trial)

        burdens = BurdenDraws(posterior_of(data), x, weights)
        for blocks in QUICK_STAGES if options.quick else FULL_STAGES:
            burdens.extend_to(blocks, options.checkpoint)
            fit, settled = _live_fit(design, target, burdens.values, options)
            if settled:
                break
        fits.append(fit)
        if options.summaries:
            summaries.append(summarize(design, target, burdens, options.checkpoint))
    return gather(fits, summaries)


def posterior_truth(design: Design, prior: BurdenPrior, trial: TrialBatch, count: int) -> GradedTruth:
    """Return true curves and correlations, evenly spaced along the live fit's chains."""
    x = prior.x_of(design.doses)
    level_counts = design.graded.level_counts
    size = len(design.graded.toxicities)
    pooled = np.concatenate(posterior_of(_data_of(design, prior, trial, 0)).draws(FULL_STAGES[0]), dtype=float)
    draws = pooled[np.linspace(0, len(pooled) - 1, count).astype(int)]
    *cutpoints, correlations = np.split(draws[:, 2 * size :], np.cumsum(level_counts), axis=1)
    at_least = np.zeros((count, len(x), size, max(level_counts)))
    upper = np.zeros((count, size, size))
    for j, cuts in enumerate(cutpoints):
        heights = draws[:, j, None] + draws[:, size + j, None] * x
        at_least[:, :, j, : cuts.shape[1]] = normal.cdf(heights[:, :, None] - cuts[:, None])
    upper[:, *np.triu_indices(size, 1)] = correlations
    return GradedTruth(at_least, np.linalg.cholesky(upper + upper.transpose(0, 2, 1) + np.eye(size)).astype(float))


def _data_of(design: Design, prior: BurdenPrior, trials: TrialBatch, trial: int) -> BurdenData:
    x = prior.x_of(design.doses)[trials.dose[trial]].tolist()
    levels = list(map(tuple, trials.observed[trial].tolist()))
    evaluated = [(x[index], levels[index]) for index in np.flatnonzero(trials.evaluated[trial])]
    pending = []
    if window := design.method.traits.late_onset_window:
        for index in np.flatnonzero(trials.pending[trial]):
            share = min(float(trials.follow_up[trial, index]) / window, 1.0)
            if share or any(levels[index]):  # else the patient tells nothing yet
                pending.append((x[index], levels[index], share))
    return BurdenData.of(design.graded.level_counts, prior.rows, evaluated, pending)


def _live_fit(design: Design, target: float, burdens: Floats, options: FitOptions) -> tuple[TrialFit, bool]:
    """Return the fit from draws of the burden, which are (doses, chains, draws), and whether they suffice."""
    if not np.isfinite(burdens).all():
        raise FloatingPointError("the sampler produced values that are not numbers")
    per_dose = [convergence(draws) for draws in burdens]
    estimates = np.array([dose.mean for dose in per_dose])
    converged = all(dose.is_adequate for dose in per_dose)
    precise = all(dose.error <= MAX_ERROR * target for dose in per_dose)

    lower, upper = bracket(estimates, target)
    midpoint = convergence((burdens[lower] + burdens[upper]) / 2)
    tied = bool(lower != upper and abs(midpoint.mean - target) < TIE_WIDTH * midpoint.error)

    over_limit = convergence((burdens[0] > (design.conduct.safety_limit or target)).astype(float))
    stop = design.conduct.stop_if_lowest_too_toxic
    stop_unclear = stop is not None and abs(over_limit.mean - stop.probability) < TIE_WIDTH * over_limit.error
    lean_low = not options.quick and not options.lean
    proposal = int(lower if tied and lean_low else nearest(estimates, target + options.lean * midpoint.error))
    fit = TrialFit(
        proposal=proposal,
        estimates=estimates,
        target=target,
        overdose=(burdens > target).mean(axis=(1, 2)),
        prob_lowest_too_toxic=over_limit.mean,
        interval_width=float(np.ptp(np.quantile(burdens[proposal], TAILS))),
        close_call=tied and lean_low,
        converged=converged,
    )
    return fit, converged and precise and not tied and not stop_unclear
