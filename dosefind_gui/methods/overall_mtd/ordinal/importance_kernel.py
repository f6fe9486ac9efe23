"""Weighted draws from a multivariate t that is first fitted to the posterior, sixteen at a time.

A point is the line's height in the middle of the data, then the cube roots of the slope and of the gaps between
cutpoints. On that scale the posterior is nearly normal.
"""

import math
from typing import NamedTuple

from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.numerics.jit import inlined, kernel, routine
from dosefind_gui.numerics.lane_arrays import WIDTH, LaneArray
from dosefind_gui.numerics.lane_math_kernel import FAR, LN_2, exp2, log, log2, log2_between, normal_quantile
from dosefind_gui.numerics.lanes_kernel import (
    Lanes,
    Row,
    Table,
    as_row,
    as_table,
    greater,
    largest,
    spread,
    sqrt,
    start_streams,
    total,
    uniform,
    where,
)

NORMAL = 0.0
EXPONENTIAL = 1.0
LOGNORMAL = 2.0
_DEGREES = 6  # of freedom of the proposal
_MAX_ROUNDS = 100


class Prior(NamedTuple):
    """The prior of each coordinate."""

    rows: Floats  # (size, 3): its family and two parameters
    roots: Floats  # (size − 1,): the cube roots of the modes of the slope and the gaps
    centre: float  # the x at which the intercept's prior is stated


class Scratch(NamedTuple):
    """Memory to work in."""

    lanes: LaneArray  # (3, size + 3): random streams, a point, and its cutpoints
    pilot: LaneArray  # (size + 2, rows): points, their log weights and their weights
    mean: Floats  # (size,), of the proposal
    root: Floats  # (size, size): the Cholesky factor of its scale


@kernel
def draw_weighted(groups: Floats, seeds: Ints, prior: Prior, rounds: int, scratch: Scratch, draws: LaneArray) -> None:
    """Fill `draws` (sets, size + 1, rows) with intercepts, slopes, cutpoints, and last their weights, which sum to 1.

    `groups` is (sets, groups, 4): like patients' x, level so far, share of the window, and number.
    """
    size = len(prior.rows)
    rows = draws.shape[2]
    for index in range(len(seeds)):
        middle = _middle(groups[index], prior.centre)
        start_streams(as_row(scratch.lanes), seeds[index])
        _fit_proposal(groups[index], middle, prior, rounds, scratch)
        points = as_table(draws[index])
        _propose(groups[index], middle, prior, scratch, points, rows)
        _temper(points[size], points[size], rows, 1.0)
        for row in range(rows):
            points[1][row] = _cube(points[1][row])
            points[0][row] -= points[1][row] * middle
            cutpoint = spread(0.0)
            for k in range(2, size):
                cutpoint += _cube(points[k][row])
                points[k][row] = cutpoint


@kernel
def make_chains(draws: LaneArray, streams: LaneArray, seed: int) -> None:
    """Turn one set's weighted draws into a Markov chain in each lane, by independence Metropolis."""
    random = as_row(streams)
    start_streams(random, seed)
    points = as_table(draws)
    weights = points[len(draws) - 1]
    for row in range(1, draws.shape[1]):
        moves = weights[row] > uniform(random) * weights[row - 1]
        for k in range(len(draws)):
            points[k][row] = where(moves, points[k][row], points[k][row - 1])


@inlined
def _middle(groups: Floats, otherwise: float) -> float:
    """Return the patients' mean x, where the line's height hardly depends on its slope."""
    patients = 0.0
    sum_x = 0.0
    for group in range(len(groups)):
        patients += groups[group, 3]
        sum_x += groups[group, 3] * groups[group, 0]
    return sum_x / patients if patients else otherwise


@routine
def _fit_proposal(groups: Floats, middle: float, prior: Prior, rounds: int, scratch: Scratch) -> None:
    """Move the proposal from the prior to the posterior's moments. It ends after `rounds` that need no tempering.

    While the weights are too uneven they are tempered, so that each round takes a safe step.
    """
    size = len(prior.rows)
    shift = prior.roots[0] ** 3 * (middle - prior.centre)
    for k in range(size):
        for j in range(size):
            scratch.root[k, j] = 0.0
        scratch.mean[k] = prior.roots[k - 1] if k else prior.rows[0, 1] + shift
        scratch.root[k, k] = 0.35 * prior.roots[k - 1] if k else math.sqrt(prior.rows[0, 2] ** 2 + shift**2)
    pilot = as_table(scratch.pilot)
    rows = scratch.pilot.shape[1]
    untempered = 0
    for _ in range(_MAX_ROUNDS):
        _propose(groups, middle, prior, scratch, pilot, rows)
        power = 1.0
        while _temper(pilot[size], pilot[size + 1], rows, power) < WIDTH * rows / 5 and power > 1e-12:
            power *= 0.6
        _match_moments(pilot, rows, scratch.mean, scratch.root)
        untempered += power == 1
        if untempered == rounds:
            return


