"""Short runs, for simulated trials: each goes on only until its decision is clear."""

import math
from typing import NamedTuple

from dosefind_gui.methods.burden.state_kernel import Patients, State, start_chains, state_in
from dosefind_gui.methods.burden.sweep_kernel import sweep
from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.numerics.jit import inlined, kernel, routine
from dosefind_gui.numerics.lane_arrays import WIDTH, LaneArray
from dosefind_gui.numerics.lane_math_kernel import normal_cdf
from dosefind_gui.numerics.lanes_kernel import Lanes, Row, as_table, spread, sqrt, total, where

BURN_IN = 8  # sweeps
MIN_RECORDS = 4  # each after two more sweeps
MAX_RECORDS = 100
_LOOK_EVERY = 2  # records
_CLEAR_WIDTH = 2.5  # standard errors from a tie at first. It shrinks to nothing as the records run out.


class DataSets(NamedTuple):
    """The patients of several trials, each of which has its first `sizes` places filled."""

    x: Floats  # (sets, n)
    levels: Ints  # (sets, n, J)
    followed: Floats  # (sets, n)
    sizes: Ints  # (sets,)
    seeds: Ints  # (sets,)
    caps: Ints  # (sets,): no dose above this can be given, so a tie up there does not matter


class Question(NamedTuple):
    """What the design asks of a fit. A threshold of 0 stands for a rule that is off."""

    x: Floats  # (doses,)
    weight_steps: Floats  # what each level weighs more than the one below it
    target: float
    safety_limit: float
    safety_threshold: float
    overdose_threshold: float
    multiplier: int  # of the usual numbers of sweeps


class Answers(NamedTuple):
    """What is found for each data set."""

    estimates: Floats  # (sets, doses)
    overdose: Floats  # (sets, doses), if that rule is on
    unsafe: Floats  # (sets,): P(the lowest dose is over the safety limit), if that rule is on
    draws: LaneArray  # (sets × doses, records): the burden's first draws, for as many records as it has room for


class _Sums(NamedTuple):
    """Each chain's sums over its records."""

    burdens: Row  # (doses,)
    overdose: Row  # (doses,)
    unsafe: Row  # (1,)


@kernel
def fit_data_sets(
    sets: DataSets,
    level_counts: Ints,
    prior: Floats,
    asked: Question,
    found: Answers,
    memory: LaneArray,
    room: LaneArray,
) -> None:
    """Fit each data set in turn. `memory` holds the chains, and `room` (3, doses) their sums."""
    state = state_in(memory, len(level_counts))
    sums = _Sums(as_table(room)[0], as_table(room)[1], as_table(room)[2])
    doses = len(asked.x)
    for index in range(len(sets.sizes)):
        size = sets.sizes[index]
        patients = Patients(
            sets.x[index, :size], sets.levels[index, :size], sets.followed[index, :size], level_counts, prior
        )
        start_chains(state, patients, sets.seeds[index])
        draws = found.draws[index * doses : (index + 1) * doses]
        count = WIDTH * _run(state, patients, asked, sets.caps[index], sums, draws)
        for dose in range(doses):
            found.estimates[index, dose] = total(sums.burdens[dose]) / count
            found.overdose[index, dose] = total(sums.overdose[dose]) / count
        found.unsafe[index] = total(sums.unsafe[0]) / count


@routine
def _run(state: State, patients: Patients, asked: Question, cap: int, sums: _Sums, draws: LaneArray) -> int:
    """Add records to the sums until they are enough, and return their number."""
    for dose in range(len(asked.x)):
        sums.burdens[dose] = 0.0
        sums.overdose[dose] = 0.0
    sums.unsafe[0] = 0.0
    burn_in = BURN_IN * asked.multiplier
    for number in range(burn_in + 1):
        sweep(state, patients, number)
    fewest = max(MIN_RECORDS * asked.multiplier, draws.shape[1])
    most = MAX_RECORDS * asked.multiplier
    if asked.overdose_threshold > 0:  # a probability is harder to estimate than a mean
        most *= 4
    for records in range(1, most):
        _add_mean_burdens(state, patients.level_counts, asked, sums.burdens)
        _count_excesses(state, patients.level_counts, asked, sums, draws, records - 1)
        width = _CLEAR_WIDTH * (1 - records / (most - 1))
        if records >= fewest and records % _LOOK_EVERY == 0 and _is_clear(asked, cap, sums, records, width):
            break
        sweep(state, patients, burn_in + 2 * records - 1)
        sweep(state, patients, burn_in + 2 * records)
    return records


@inlined
def _add_mean_burdens(state: State, level_counts: Ints, asked: Question, sums: Row) -> None:
    """Add each dose's burden with the intercept integrated out. That holds only after a sweep with no rescaling."""
    level = 0
    for j in range(len(level_counts)):
        scale = 1 / sqrt(1 + state.intercept_variances[j])
        slope = state.slopes[j] * scale
        for k in range(1, level_counts[j] + 1):
            offset = (state.intercept_means[j] - state.cutpoints[j][k]) * scale
            for dose in range(len(asked.x)):
                sums[dose] += asked.weight_steps[level] * normal_cdf(offset + slope * asked.x[dose])
            level += 1


@inlined
def _count_excesses(
    state: State, level_counts: Ints, asked: Question, sums: _Sums, draws: LaneArray, record: int
) -> None:
    """Count the draws that are over the limits which the rules watch."""
    is_kept = record < draws.shape[1]
    needs_all = asked.overdose_threshold > 0 or is_kept
    for dose in range(len(asked.x) if needs_all else int(asked.safety_threshold > 0)):
        burden = spread(0.0)
        level = 0
        for j in range(len(level_counts)):
            height = state.intercepts[j] + state.slopes[j] * asked.x[dose]
            for k in range(1, level_counts[j] + 1):
                burden += asked.weight_steps[level] * normal_cdf(height - state.cutpoints[j][k])
                level += 1
        sums.overdose[dose] += where(burden > asked.target, 1.0, 0.0)
        if dose == 0:
            sums.unsafe[0] += where(burden > asked.safety_limit, 1.0, 0.0)
        if is_kept:
            as_table(draws)[dose][record] = burden


@inlined
def _is_clear(asked: Question, cap: int, sums: _Sums, records: int, width: float) -> bool:
    """Say whether every comparison that could change the decision is far enough from a tie."""
    for dose in range(cap):
        midpoint = (sums.burdens[dose] + sums.burdens[dose + 1]) * (0.5 / records)
        if _is_near(midpoint, asked.target, width, 0.0):
            return False
    if asked.safety_threshold > 0 and _is_share_near(sums.unsafe[0], records, asked.safety_threshold, width):
        return False
    for dose in range(1, cap + 1 if asked.overdose_threshold > 0 else 0):
        if _is_share_near(sums.overdose[dose], records, asked.overdose_threshold, width):
            return False
    return True


@inlined
def _is_share_near(counts: Lanes, records: int, threshold: float, width: float) -> bool:
    """Chains that all agree show no error, so it is taken as at least that of independent draws."""
    return _is_near(counts / records, threshold, width, threshold * (1 - threshold) / records)


@routine
def _is_near(means: Lanes, value: float, width: float, least_variance: float) -> bool:
    mean = total(means) / WIDTH
    variance = max(total((means - mean) * (means - mean)) / (WIDTH - 1), least_variance)
    return abs(mean - value) < width * math.sqrt(variance / WIDTH)
