"""The state of sixteen chains for one trial's patients, a chain in each lane, and where they start.

There are J toxicities and n patients. Row j of `cutpoints` is −∞, 0, the free cutpoints and +∞, so that level k lies
between entries k and k + 1. A pending patient has shown some level in a share of the window. Their level at its end is
whichever their latent value lies in, and can differ from chain to chain.
"""

import math
from typing import NamedTuple

from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.numerics.jit import inlined, routine
from dosefind_gui.numerics.lane_arrays import LaneArray, lane_array
from dosefind_gui.numerics.lane_math_kernel import FAR, exp2, log2, normal_quantile, truncated_normal
from dosefind_gui.numerics.lanes_kernel import Row, Table, as_table, greater, lesser, spread, start_streams, uniform

HIGHEST_CUTPOINT = 10.0


class Patients(NamedTuple):
    """One trial's patients, and the model of them."""

    x: Floats  # (n,)
    levels: Ints  # (n, J), so far
    followed: Floats  # (n,): the share of the window, which is 1 for an evaluated patient
    level_counts: Ints  # (J,)
    prior: Floats  # (J, 4): the intercept's mean and sd, and the slope's


class State(NamedTuple):
    """Views of the chains' memory."""

    random: Row
    intercepts: Row  # (J,)
    slopes: Row  # (J,)
    cutpoints: Table  # (J, levels + 2)
    correlation: Table  # (J, J)
    precision: Table  # (J, J): its inverse
    last_valid: Table  # (J, J): the correlations when they were last inverted
    residuals: Table  # (J, n): the latent values, less their lines
    x: Row  # (n,)
    # The distribution of each intercept given all else, as of its last draw.
    intercept_means: Row  # (J,)
    intercept_variances: Row  # (J,)
    # Of the toxicity that is being updated.
    latent: Row  # (n,)
    pull: Row  # (n,): how far the other toxicities move each patient's latent mean
    members: Row  # (levels + 1,): the patients in each level
    lowest: Row  # (levels + 1,): their lowest latent value
    highest: Row  # (levels + 1,): and their highest
    # Room to work in.
    scatter: Table  # (J, J)
    spare: Table  # (4, n or J)


_ROWS = 15  # those of `State` that are single, and the spare ones


def state_memory(patients: int, level_counts: Ints) -> LaneArray:
    """Return the memory for the state of chains that have at most so many patients."""
    toxicities = len(level_counts)
    return lane_array(_ROWS + 6 * toxicities, max(patients, toxicities, int(level_counts.max()) + 2, 4))


@inlined
def state_in(memory: LaneArray, toxicities: int) -> State:
    """Return the views of this memory."""
    rows = as_table(memory)
    return State(
        random=rows[0],
        intercepts=rows[1],
        slopes=rows[2],
        x=rows[3],
        intercept_means=rows[4],
        intercept_variances=rows[5],
        latent=rows[6],
        pull=rows[7],
        members=rows[8],
        lowest=rows[9],
        highest=rows[10],
        spare=as_table(memory[11:]),
        cutpoints=as_table(memory[_ROWS:]),
        correlation=as_table(memory[_ROWS + toxicities :]),
        precision=as_table(memory[_ROWS + 2 * toxicities :]),
        scatter=as_table(memory[_ROWS + 3 * toxicities :]),
        residuals=as_table(memory[_ROWS + 4 * toxicities :]),
        last_valid=as_table(memory[_ROWS + 5 * toxicities :]),
    )


@inlined
def centre_and_spread(x: Floats) -> tuple[float, float]:
    """Return the mean of x, and its sum of squares about that mean."""
    centre = 0.0
    for value in x:
        centre += value
    centre /= max(len(x), 1)
    squares = 0.0
    for value in x:
        squares += (value - centre) ** 2
    return centre, squares


@routine
def start_chains(state: State, patients: Patients, seed: int) -> None:
    """Start with no correlation, with slopes from the prior, and with the other parameters near the observed rates."""
    start_streams(state.random, seed)
    for i in range(len(patients.x)):
        state.x[i] = patients.x[i]
    for j in range(len(patients.level_counts)):
        for other in range(len(patients.level_counts)):
            state.correlation[j][other] = 1.0 if other == j else 0.0
        for i in range(len(patients.x)):
            state.residuals[j][i] = 0.0
        _start_toxicity(state, patients, j)


@routine
def _start_toxicity(state: State, patients: Patients, j: int) -> None:
    count = len(patients.x)
    prior = patients.prior[j]
    centre, squares = centre_and_spread(patients.x)
    slope = truncated_normal(state.random, spread(prior[2]), spread(prior[3]), spread(0.0), spread(FAR))
    if squares > 0:  # a vague prior's slope would put the patients far from their levels
        slope = lesser(slope, 1.5 * math.sqrt(count / squares))
    height = normal_quantile(spread(_smoothed_rate(patients, j, 1)))
    state.slopes[j] = slope
    state.intercepts[j] = height - slope * centre if count else spread(prior[0])

    top = patients.level_counts[j]
    cuts = state.cutpoints[j]
    cuts[0] = -FAR
    cuts[1] = 0.0
    cuts[top + 1] = FAR
    for k in range(2, top + 1):
        room = HIGHEST_CUTPOINT - cuts[k - 1]
        rate = _smoothed_rate(patients, j, k)
        if rate * (count + 1) > 1:  # someone has had the level
            step = lesser(greater(height - normal_quantile(spread(rate)) - cuts[k - 1], 0.05), room / 2)
        else:  # the least of the uniform cutpoints that are left
            step = room * (1 - exp2(log2(uniform(state.random)) / (top - k + 1)))
        cuts[k] = cuts[k - 1] + step


@inlined
def _smoothed_rate(patients: Patients, j: int, level: int) -> float:
    reached = 0
    for i in range(len(patients.x)):
        reached += patients.levels[i, j] >= level
    return (reached + 0.5 / level) / (len(patients.x) + 1)