@routine
def _propose(groups: Floats, middle: float, prior: Prior, scratch: Scratch, points: Table, rows: int) -> None:
    """Draw points from the proposal. The row after their coordinates gets the binary logarithm of their weights."""
    size = len(prior.rows)
    random = as_table(scratch.lanes)[0]
    point = as_table(scratch.lanes)[1]
    cutpoints = as_table(scratch.lanes)[2]
    for row in range(rows):
        half_chi_square = -log(uniform(random) * uniform(random) * uniform(random))
        stretch = sqrt(0.5 * _DEGREES / half_chi_square)
        square = spread(0.0)
        for k in range(size):
            point[k] = stretch * normal_quantile(uniform(random))
            square += point[k] * point[k]
        is_possible = square < FAR
        for k in range(size - 1, -1, -1):
            value = spread(scratch.mean[k])
            for j in range(k + 1):
                value += scratch.root[k, j] * point[j]
            if k:
                is_possible = is_possible & (value > 1e-5)
                value = greater(value, 1e-5)
            point[k] = value
            points[k][row] = value
        log_weight = _log2_prior(point, prior, middle) + _log2_likelihood(point, size, cutpoints, groups, middle)
        log_weight += 0.5 * (_DEGREES + size) * log2(1 + square * (1 / _DEGREES))
        points[size][row] = where(is_possible, greater(log_weight, -FAR), -FAR)


@inlined
def _log2_prior(point: Row, prior: Prior, middle: float) -> Lanes:
    """Return the density of the point, with the Jacobian of the cube roots."""
    intercept = point[0] + _cube(point[1]) * (prior.centre - middle)
    density = _log_normal(intercept, prior.rows[0, 1], prior.rows[0, 2])
    for k in range(1, len(prior.rows)):
        first = prior.rows[k, 1]
        second = prior.rows[k, 2]
        log_root = log(point[k])
        if prior.rows[k, 0] == LOGNORMAL:
            density += _log_normal(3 * log_root, first, second) - log_root
        elif prior.rows[k, 0] == EXPONENTIAL:
            density += 2 * log_root - first * _cube(point[k])
        else:
            density += 2 * log_root + _log_normal(_cube(point[k]), first, second)
    return density * (1 / LN_2)


@inlined
def _log2_likelihood(point: Row, size: int, cutpoints: Row, groups: Floats, middle: float) -> Lanes:
    """A patient contributes P(their level so far) + (1 − their share of the window) P(a worse level)."""
    cutpoints[0] = -FAR
    cutpoints[1] = 0.0
    for k in range(2, size):
        cutpoints[k] = cutpoints[k - 1] + _cube(point[k])
    cutpoints[size] = FAR
    slope = _cube(point[1])
    likelihood = spread(0.0)
    for group in range(len(groups)):
        patients = groups[group, 3]
        if not patients:
            continue
        level = int(groups[group, 1])
        followed = groups[group, 2]
        mean = point[0] + slope * (groups[group, 0] - middle)
        term = log2_between(cutpoints[level] - mean, cutpoints[level + 1] - mean)
        if followed < 1 and level < size - 1:
            worse = log2(spread(1 - followed)) + log2_between(cutpoints[level + 1] - mean, spread(FAR))
            term = greater(term, worse) + log2(1 + exp2(-abs(term - worse)))
        likelihood += patients * term
    return likelihood


@routine
def _temper(log_weights: Row, weights: Row, rows: int, power: float) -> float:
    """Set the weights, raised to this power and summing to 1, and return their effective number."""
    highest = spread(-FAR)
    for row in range(rows):
        highest = greater(highest, log_weights[row])
    peak = largest(highest)
    sums = spread(0.0)
    for row in range(rows):
        tempered = power * (log_weights[row] - peak)
        weights[row] = where(tempered > -40, exp2(tempered), 0.0)
        sums += weights[row]
    scale = 1 / total(sums)
    squares = spread(0.0)
    for row in range(rows):
        weights[row] *= scale
        squares += weights[row] * weights[row]
    return 1 / total(squares)


@routine
def _match_moments(pilot: Table, rows: int, mean: Floats, root: Floats) -> None:
    weights = pilot[len(mean) + 1]
    for k in range(len(mean)):
        sums = spread(0.0)
        for row in range(rows):
            sums += weights[row] * pilot[k][row]
        mean[k] = total(sums)
        for j in range(k + 1):
            sums = spread(0.0)
            for row in range(rows):
                sums += weights[row] * (pilot[k][row] - mean[k]) * (pilot[j][row] - mean[j])
            covariance = 0.85 * total(sums)  # a t is wider than its scale
            for i in range(j):
                covariance -= root[k, i] * root[j, i]
            root[k, j] = covariance / root[j, j] if j < k else math.sqrt(max(covariance, 1e-24))


@inlined
def _log_normal(value: Lanes, mean: float, sd: float) -> Lanes:
    z = (value - mean) * (1 / sd)
    return -0.5 * z * z


@inlined
def _cube(value: Lanes) -> Lanes:
    return value * value * value
