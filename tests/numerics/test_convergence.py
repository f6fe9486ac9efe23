"""Effective sample sizes and R-hat, against chains whose mixing is known."""

import numpy as np
import pytest
from scipy import signal

from dosefind_gui.numerics.convergence import convergence


@pytest.mark.parametrize(("shift", "unit"), [(0, 1), (1e6, 1), (0, 1e-30)])
def test_effective_size_matches_the_formula_for_an_autoregression(shift, unit):
    noise = np.random.default_rng(2).normal(size=(16, 12_501))
    result = convergence(shift + unit * signal.lfilter([1], [1, -0.8], noise))
    assert result.effective_size == pytest.approx(noise.size * (1 - 0.8) / (1 + 0.8), rel=0.1)
    assert result.error / unit == pytest.approx(1 / (1 - 0.8) / np.sqrt(noise.size), rel=0.1)
    assert result.is_adequate


@pytest.mark.parametrize("fault", [np.arange(16)[:, None] * 0.12, np.linspace(0, 2, 500)], ids=["apart", "drifting"])
def test_chains_that_disagree_are_not_adequate(fault):
    result = convergence(np.random.default_rng(3).normal(size=(16, 500)) + fault)
    assert result.r_hat > 1.1
    assert not result.is_adequate


def test_a_constant_has_no_error():
    assert convergence(np.full((16, 100), 0.3)) == pytest.approx((0.3, 0, 1600, 1))
