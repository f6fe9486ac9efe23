"""One sweep of the Markov chain: a Gibbs sampler on latent values, with joint moves that speed its mixing."""

import math

from dosefind_gui.methods.burden.correlation_kernel import refresh_precision, update_correlations
from dosefind_gui.methods.burden.latent_kernel import condition_on_others, draw_latent, summarize_levels
from dosefind_gui.methods.burden.state_kernel import HIGHEST_CUTPOINT, Patients, State, centre_and_spread
from dosefind_gui.numerics.jit import inlined, routine
from dosefind_gui.numerics.lane_math_kernel import FAR, log, normal_quantile, truncated_normal
from dosefind_gui.numerics.lanes_kernel import Lanes, Row, any_lane, greater, lesser, spread, sqrt, uniform, where

_OVERRELAXATION = -0.95
_PLAIN_SWEEPS = 2  # at the start, whose distance from the posterior overrelaxation would only carry along


@routine
def sweep(state: State, patients: Patients, number: int) -> None:
    """Update every parameter once. The joint moves mix as well when they take turns, by the sweep's number."""
    toxicities = len(patients.level_counts)
    centre, squares = centre_and_spread(patients.x)
    relaxation = _OVERRELAXATION if number >= _PLAIN_SWEEPS else 0.0
    if number % 4 == 0:  # in between it is updated, and gathers rounding error
        refresh_precision(state, toxicities)
    for j in range(toxicities):
        sd = condition_on_others(state, patients, j)
        draw_latent(state, patients, j, sd)
        summarize_levels(state, patients, j)
        _draw_cutpoints(state, j, patients.level_counts[j])
        if not rescales(number):
            _shift(state, patients, j)
            _stretch_gaps(state, patients, j, sd)
        _draw_line(state, patients, j, sd, centre, squares, relaxation)
        residuals = state.residuals[j]
        for i in range(len(patients.x)):
            residuals[i] = state.latent[i] - state.intercepts[j] - state.slopes[j] * state.x[i]
        if rescales(number):
            _rescale(state, patients, j, sd)
    update_correlations(state, toxicities, len(patients.x), number)


@inlined
def rescales(number: int) -> bool:
    """Say whether this sweep ends each toxicity's turn by rescaling it."""
    return number % 2 == 1


@inlined
def _draw_cutpoints(state: State, j: int, top: int) -> None:
    """Each is uniform between the latent values and the cutpoints on either side of it."""
    cuts = state.cutpoints[j]
    for k in range(2, top + 1):
        lower = greater(cuts[k - 1], state.highest[k - 1])
        upper = lesser(lesser(cuts[k + 1], HIGHEST_CUTPOINT), state.lowest[k])
        cuts[k] = lower + (upper - lower) * uniform(state.random)


@inlined
def _shift(state: State, patients: Patients, j: int) -> None:
    """Move the intercept with all latent values: a long step for a toxicity that few have had."""
    cuts = state.cutpoints[j]
    lower = spread(-FAR)
    upper = spread(FAR)
    for level in range(patients.level_counts[j] + 1):
        lower = greater(lower, cuts[level] - state.lowest[level])
        upper = lesser(upper, cuts[level + 1] - state.highest[level])
    prior = patients.prior[j]
    step = truncated_normal(state.random, prior[0] - state.intercepts[j], spread(prior[1]), lower, upper)
    state.intercepts[j] += step
    for i in range(len(patients.x)):
        state.latent[i] += step


@inlined
def _stretch_gaps(state: State, patients: Patients, j: int, sd: Lanes) -> None:
    """Widen or narrow each level, carrying its latent values along: alone, a cutpoint moves by only 1/n."""
    top = patients.level_counts[j]
    cuts = state.cutpoints[j]
    z = state.latent
    insides = state.spare[0]
    for k in range(1, top):
        members = state.members[k]
        if not any_lane(members > 0):
            continue
        gap = cuts[k + 1] - cuts[k]
        square = spread(0.0)
        linear = spread(0.0)
        for i in range(len(patients.x)):
            if patients.levels[i, j] >= k or patients.followed[i] < 1:
                inside = lesser(greater(z[i] - cuts[k], 0.0), gap)
                mean = state.intercepts[j] + state.slopes[j] * state.x[i] + state.pull[i]
                square += inside * inside
                linear += inside * (inside - z[i] + mean)
                insides[i] = inside
        weight = 1 / (sd * sd)
        most = 1 + (HIGHEST_CUTPOINT - cuts[top]) / gap
        growth = where(
            members > 0, _draw_factor(state.random, members, square * weight, linear * weight, most) - 1, 0.0
        )
        for i in range(len(patients.x)):
            if patients.levels[i, j] >= k or patients.followed[i] < 1:
                z[i] += growth * insides[i]
        for above in range(k + 1, top + 1):
            cuts[above] += growth * gap


