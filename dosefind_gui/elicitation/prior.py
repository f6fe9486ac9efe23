"""The prior that the hypothetical cohorts imply."""

import math
from collections.abc import Callable
from statistics import fmean

import numpy as np

from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import Graded, Levels, Weights
from dosefind_gui.elicitation.answers import Cohorts
from dosefind_gui.elicitation.obstacles import prior_obstacles
from dosefind_gui.methods.burden.prior import BurdenPrior, PriorRecipe
from dosefind_gui.numerics import normal
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.numerics.convergence import convergence
from dosefind_gui.numerics.roots import bisect
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.wording import rounded

_VAGUE = (0.0, 100.0, 1.0, 100.0)  # intercept mean and sd, slope mean and sd
_STAGES = (16, 32, 50)  # blocks of draws
_SHARES = (np.arange(400) + 0.5) / 400  # at which a cutpoint's prior is integrated

Dosed = list[tuple[float, Levels]]  # each hypothetical patient's x and levels


def derive_prior(
    doses: Doses,
    outcome: Graded,
    cohorts: Cohorts,
    checkpoint: Callable[[], None] = lambda: None,
    *,
    recipe: PriorRecipe | None = None,
    borrow: bool = False,
) -> BurdenPrior:
    """Fit the cohorts under a vague prior, then widen the result until it weighs as one cohort does.

    The centred recipe needs the outcome's weights. With `borrow`, a toxicity whose curve the cohorts do not determine
    takes the others' slope and uncertainty.
    """
    obstacles = prior_obstacles(outcome, cohorts)
    at_fault = {obstacle.toxicity for obstacle in obstacles}
    fitted = [index for index in range(len(outcome.toxicities)) if index not in at_fault]
    if obstacles and not (borrow and fitted and None not in at_fault):
        raise InputError(" ".join(obstacle.sentence for obstacle in obstacles))
    dosed_cohorts = [(doses.model_x[doses.index(cohort.dose)], cohort) for cohort in cohorts if cohort.dose is not None]
    mean_x = fmean(x for x, cohort in dosed_cohorts for _ in cohort.patients)
    centre = round(mean_x, 4) if recipe == "centred" else 0.0
    patients = [(float(x - centre), levels) for x, cohort in dosed_cohorts for levels in cohort.patients]

    draws = _vague_fit(outcome, patients, fitted, checkpoint)
    intercepts, slopes = np.split(draws[:, : 2 * len(fitted)], 2, axis=1)
    intercept_means = intercepts.mean(axis=0)
    intercept_sds = intercepts.std(axis=0) * math.sqrt(len(patients if recipe == "centred" else dosed_cohorts))
    if recipe == "centred":
        weights = tuple(outcome.weights()[index] for index in fitted)
        intercept_means += _shift(weights, intercept_means, intercept_sds, _fitted_burden(weights, draws))
    own = np.array(
        [intercept_means, intercept_sds, slopes.mean(axis=0), slopes.std(axis=0) * math.sqrt(len(dosed_cohorts))]
    )

    rows = np.tile(own.mean(axis=1, keepdims=True), len(outcome.toxicities))
    rates = [
        (sum(levels[index] > 0 for _, levels in patients) + 0.5) / (len(patients) + 1) for index in range(rows.shape[1])
    ]
    rows[0] = normal.quantile(rates) - rows[2] * (mean_x - centre)
    rows[:, fitted] = own
    intercept_mean, intercept_sd, slope_mean, slope_sd = (tuple(map(rounded, row)) for row in rows.tolist())
    return BurdenPrior(intercept_mean, intercept_sd, slope_mean, slope_sd, centre if recipe == "centred" else None)


def _vague_fit(outcome: Graded, patients: Dosed, toxicities: list[int], checkpoint: Callable[[], None]) -> Floats:
    """Return draws of these toxicities' parameters: (draws, columns)."""
    # Imported late, so that the window is on screen before numba loads.
    from dosefind_gui.methods.burden import posterior

    evidence = posterior.BurdenData.of(
        tuple(outcome.level_counts[index] for index in toxicities),
        tuple((value,) * len(toxicities) for value in _VAGUE),
        [(x, tuple(levels[index] for index in toxicities)) for x, levels in patients],
    )
    for blocks in _STAGES:
        draws = posterior.posterior_of(evidence).draws(blocks, checkpoint)
        if all(convergence(draws[:, :, column]).is_adequate for column in range(2 * len(toxicities))):
            return draws.reshape(-1, draws.shape[2]).astype(float)
    raise InputError("The cohorts say too little for the sampler to converge. Add cohorts at other doses.")


def _fitted_burden(weights: Weights, draws: Floats) -> float:
    """Return the posterior mean of the burden at x = 0."""
    burden = 0.0
    column = 2 * len(weights)
    for index, of_levels in enumerate(weights):
        for step in np.diff(of_levels, prepend=0):
            burden += step * normal.cdf(draws[:, index] - draws[:, column]).mean()
            column += 1
    return float(burden)


def _shift(weights: Weights, means: Floats, sds: Floats, burden: float) -> float:
    """Return what must be added to every intercept's mean for the prior to expect this burden at x = 0."""
    from scipy import special  # late, as above

    from dosefind_gui.methods.burden.state_kernel import HIGHEST_CUTPOINT

    terms = []
    for of_levels, mean, sd in zip(weights, means, sds, strict=True):
        for rank, step in enumerate(np.diff(of_levels, prepend=0)):
            # The free cutpoints are ordered uniforms, and so each is a beta.
            cutpoints = HIGHEST_CUTPOINT * special.betaincinv(rank, len(of_levels) - rank, _SHARES) if rank else 0.0
            terms.append((step, mean - cutpoints, math.hypot(1, sd)))

    def excess(shift: Floats) -> Floats:
        return np.asarray(sum(step * normal.cdf((height + shift) / sd).mean() for step, height, sd in terms) - burden)

    return float(bisect(excess, -20, 20, steps=24))
