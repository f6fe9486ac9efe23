"""Drawing one toxicity's latent values (Albert and Chib 1993), each within its patient's level."""

from dosefind_gui.methods.burden.state_kernel import Patients, State
from dosefind_gui.numerics.jit import inlined, routine
from dosefind_gui.numerics.lane_math_kernel import (
    FAR,
    TAIL_START,
    depth,
    exp2,
    log2_between,
    normal_cdf,
    quantile_at,
    truncated_normal,
)
from dosefind_gui.numerics.lanes_kernel import Lanes, any_lane, greater, lesser, spread, sqrt, uniform, where


@routine
def condition_on_others(state: State, patients: Patients, j: int) -> Lanes:
    """Work out how far the other toxicities move each patient's latent mean, and return the sd that is left."""
    variance = 1 / state.precision[j][j]
    pull = state.pull
    for i in range(len(patients.x)):
        pull[i] = 0.0
    for other in range(len(patients.level_counts)):
        if other != j:
            weight = -state.precision[j][other] * variance
            residuals = state.residuals[other]
            for i in range(len(patients.x)):
                pull[i] += weight * residuals[i]
    return sqrt(variance)


@routine
def draw_latent(state: State, patients: Patients, j: int, sd: Lanes) -> None:
    """Draw by inverting Φ, in three passes. Those who are pending, or far in a tail, are then drawn with more care."""
    count = len(patients.x)
    cuts = state.cutpoints[j]
    means = state.latent
    probabilities = state.spare[0]
    depths = state.spare[1]
    signed_sds = state.spare[2]
    nearest_ends = state.spare[3]
    scale = 1 / sd
    intercept = state.intercepts[j]
    slope = state.slopes[j]
    furthest = spread(0.0)
    for i in range(count):
        level = patients.levels[i, j]
        mean = intercept + slope * state.x[i] + state.pull[i]
        near = (cuts[level + 1] - mean) * scale
        below = spread(0.0)
        signed_sd = sd
        if level:  # mirror the interval into the lower tail, where Φ keeps its digits
            far = (cuts[level] - mean) * scale
            is_above = near + far > 0
            below = normal_cdf(where(is_above, -near, far))
            near = where(is_above, -far, near)
            signed_sd = where(is_above, -sd, sd)
        probabilities[i] = below + uniform(state.random) * (normal_cdf(near) - below)
        means[i] = mean
        signed_sds[i] = signed_sd
        nearest_ends[i] = near
        furthest = lesser(furthest, near)
    has_a_tail = any_lane(furthest < -TAIL_START)
    for i in range(count):
        depths[i] = depth(probabilities[i])
    for i in range(count):
        level = patients.levels[i, j]
        mean = means[i]
        if patients.followed[i] < 1 and level < patients.level_counts[j]:
            state.latent[i] = _draw_pending(state, mean, sd, cuts[level], cuts[level + 1], patients.followed[i])
        elif has_a_tail and any_lane(nearest_ends[i] < -TAIL_START):
            state.latent[i] = truncated_normal(state.random, mean, sd, cuts[level], cuts[level + 1])
        else:
            value = mean + signed_sds[i] * quantile_at(probabilities[i], depths[i])
            state.latent[i] = lesser(greater(value, cuts[level]), cuts[level + 1])


@inlined
def _draw_pending(state: State, mean: Lanes, sd: Lanes, lower: Lanes, upper: Lanes, followed: float) -> Lanes:
    """Pick the level seen, with weight 1, or all that is above it, with weight 1 − followed. Then draw in that."""
    far = (upper - mean) / sd
    log_odds = log2_between(far, spread(FAR)) - log2_between((lower - mean) / sd, far)
    stays = uniform(state.random) * (1 + (1 - followed) * exp2(lesser(log_odds, 60.0))) < 1
    return truncated_normal(state.random, mean, sd, where(stays, lower, upper), where(stays, upper, FAR))


@routine
def summarize_levels(state: State, patients: Patients, j: int) -> None:
    """Count each level's patients, and find their lowest and highest latent values."""
    top = patients.level_counts[j]
    cuts = state.cutpoints[j]
    for level in range(top + 1):
        state.members[level] = 0.0
        state.lowest[level] = FAR
        state.highest[level] = -FAR
    highest_without = spread(-FAR)  # most patients have no level, and of them only this is needed
    for i in range(len(patients.x)):
        z = state.latent[i]
        seen = patients.levels[i, j]
        if patients.followed[i] == 1 and seen == 0:
            highest_without = greater(highest_without, z)
            continue
        if patients.followed[i] == 1:
            state.members[seen] += 1
            state.lowest[seen] = lesser(state.lowest[seen], z)
            state.highest[seen] = greater(state.highest[seen], z)
            continue
        is_unplaced = z < FAR
        for level in range(seen, top + 1):
            is_here = is_unplaced & ~(z > cuts[level + 1])
            is_unplaced = is_unplaced & ~is_here
            state.members[level] += where(is_here, 1.0, 0.0)
            state.lowest[level] = lesser(state.lowest[level], where(is_here, z, FAR))
            state.highest[level] = greater(state.highest[level], where(is_here, z, -FAR))
    state.highest[0] = greater(state.highest[0], highest_without)
