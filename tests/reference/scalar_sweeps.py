"""A sampler of total burden on plain numbers in double precision, as a reference for the one on lanes.

Shapes, for J toxicities and n patients: `levels`, `latent` and `residuals` (J, n); `x` (n); `prior`
(J, 4) as intercept mean and sd, slope mean and sd; `lines` (J, 2) as intercept and slope. Row j of
`cutpoints` is -inf, 0, the free cutpoints, +inf, so level k lies between entries k and k + 1.

A pending patient has shown the levels `seen` (J, n) in the share `followed` (n) of the window. Their `levels`, which
are those at the window's end, are drawn with their latent values. Every other move keeps all levels as they are.
"""

import math

import numba
import numpy as np
from numpy.random import Generator

from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.numerics.jit import routine
from tests.reference.scalar_correlations import invert, update_correlations
from tests.reference.scalar_normal import log_normal_between, normal_cdf, truncated_normal

HIGHEST_CUTPOINT = 10.0
_OVERRELAXATION = -0.95


@numba.njit
def run_sweeps(
    rng: Generator,
    seen: Ints,
    followed: Floats,
    levels: Ints,
    x: Floats,
    level_counts: Ints,
    prior: Floats,
    latent: Floats,
    lines: Floats,
    cutpoints: Floats,
    correlation: Floats,
    residuals: Floats,
    pull: Floats,
    squares: Floats,
    thinning: int,
    draws: Floats,
) -> None:
    """Fill each row of `draws` after `thinning` more sweeps. `pull` (n) and `squares` (3, J, J) are scratch."""
    precision = squares[0]
    for sweep in range(len(draws) * thinning):
        invert(correlation, precision)
        for j in range(len(levels)):
            sd = _condition_on_others(j, precision, residuals, pull)
            z = latent[j]
            line = lines[j]
            cuts = cutpoints[j]
            top = level_counts[j]
            _draw_latent(rng, seen[j], followed, levels[j], x, z, line, cuts, pull, sd, residuals[j])
            _draw_cutpoints(rng, levels[j], z, cuts, top)
            if sweep % 2 == 0:  # the joint moves mix as well when they take turns
                _stretch_gaps(rng, levels[j], x, z, line, cuts, top, pull, sd)
                _shift(rng, levels[j], z, line, cuts, prior[j])
            _draw_line(rng, x, z, line, prior[j], pull, sd)
            if sweep % 2 == 1:
                _rescale(rng, x, z, line, cuts, top, prior[j], pull, sd)
            for i in range(len(x)):
                residuals[j, i] = z[i] - line[0] - line[1] * x[i]
        update_correlations(rng, residuals, correlation, precision, squares[1], squares[2])
        if (sweep + 1) % thinning == 0:
            _record(level_counts, lines, cutpoints, correlation, draws[sweep // thinning])


@routine
def _condition_on_others(j: int, precision: Floats, residuals: Floats, pull: Floats) -> float:
    """How far the other toxicities move each patient's latent mean; returns the sd that is left."""
    for i in range(len(pull)):
        pull[i] = 0.0
    for other in range(len(precision)):
        if other != j:
            weight = -precision[j, other] / precision[j, j]
            for i in range(len(pull)):
                pull[i] += weight * residuals[other, i]
    return 1 / math.sqrt(precision[j, j])


@routine
def _draw_latent(
    rng: Generator,
    seen: Ints,
    followed: Floats,
    levels: Ints,
    x: Floats,
    z: Floats,
    line: Floats,
    cuts: Floats,
    pull: Floats,
    sd: float,
    noise: Floats,
) -> None:
    """Most plain normal draws already fall within their level, and drawing them in one run is quicker."""
    for i in range(len(x)):
        noise[i] = rng.standard_normal()
    for i in range(len(x)):
        mean = line[0] + line[1] * x[i] + pull[i]
        lower = cuts[seen[i]]
        upper = cuts[seen[i] + 1]
        value = mean + sd * noise[i]
        levels[i] = seen[i]
        if lower < value < upper:
            z[i] = value
        elif followed[i] == 1 or upper == math.inf:
            z[i] = truncated_normal(rng, mean, sd, lower, upper)
        else:
            z[i] = _draw_pending(rng, value, mean, sd, lower, upper, followed[i])
            while z[i] > cuts[levels[i] + 1]:
                levels[i] += 1


@routine
def _draw_pending(
    rng: Generator, first_try: float, mean: float, sd: float, lower: float, upper: float, followed: float
) -> float:
    """Return a latent value inside the level seen, with weight 1, or above it, with weight 1 - followed.

    `first_try` is a plain draw that fell outside the level. It is kept by its weight, as in rejection sampling.
    """
    if first_try >= upper and rng.random() >= followed:
        return first_try
    near = (lower - mean) / sd
    far = (upper - mean) / sd
    above = normal_cdf(-far)
    inside = normal_cdf(-near) - above
    if inside > 1e-6:
        odds_above = above / inside
    else:  # far in a tail, where that difference has lost its digits
        odds_above = math.exp(log_normal_between(far, math.inf) - log_normal_between(near, far))
    if rng.random() * (1 + (1 - followed) * odds_above) < 1:
        return truncated_normal(rng, mean, sd, lower, upper)
    return truncated_normal(rng, mean, sd, upper, math.inf)


@routine
def _draw_cutpoints(rng: Generator, levels: Ints, z: Floats, cuts: Floats, top: int) -> None:
    for k in range(2, top + 1):
        lower = cuts[k - 1]
        upper = min(cuts[k + 1], HIGHEST_CUTPOINT)
        for i in range(len(z)):
            lower = max(lower, z[i] if levels[i] < k else lower)
            upper = min(upper, z[i] if levels[i] >= k else upper)
        cuts[k] = lower + (upper - lower) * rng.random()


@routine
def _stretch_gaps(
    rng: Generator,
    levels: Ints,
    x: Floats,
    z: Floats,
    line: Floats,
    cuts: Floats,
    top: int,
    pull: Floats,
    sd: float,
) -> None:
    """Widen or narrow each level, carrying its latent values along: alone, a cutpoint moves by only 1/n."""
    for k in range(1, top):
        floor = cuts[k]
        gap = cuts[k + 1] - cuts[k]
        members = 0
        square = 0.0
        linear = 0.0
        for i in range(len(z)):
            inside = min(max(z[i] - floor, 0.0), gap)
            members += levels[i] == k
            square += inside * inside
            linear += inside * (inside - z[i] + line[0] + line[1] * x[i] + pull[i])
        if members:
            most = 1 + (HIGHEST_CUTPOINT - cuts[top]) / gap
            growth = _draw_factor(rng, members, square / sd**2, linear / sd**2, most) - 1
            for i in range(len(z)):
                z[i] += growth * min(max(z[i] - floor, 0.0), gap)
            for above in range(k + 1, top + 1):
                cuts[above] += growth * gap


@routine
def _shift(rng: Generator, levels: Ints, z: Floats, line: Floats, cuts: Floats, prior: Floats) -> None:
    """Move the intercept with all latent values: a long step for a toxicity that few have had."""
    lower = -math.inf
    upper = math.inf
    for i in range(len(z)):
        lower = max(lower, cuts[levels[i]] - z[i])
        upper = min(upper, cuts[levels[i] + 1] - z[i])
    step = truncated_normal(rng, prior[0] - line[0], prior[1], lower, upper)
    line[0] += step
    for i in range(len(z)):
        z[i] += step


@routine
def _draw_line(rng: Generator, x: Floats, z: Floats, line: Floats, prior: Floats, pull: Floats, sd: float) -> None:
    """The slope from its truncated marginal, then the intercept given the slope."""
    sum_x = sum_xx = sum_y = sum_xy = 0.0
    for i in range(len(x)):
        y = z[i] - pull[i]
        sum_x += x[i]
        sum_xx += x[i] * x[i]
        sum_y += y
        sum_xy += x[i] * y
    weight = 1 / sd**2
    intercept_precision = len(x) * weight + 1 / prior[1] ** 2
    intercept_score = sum_y * weight + prior[0] / prior[1] ** 2
    coupling = sum_x * weight / intercept_precision
    slope_precision = max(sum_xx - coupling * sum_x, 0.0) * weight + 1 / prior[3] ** 2
    slope_score = sum_xy * weight + prior[2] / prior[3] ** 2 - coupling * intercept_score
    mean = slope_score / slope_precision
    spread = 1 / math.sqrt(slope_precision)
    offset = line[0] - intercept_score / intercept_precision + coupling * line[1]
    if mean > spread:
        slope = mean + _overrelaxed(rng, line[1] - mean, spread)
        line[1] = slope if slope > 0 else line[1]
    else:  # the truncation would refuse too many of those steps
        line[1] = truncated_normal(rng, mean, spread, 0.0, math.inf)
    offset = _overrelaxed(rng, offset, 1 / math.sqrt(intercept_precision))
    line[0] = intercept_score / intercept_precision - coupling * line[1] + offset


@routine
def _overrelaxed(rng: Generator, offset: float, sd: float) -> float:
    """A step to the far side of a normal's mean (Adler 1981), which undoes much of the latent values' drag."""
    return _OVERRELAXATION * offset + math.sqrt(1 - _OVERRELAXATION**2) * sd * float(rng.standard_normal())


@routine
def _rescale(
    rng: Generator,
    x: Floats,
    z: Floats,
    line: Floats,
    cuts: Floats,
    top: int,
    prior: Floats,
    pull: Floats,
    sd: float,
) -> None:
    """Multiply latent values, line and cutpoints by one factor (Liu and Sabatti 2000)."""
    square = linear = 0.0
    for i in range(len(x)):
        residual = z[i] - line[0] - line[1] * x[i]
        square += residual * residual
        linear += residual * pull[i]
    square = square / sd**2 + (line[0] / prior[1]) ** 2 + (line[1] / prior[3]) ** 2
    linear = linear / sd**2 + line[0] * prior[0] / prior[1] ** 2 + line[1] * prior[2] / prior[3] ** 2
    most = HIGHEST_CUTPOINT / cuts[top] if top > 1 else math.inf
    factor = _draw_factor(rng, len(x) + top, square, linear, most)
    line[0] *= factor
    line[1] *= factor
    for i in range(len(x)):
        z[i] *= factor
    for k in range(2, top + 1):
        cuts[k] *= factor


@routine
def _draw_factor(rng: Generator, power: int, square: float, linear: float, most: float) -> float:
    """A Metropolis step from c = 1 under c^power exp(linear c - square c²/2), for 0 < c < most.

    The proposal is a normal at the mode, which is the same wherever on the line the chain stands.
    """
    mode = (linear + math.sqrt(linear**2 + 4 * square * power)) / (2 * square)
    sd = 1.1 / math.sqrt(square + power / mode**2)
    deviate = rng.standard_normal()
    c = mode + sd * deviate
    if not 0 < c < most:
        return 1.0
    gain = power * math.log(c) + (c - 1) * (linear - 0.5 * square * (c + 1))
    gain += 0.5 * (deviate**2 - ((1 - mode) / sd) ** 2)
    return c if gain > -rng.standard_exponential() else 1.0


@routine
def _record(level_counts: Ints, lines: Floats, cutpoints: Floats, correlation: Floats, draw: Floats) -> None:
    """Intercepts, slopes, each toxicity's cutpoints from its 0 on, then the upper triangle's correlations."""
    count = len(lines)
    column = 2 * count
    for j in range(count):
        draw[j] = lines[j, 0]
        draw[count + j] = lines[j, 1]
        for k in range(1, level_counts[j] + 1):
            draw[column] = cutpoints[j, k]
            column += 1
    for a in range(count):
        for b in range(a + 1, count):
            draw[column] = correlation[a, b]
            column += 1


class Chain:
    """One Markov chain, from a scattered start."""

    def __init__(self, evidence, rng: np.random.Generator) -> None:
        count = len(evidence.level_counts)
        patients = len(evidence.x)
        self.columns = 2 * count + sum(evidence.level_counts) + count * (count - 1) // 2
        cutpoints = np.full((count, max(evidence.level_counts) + 2), np.inf)
        cutpoints[:, :2] = -np.inf, 0
        for row, levels in zip(cutpoints, evidence.level_counts, strict=True):
            row[2 : levels + 1] = np.sort(rng.uniform(0, HIGHEST_CUTPOINT / 3, levels - 1))
        seen = np.array(evidence.levels, dtype=np.int64).reshape(patients, count).T.copy()
        # The arguments of `run_sweeps`, which changes them in place.
        self._state = (
            rng,
            seen,
            np.array(evidence.followed, dtype=float),
            seen.copy(),  # the levels at the window's end
            np.array(evidence.x, dtype=float),
            np.array(evidence.level_counts, dtype=np.int64),
            np.array(evidence.prior, dtype=float).T.copy(),
            np.zeros((count, patients)),  # latent values
            np.column_stack([rng.normal(size=count), rng.exponential(size=count)]),  # intercepts and slopes
            cutpoints,
            np.eye(count),  # correlations
            np.zeros((count, patients)),  # residuals
            np.zeros(patients),  # scratch
            np.zeros((3, count, count)),  # scratch
        )

    def draw(self, count: int, thinning: int = 3) -> Floats:
        """Return (count, columns): intercepts, slopes, each toxicity's cutpoints from its 0 on, and correlations."""
        draws = np.empty((count, self.columns))
        run_sweeps(*self._state, thinning, draws)
        return draws