@inlined
def _draw_line(
    state: State, patients: Patients, j: int, sd: Lanes, centre: float, squares: float, relaxation: float
) -> None:
    """Draw the slope from its truncated marginal, and then the intercept given the slope.

    Both step to the far side of their mean (Adler 1981), which undoes much of the latent values' drag.
    """
    count = len(patients.x)
    prior = patients.prior[j]
    sum_y = spread(0.0)
    sum_xy = spread(0.0)  # about the centre of x
    for i in range(count):
        y = state.latent[i] - state.pull[i]
        sum_y += y
        sum_xy += (state.x[i] - centre) * y
    weight = 1 / (sd * sd)
    prior_precision = 1 / prior[1] ** 2
    intercept_variance = 1 / (count * weight + prior_precision)
    data_share = count * weight * intercept_variance  # of the intercept's mean, against its prior's
    surplus = sum_y / max(count, 1) - prior[0]  # of the mean latent value over that prior
    tie = data_share * prior_precision * centre  # how firmly the data and that prior together hold the slope
    slope_variance = 1 / (squares * weight + tie * centre + 1 / prior[3] ** 2)
    slope_mean = (sum_xy * weight + tie * surplus + prior[2] / prior[3] ** 2) * slope_variance
    slope_sd = sqrt(slope_variance)

    old_slope = state.slopes[j]
    fresh = math.sqrt(1 - relaxation**2)
    slope = slope_mean + relaxation * (old_slope - slope_mean) + fresh * slope_sd * _normal(state.random)
    slope = where(slope > 0, slope, old_slope)
    is_near_zero = slope_mean < slope_sd  # where the truncation would refuse too many of those steps
    if any_lane(is_near_zero):
        slope = where(
            is_near_zero, truncated_normal(state.random, slope_mean, slope_sd, spread(0.0), spread(FAR)), slope
        )

    offset = state.intercepts[j] - (prior[0] + data_share * (surplus - old_slope * centre))
    mean = prior[0] + data_share * (surplus - slope * centre)
    state.slopes[j] = slope
    state.intercepts[j] = mean + relaxation * offset + fresh * sqrt(intercept_variance) * _normal(state.random)
    state.intercept_means[j] = mean
    state.intercept_variances[j] = intercept_variance


@inlined
def _rescale(state: State, patients: Patients, j: int, sd: Lanes) -> None:
    """Multiply latent values, line and cutpoints by one factor (Liu and Sabatti 2000)."""
    top = patients.level_counts[j]
    cuts = state.cutpoints[j]
    prior = patients.prior[j]
    residuals = state.residuals[j]
    square = spread(0.0)
    linear = spread(0.0)
    for i in range(len(patients.x)):
        square += residuals[i] * residuals[i]
        linear += residuals[i] * state.pull[i]
    weight = 1 / (sd * sd)
    intercept = state.intercepts[j] * (1 / prior[1])
    slope = state.slopes[j] * (1 / prior[3])
    square = square * weight + intercept * intercept + slope * slope
    linear = linear * weight + intercept * (prior[0] / prior[1]) + slope * (prior[2] / prior[3])
    most = HIGHEST_CUTPOINT / cuts[top] if top > 1 else spread(FAR)
    factor = _draw_factor(state.random, spread(len(patients.x) + top), square, linear, most)
    state.intercepts[j] *= factor
    state.slopes[j] *= factor
    for i in range(len(patients.x)):
        residuals[i] *= factor
    for k in range(2, top + 1):
        cuts[k] *= factor


@routine
def _draw_factor(random: Row, power: Lanes, square: Lanes, linear: Lanes, most: Lanes) -> Lanes:
    """Take a Metropolis step from c = 1 under c^power exp(linear c − square c²/2), for 0 < c < most.

    The proposal is a normal at the mode, which is the same wherever on the line the chain stands.
    """
    deviate = _normal(random)
    threshold = log(uniform(random))
    mode = (linear + sqrt(linear * linear + 4 * square * power)) / (2 * square)
    sd = 1.1 / sqrt(square + power / (mode * mode))
    c = mode + sd * deviate
    way_back = (1 - mode) / sd
    gain = power * log(greater(c, 1e-10)) + (c - 1) * (linear - 0.5 * square * (c + 1))
    gain += 0.5 * (deviate * deviate - way_back * way_back)
    return where((c > 0) & (c < most) & (gain > threshold), c, 1.0)


@inlined
def _normal(random: Row) -> Lanes:
    return normal_quantile(uniform(random))
