"""Simulation-based calibration (Talts et al. 2018): the truth's rank among the posterior draws is uniform."""

import numpy as np
import pytest
from scipy import stats

from dosefind_gui.design.limits import MAX_TOXICITIES
from dosefind_gui.methods.burden.posterior import BurdenData, Chains

X = np.log([0.2, 0.5, 1.0])
KEPT, BINS = 39, 10


def draw_truth(rng, counts, prior):
    size = len(counts)
    intercepts = rng.normal(prior[0], prior[1])
    slopes = np.array([next(s for s in rng.normal(m, sd, 200) if s > 0) for m, sd in zip(*prior[2:], strict=True)])
    cutpoints = [np.append(0, np.sort(rng.uniform(0, 10, count - 1))) for count in counts]
    # Scaling a Wishart matrix with size + 1 degrees of freedom makes it uniform over correlation matrices.
    factor = rng.normal(size=(size, size + 1))
    factor /= np.linalg.norm(factor, axis=1, keepdims=True)
    return intercepts, slopes, cutpoints, factor @ factor.T


def draw(data, rng, thinning):
    """Return nearly independent draws, of which each chain gives two or three."""
    chains = Chains(data, int(rng.integers(2**62)))
    chains.draw(1, thinning=2 * thinning)
    return np.concatenate(chains.draw(3, thinning).transpose(0, 2, 1))[-KEPT:]


def rank_p_values(
    counts, patients, trials, thinning=100, *, intercept=1.5, fitted_intercept=None, pending=0, ignores_time=False
):
    rng, size = np.random.default_rng(len(counts)), len(counts)
    prior = tuple((value,) * size for value in (intercept, 1.5, 0.8, 1.0))
    fitted = ((fitted_intercept or intercept,) * size, *prior[1:])
    x, ranks = np.resize(X, patients), []
    for _ in range(trials):
        intercepts, slopes, cutpoints, correlation = draw_truth(rng, counts, prior)
        latent = intercepts + np.outer(x, slopes) + rng.multivariate_normal(np.zeros(size), correlation, patients)
        levels = np.column_stack([np.searchsorted(cuts, latent[:, j]) for j, cuts in enumerate(cutpoints)])
        followed = np.ones(patients)
        if pending:
            followed[:pending] = rng.uniform(0.1, 0.9, pending)
            levels[:pending] = seen_so_far(rng, levels[:pending], followed[:pending])
        shares = (1.0,) * patients if ignores_time else tuple(followed)
        sampled = draw(BurdenData(counts, fitted, tuple(x), tuple(map(tuple, levels)), shares), rng, thinning)
        truth = np.concatenate([intercepts, slopes, *cutpoints, correlation[np.triu_indices(size, 1)]])
        draws = np.vstack([truth, sampled])[:, truth != 0]
        # The risk of the first toxicity is there too: ranks of single parameters can miss a wrong joint.
        draws = np.column_stack([draws, draws[:, 0] + X[1] * draws[:, size]])
        ranks.append((draws[1:] < draws[0]).sum(axis=0))
    bins = np.array(ranks).T * BINS // (KEPT + 1)
    return np.array([stats.chisquare(np.bincount(column, minlength=BINS)).pvalue for column in bins])


@pytest.mark.parametrize(
    ("counts", "patients", "trials", "thinning"),
    # Ranks need nearly independent draws, and seven toxicities on six patients mix slowly.
    [((3, 2, 1), 12, 1500, 100), ((4, 2, 3, 2, 2), 24, 500, 100), ((1, 2, 1, 1, 1, 1, 1), 6, 300, 400)],
    ids=["three toxicities", "the sarcoma shape", "correlations taking turns"],
)
def test_every_parameter_is_calibrated(counts, patients, trials, thinning):
    p_values = rank_p_values(counts, patients, trials, thinning)
    assert p_values.min() > 0.01 / len(p_values)


def test_calibration_notices_a_wrong_prior():
    assert rank_p_values((3, 2, 1), 12, 500, fitted_intercept=2.5).min() < 1e-6


def seen_so_far(rng, levels, followed):
    """Each toxicity has come with the probability `followed`. For one level that is exactly the model."""
    return levels * (rng.random(levels.shape) < followed[:, None])


def test_pending_patients_are_calibrated_where_toxicities_have_one_level():
    p_values = rank_p_values((1, 1, 1), 12, 1000, intercept=0.5, pending=8)
    assert p_values.min() > 0.01 / len(p_values)


def test_calibration_notices_pending_patients_who_are_taken_as_finished():
    assert rank_p_values((1, 1, 1), 12, 300, intercept=0.5, pending=8, ignores_time=True).min() < 1e-6


def test_pending_patients_are_calibrated_where_toxicities_have_several_levels():
    """The likelihood is a weight, and no model of progression. Data that follow it are drawn by rejection.

    A level so far is proposed without regard to the truth, and kept with the weight that the final level gives it.
    """
    counts = (3, 2)
    rng = np.random.default_rng(5)
    prior = tuple((value,) * 2 for value in (1.5, 1.5, 0.8, 1.0))
    x = np.resize(X, 5)
    ranks = []
    while len(ranks) < 600:
        intercepts, slopes, cutpoints, correlation = draw_truth(rng, counts, prior)
        noise = rng.normal(size=(5, 2)) @ np.linalg.cholesky(correlation).T
        latent = intercepts + np.outer(x, slopes) + noise
        levels = np.column_stack([np.searchsorted(cuts, latent[:, j]) for j, cuts in enumerate(cutpoints)])
        followed = np.array([0.2, 0.5, 1, 1, 1])
        so_far = rng.integers(0, 2, (2, 2))
        weights = np.where(levels[:2] > so_far, 1 - followed[:2, None], levels[:2] == so_far)
        if rng.random() > weights.prod():
            continue
        levels[:2] = so_far
        sampled = draw(BurdenData(counts, prior, tuple(x), tuple(map(tuple, levels)), tuple(followed)), rng, 100)
        truth = np.concatenate([intercepts, slopes, *cutpoints, correlation[np.triu_indices(2, 1)]])
        ranks.append((sampled < truth).sum(axis=0)[truth != 0])
    bins = np.array(ranks).T * BINS // (KEPT + 1)
    p_values = [stats.chisquare(np.bincount(column, minlength=BINS)).pvalue for column in bins]
    assert min(p_values) > 0.01 / len(p_values)


@pytest.mark.parametrize("size", [2, 5, MAX_TOXICITIES])
def test_with_no_patients_the_correlations_keep_their_prior_however_long_the_run(size):
    """Nothing then holds them from the edge of the valid matrices, where single precision is at its weakest."""
    prior = tuple((value,) * size for value in (0.0, 1.5, 0.8, 1.0))
    draws = Chains(BurdenData.of((1,) * size, prior, []), seed=1).draw(400, thinning=50)[40:]
    assert np.isfinite(draws).all()
    assert draws[:, 3 * size :].var() == pytest.approx(1 / (size + 1), rel=0.05)
