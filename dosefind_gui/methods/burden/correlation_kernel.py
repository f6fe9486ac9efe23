"""Updating the correlation matrix, whose prior is uniform over the positive definite ones."""

import math

from dosefind_gui.methods.burden.state_kernel import State
from dosefind_gui.numerics.jit import inlined, routine
from dosefind_gui.numerics.lane_math_kernel import log
from dosefind_gui.numerics.lanes_kernel import Lanes, Mask, Table, any_lane, greater, spread, sqrt, uniform, where

_MAX_PRECISION = 1e4  # a matrix nearer to singular is refused, as single precision could not invert it


@routine
def refresh_precision(state: State, size: int) -> None:
    """Invert the correlations afresh. A chain that rounding has led out of the valid ones takes back its last steps."""
    is_valid = _invert(state.correlation, state.precision, size)
    for a in range(size):
        for b in range(size):
            state.correlation[a][b] = where(is_valid, state.correlation[a][b], state.last_valid[a][b])
            state.last_valid[a][b] = state.correlation[a][b]
    if any_lane(~is_valid):
        _invert(state.correlation, state.precision, size)


@routine
def _invert(matrix: Table, inverse: Table, size: int) -> Mask:
    """Invert by Gauss-Jordan, and return where the matrix is positive definite. Only there is no pivoting needed."""
    is_valid = matrix[0][0] > 0
    for a in range(size):
        for b in range(size):
            inverse[a][b] = matrix[a][b]
    for pivot in range(size):
        is_valid = is_valid & (inverse[pivot][pivot] > 0.5 / _MAX_PRECISION)
        scale = 1 / inverse[pivot][pivot]
        inverse[pivot][pivot] = 1.0
        for b in range(size):
            inverse[pivot][b] *= scale
        for a in range(size):
            if a != pivot:
                factor = inverse[a][pivot]
                inverse[a][pivot] = 0.0
                for b in range(size):
                    inverse[a][b] -= factor * inverse[pivot][b]
    return is_valid


@routine
def update_correlations(state: State, size: int, patients: int, sweep: int) -> None:
    """Give some of the correlations a Metropolis step. They take turns, or they would cost all the time."""
    for a in range(size):
        for b in range(a + 1):
            products = spread(0.0)
            for i in range(patients):
                products += state.residuals[a][i] * state.residuals[b][i]
            state.scatter[a][b] = products
            state.scatter[b][a] = products
    period = max(size // 2, 1)
    reach = min(1.0, 2 / math.sqrt(patients + 3))  # as a share of half the valid range
    turn = sweep
    for a in range(size):
        for b in range(a + 1, size):
            turn += 1
            if turn % period == 0:
                _take_step(state, size, a, b, _accepted_step(state, size, a, b, patients, reach))


@inlined
def _accepted_step(state: State, size: int, a: int, b: int, patients: int, reach: float) -> Lanes:
    """Return the change in one correlation, which is 0 where it is refused.

    The change has rank two, so the determinant's ratio and the trace's change are closed forms in it.
    """
    precision = state.precision
    q_aa = precision[a][a]
    q_ab = precision[a][b]
    q_bb = precision[b][b]
    half_range = sqrt(q_aa * q_bb) / (q_aa * q_bb - q_ab * q_ab)
    step = reach * half_range * (2 * uniform(state.random) - 1)
    threshold = log(uniform(state.random))
    m_aa = m_ab = m_bb = spread(0.0)  # entries of precision @ scatter @ precision
    for row in range(size):
        with_a = with_b = spread(0.0)
        for column in range(size):
            with_a += state.scatter[row][column] * precision[a][column]
            with_b += state.scatter[row][column] * precision[b][column]
        m_aa += precision[a][row] * with_a
        m_ab += precision[a][row] * with_b
        m_bb += precision[b][row] * with_b
    lead = 1 + step * q_ab
    ratio = lead * lead - step * step * q_aa * q_bb
    fall = step * (2 * lead * m_ab - step * (q_bb * m_aa + q_aa * m_bb)) / ratio
    gain = 0.5 * (fall - patients * log(greater(ratio, 1e-10)))
    return where((ratio > 1e-10) & (gain > threshold), step, 0.0)


@inlined
def _take_step(state: State, size: int, a: int, b: int, step: Lanes) -> None:
    """Change the correlation, and its inverse by Woodbury's identity."""
    precision = state.precision
    old_a = state.spare[0]
    old_b = state.spare[1]
    on_a = state.spare[2]
    on_b = state.spare[3]
    q_aa = precision[a][a]
    q_bb = precision[b][b]
    lead = 1 + step * precision[a][b]
    scale = step / (lead * lead - step * step * q_aa * q_bb)
    is_safe = abs(step) > 0
    for row in range(size):
        old_a[row] = precision[a][row]
        old_b[row] = precision[b][row]
        on_a[row] = scale * (step * q_bb * old_a[row] - lead * old_b[row])
        on_b[row] = scale * (step * q_aa * old_b[row] - lead * old_a[row])
        diagonal = precision[row][row] + on_a[row] * old_a[row] + on_b[row] * old_b[row]
        is_safe = is_safe & (diagonal > 0.5) & (diagonal < _MAX_PRECISION)  # but for rounding, it is 1 or more
    for row in range(size):
        from_a = where(is_safe, on_a[row], 0.0)
        from_b = where(is_safe, on_b[row], 0.0)
        for column in range(row + 1):
            entry = precision[row][column] + from_a * old_a[column] + from_b * old_b[column]
            precision[row][column] = entry
            precision[column][row] = entry
    state.correlation[a][b] += where(is_safe, step, 0.0)
    state.correlation[b][a] = state.correlation[a][b]
