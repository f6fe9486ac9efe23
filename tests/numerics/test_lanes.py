"""The lanes' arithmetic, against NumPy and SciPy."""

import numba
import numpy as np
import pytest
from scipy import special, stats

from dosefind_gui.numerics import lane_math_kernel as lanes
from dosefind_gui.numerics.lane_arrays import WIDTH, lane_array
from dosefind_gui.numerics.lanes_kernel import as_row, largest, spread, start_streams, total, uniform


def in_lanes(values):
    array = lane_array(len(values) // WIDTH)
    array[:] = np.reshape(values, array.shape)
    return array


def applied(function, values):
    """Return the values in single precision, and the function of them."""

    @numba.njit
    def run(given, results):
        for row in range(len(given)):
            as_row(results)[row] = function(as_row(given)[row])

    given = in_lanes(values)
    results = np.empty_like(given)
    run(given, results)
    return given.ravel().astype(float), results.ravel().astype(float)


@numba.njit
def fill_truncated(streams, lower, upper, draws):
    start_streams(as_row(streams), 1)
    for row in range(len(draws)):
        bounds = spread(1 + 2 * lower), spread(1 + 2 * upper)
        as_row(draws)[row] = lanes.truncated_normal(as_row(streams), spread(1.0), spread(2.0), *bounds)


@numba.njit
def fill_uniform(streams, seed, draws):
    start_streams(as_row(streams), seed)
    for row in range(len(draws)):
        as_row(draws)[row] = uniform(as_row(streams))


def test_powers_of_two():
    x, found = applied(lanes.exp2, np.linspace(-60, 60, 16_000))
    np.testing.assert_allclose(found, np.exp2(x), rtol=5e-7)


def test_logarithms():
    x, found = applied(lanes.log, np.geomspace(1e-30, 1e30, 16_000))
    np.testing.assert_allclose(found, np.log(x), rtol=2e-7, atol=1e-6)


def test_the_normal_distribution_keeps_its_digits_in_the_lower_tail():
    z, found = applied(lanes.normal_cdf, np.linspace(-5.99, 9, 16_000))
    np.testing.assert_allclose(found, special.ndtr(z), rtol=1e-5)


def test_normal_quantiles():
    lower = np.geomspace(2.0**-44, 0.5, 8000)
    p, found = applied(lanes.normal_quantile, np.append(lower, np.linspace(0.5, 1 - 1e-6, 8000)))
    np.testing.assert_allclose(found, special.ndtri(p), atol=1e-4)


@pytest.mark.parametrize("width", [0.05, 1.0, 1e15])
def test_the_probability_of_an_interval_holds_far_into_both_tails(width):
    lower, found = applied(numba.njit(lambda z: lanes.log2_between(z, z + width)), np.linspace(-30, 30, 1600))
    upper = lower + width
    near, far = np.where(lower + upper > 0, (-lower, -upper), (upper, lower))
    expected = special.log_ndtr(near) + np.log1p(-np.exp(special.log_ndtr(far) - special.log_ndtr(near)))
    is_central = np.maximum(abs(lower), abs(near)) < 5.9
    np.testing.assert_allclose(found[is_central] * np.log(2), expected[is_central], atol=1e-3)
    np.testing.assert_allclose(found * np.log(2), expected, rtol=2e-3, atol=1e-3)


def test_lanes_are_summed_and_compared():
    values = in_lanes(np.random.default_rng(0).normal(size=WIDTH))
    found = numba.njit(lambda array: (total(as_row(array)[0]), largest(as_row(array)[0])))(values)
    assert found == pytest.approx((values.sum(), values.max()), abs=1e-6)


def test_the_streams_are_uniform_and_unrelated():
    draws = lane_array(2, 20_000)
    for seed, of_seed in enumerate(draws):
        fill_uniform(lane_array(4), seed, of_seed)
    assert 0 < draws.min() < draws.max() < 1
    assert stats.kstest(draws.ravel(), "uniform").pvalue > 0.001
    series = np.hstack([draws[0, 1:], draws[1, 1:], draws[0, :-1]])
    assert np.abs(np.corrcoef(series.T) - np.eye(3 * WIDTH)).max() < 4.5 / np.sqrt(20_000)


@pytest.mark.parametrize(
    ("lower", "upper"),
    [
        (-1e9, 1e9), (0, 1e9), (-1e9, -0.3), (-1, 2), (-0.1, 0.2), (0.5, 1.7), (0.7, 2), (2, 2.4), (4.4, 1e9),
        (4.6, 4.7), (30, 1e9), (-1e9, -30), (30, 30.01), (-31, -30),
    ],
)  # fmt: skip
def test_a_truncated_normal_follows_its_distribution(lower, upper):
    draws = lane_array(1250)
    fill_truncated(lane_array(4), float(lower), float(upper), draws)
    assert stats.kstest((draws.ravel().astype(float) - 1) / 2, stats.truncnorm(lower, upper).cdf).pvalue > 0.001


def test_what_is_no_number_does_not_pass_for_no_risk():
    assert np.isnan(applied(lanes.normal_cdf, np.full(WIDTH, np.nan))[1]).all()
