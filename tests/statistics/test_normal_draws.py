import numba
import numpy as np
import pytest
from scipy import signal, stats

from dosefind_gui.numerics.convergence import convergence
from dosefind_gui.numerics.normal_kernels import truncated_normal


@numba.njit
def fill(rng, lower, upper, out):
    for index in range(len(out)):
        out[index] = truncated_normal(rng, 1.0, 2.0, 1 + 2 * lower, 1 + 2 * upper)


@pytest.mark.parametrize(
    ("lower", "upper"),
    [
        (-np.inf, np.inf), (0, np.inf), (-np.inf, -0.3), (-1, 2), (-0.1, 0.2), (0.5, 1.7), (0.7, 2), (2, 2.4),
        (30, np.inf), (-np.inf, -30), (30, 30.01), (-31, -30), (5, 5 + 1e-9),
    ],
)  # fmt: skip
def test_truncated_normal_follows_its_distribution(lower, upper):
    draws = np.empty(20_000)
    fill(np.random.default_rng(1), float(lower), float(upper), draws)
    assert stats.kstest((draws - 1) / 2, stats.truncnorm(lower, upper).cdf).pvalue > 0.001


def test_effective_size_matches_the_formula_for_an_autoregression():
    noise = np.random.default_rng(2).normal(size=(4, 50_000))
    result = convergence(signal.lfilter([1], [1, -0.8], noise))
    assert result.effective_size == pytest.approx(noise.size * (1 - 0.8) / (1 + 0.8), rel=0.1)
    assert result.error == pytest.approx(1 / (1 - 0.8) / np.sqrt(noise.size), rel=0.1)
    assert result.is_adequate


@pytest.mark.parametrize("fault", [np.arange(4)[:, None] * 0.5, np.linspace(0, 2, 2000)], ids=["apart", "drifting"])
def test_chains_that_disagree_are_not_adequate(fault):
    result = convergence(np.random.default_rng(3).normal(size=(4, 2000)) + fault)
    assert result.r_hat > 1.1
    assert not result.is_adequate
