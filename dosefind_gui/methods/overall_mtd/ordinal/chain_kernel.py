"""Independence Metropolis on the counts per dose, from a multivariate t that is first fitted to the posterior.

A point is the line's height at x = 0, then the cube roots of the slope and of the gaps between
cutpoints, on which scale they are nearly normal. `counts` is (doses, levels + 1). `priors` has a row
for each coordinate: its family and two parameters. The intercept's prior is stated at x = `centre`.
`pending` has a row for each pending patient: x, the level so far, and the share of the window that has passed.
"""

import math

from numpy.random import Generator

from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.numerics.jit import kernel, routine
from dosefind_gui.numerics.normal_kernels import log_normal_between, normal_cdf

NORMAL = 0.0
EXPONENTIAL = 1.0
LOGNORMAL = 2.0
_DEGREES = 6  # of freedom of the proposal
_MAX_ROUNDS = 100


@kernel
def fit_proposal(
    rng: Generator,
    counts: Floats,
    x: Floats,
    pending: Floats,
    priors: Floats,
    centre: float,
    mean: Floats,
    root: Floats,
    rounds: int,
    points: Floats,
    weights: Floats,
) -> None:
    """Move `mean` and the Cholesky factor `root` to the posterior's moments, by importance sampling.

    While the weights are too uneven they are tempered, so that each round takes a safe step. It ends
    after `rounds` that need no tempering. `points` (draws, size) and `weights` (2, draws) are scratch.
    """
    untempered = 0
    for _ in range(_MAX_ROUNDS):
        for row in range(len(points)):
            log_proposal = _propose(rng, mean, root, points[row])
            weights[0, row] = _log_posterior(points[row], counts, x, pending, priors, centre) - log_proposal
        power = 1.0
        while _temper(weights, power) < len(points) / 5 and power > 1e-12:
            power *= 0.6
        _match_moments(points, weights[1], mean, root)
        untempered += power == 1
        if untempered == rounds:
            return


@kernel
def run_chain(
    rng: Generator,
    counts: Floats,
    x: Floats,
    pending: Floats,
    priors: Floats,
    centre: float,
    mean: Floats,
    root: Floats,
    state: Floats,
    draws: Floats,
) -> None:
    """Fill `draws` with heights, slopes and cutpoints. `state` is the current point and then its log weight."""
    size = len(mean)
    for row in range(len(draws)):
        draw = draws[row]
        log_proposal = _propose(rng, mean, root, draw)
        weight = _log_posterior(draw, counts, x, pending, priors, centre) - log_proposal
        if weight - state[size] > -rng.standard_exponential():
            for k in range(size):
                state[k] = draw[k]
            state[size] = weight
        draw[0] = state[0]
        draw[1] = state[1] ** 3
        for k in range(2, size):
            draw[k] = state[k] ** 3 + (draw[k - 1] if k > 2 else 0.0)


@routine
def _propose(rng: Generator, mean: Floats, root: Floats, point: Floats) -> float:
    """Returns the log density of the proposal, up to a constant."""
    size = len(mean)
    half_chi_square = 0.0
    square = 0.0
    for _ in range(_DEGREES // 2):
        half_chi_square += rng.standard_exponential()
    stretch = math.sqrt(0.5 * _DEGREES / half_chi_square)
    for k in range(size):
        point[k] = stretch * rng.standard_normal()
        square += point[k] * point[k]
    for k in range(size - 1, -1, -1):
        total = mean[k]
        for j in range(k + 1):
            total += root[k, j] * point[j]
        point[k] = total
    return -0.5 * (_DEGREES + size) * math.log1p(square / _DEGREES)


@routine
def _log_posterior(point: Floats, counts: Floats, x: Floats, pending: Floats, priors: Floats, centre: float) -> float:
    size = len(point)
    slope = point[1] ** 3
    jacobian = 1.0
    total = -0.5 * ((point[0] + slope * centre - priors[0, 1]) / priors[0, 2]) ** 2
    for k in range(1, size):
        if point[k] <= 0:
            return -math.inf
        value = point[k] ** 3
        first = priors[k, 1]
        second = priors[k, 2]
        if priors[k, 0] == LOGNORMAL:
            total -= 0.5 * ((math.log(value) - first) / second) ** 2
            jacobian /= point[k]
        else:
            total -= first * value if priors[k, 0] == EXPONENTIAL else 0.5 * ((value - first) / second) ** 2
            jacobian *= point[k] * point[k]
    for dose in range(len(x)):
        lower = -math.inf
        upper = -point[0] - slope * x[dose]
        beyond_lower = 1.0  # P(Z > lower), if a neighbouring level has worked it out; else negative
        for level in range(size):
            beyond_upper = -1.0
            if counts[dose, level]:
                beyond_lower = normal_cdf(-lower) if beyond_lower < 0 else beyond_lower
                beyond_upper = normal_cdf(-upper)
                inside = beyond_lower - beyond_upper
                total += counts[dose, level] * (math.log(inside) if inside > 1e-6 else log_normal_between(lower, upper))
            lower = upper
            upper = upper + point[level + 2] ** 3 if level + 2 < size else math.inf
            beyond_lower = beyond_upper
    for row in range(len(pending)):
        total += _log_pending(point, pending[row, 0], int(pending[row, 1]), pending[row, 2])
    return float(total) + math.log(jacobian)


@routine
def _log_pending(point: Floats, x: float, level: int, followed: float) -> float:
    """Return the log of P(this level) + (1 - followed) P(a worse one)."""
    lower = -math.inf
    upper = -point[0] - point[1] ** 3 * x
    for passed in range(level):
        lower = upper
        upper = upper + point[passed + 2] ** 3 if passed + 2 < len(point) else math.inf
    likelihood = normal_cdf(-lower) - followed * normal_cdf(-upper)
    if likelihood > 1e-6:
        return math.log(likelihood)
    inside = log_normal_between(lower, upper)
    if followed == 1 or upper == math.inf:
        return inside
    above = math.log1p(-followed) + log_normal_between(upper, math.inf)
    return max(inside, above) + math.log1p(math.exp(-abs(inside - above)))


@routine
def _temper(weights: Floats, power: float) -> float:
    """Put the weights, to this power and summing to 1, in the second row. Returns their effective size."""
    largest = -math.inf
    total = 0.0
    squares = 0.0
    for row in range(weights.shape[1]):
        largest = max(largest, weights[0, row])
    for row in range(weights.shape[1]):
        weights[1, row] = math.exp(power * (weights[0, row] - largest))
        total += weights[1, row]
    for row in range(weights.shape[1]):
        weights[1, row] /= total
        squares += weights[1, row] ** 2
    return 1 / squares


@routine
def _match_moments(points: Floats, weights: Floats, mean: Floats, root: Floats) -> None:
    for k in range(len(mean)):
        mean[k] = 0.0
        for row in range(len(points)):
            mean[k] += weights[row] * points[row, k]
        for j in range(k + 1):
            covariance = 0.0
            for row in range(len(points)):
                covariance += weights[row] * (points[row, k] - mean[k]) * (points[row, j] - mean[j])
            covariance *= 0.85  # a t is wider than its scale
            for i in range(j):
                covariance -= root[k, i] * root[j, i]
            root[k, j] = covariance / root[j, j] if j < k else math.sqrt(max(covariance, 1e-300))
