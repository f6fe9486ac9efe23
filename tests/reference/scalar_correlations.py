"""Updating the correlation matrix, whose prior is uniform over the positive definite ones."""

import math

from numpy.random import Generator

from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.numerics.jit import routine


@routine
def invert(matrix: Floats, inverse: Floats) -> None:
    """Gauss-Jordan, which needs no pivoting on a positive definite matrix."""
    size = len(matrix)
    for a in range(size):
        for b in range(size):
            inverse[a, b] = matrix[a, b]
    for pivot in range(size):
        scale = 1 / inverse[pivot, pivot]
        inverse[pivot, pivot] = 1.0
        for b in range(size):
            inverse[pivot, b] *= scale
        for a in range(size):
            if a != pivot:
                factor = inverse[a, pivot]
                inverse[a, pivot] = 0.0
                for b in range(size):
                    inverse[a, b] -= factor * inverse[pivot, b]


@routine
def update_correlations(
    rng: Generator,
    residuals: Floats,
    correlation: Floats,
    precision: Floats,
    scatter: Floats,
    scratch: Floats,
) -> None:
    """Draw correlations one at a time, keeping `precision` the inverse of `correlation`."""
    size, patients = residuals.shape
    for a in range(size):
        for b in range(a + 1):
            total = 0.0
            for i in range(patients):
                total += residuals[a, i] * residuals[b, i]
            scatter[a, b] = scatter[b, a] = total
    # Beyond five toxicities a random share of the pairs takes its turn, or they would cost all the time.
    share = 4 / max(size - 1, 4)
    for a in range(size):
        for b in range(a + 1, size):
            if share == 1 or rng.random() < share:
                step = _draw_step(rng, a, b, patients, precision, scatter)
                correlation[a, b] += step
                correlation[b, a] += step
                _update_precision(a, b, step, precision, scratch)


@routine
def _draw_step(rng: Generator, a: int, b: int, patients: int, precision: Floats, scatter: Floats) -> float:
    """Slice sampling (Neal 2003) of a change in one correlation, from its whole valid range.

    The change has rank two, so the determinant's ratio and the trace's change are closed forms in it.
    """
    q_aa = precision[a, a]
    q_ab = precision[a, b]
    q_bb = precision[b, b]
    m_aa = m_ab = m_bb = 0.0  # entries of precision @ scatter @ precision
    for row in range(len(precision)):
        with_a = with_b = 0.0
        for column in range(len(precision)):
            with_a += scatter[row, column] * precision[a, column]
            with_b += scatter[row, column] * precision[b, column]
        m_aa += precision[a, row] * with_a
        m_ab += precision[a, row] * with_b
        m_bb += precision[b, row] * with_b
    root = math.sqrt(q_aa * q_bb)
    lower = -1 / (root + q_ab)
    upper = 1 / (root - q_ab)
    level = -rng.standard_exponential()
    for _ in range(200):
        step = lower + (upper - lower) * rng.random()
        ratio = (1 + step * q_ab) ** 2 - step**2 * q_aa * q_bb
        fall = (2 * step * (1 + step * q_ab) * m_ab - step**2 * (q_bb * m_aa + q_aa * m_bb)) / ratio
        if ratio > 0 and 0.5 * (fall - patients * math.log(ratio)) > level:
            return float(step)
        if step < 0:
            lower = step
        else:
            upper = step
    return 0.0


@routine
def _update_precision(a: int, b: int, step: float, precision: Floats, scratch: Floats) -> None:
    """Woodbury's identity for that change."""
    q_aa = precision[a, a]
    q_ab = precision[a, b]
    q_bb = precision[b, b]
    scale = step / ((1 + step * q_ab) ** 2 - step**2 * q_aa * q_bb)
    old_a = scratch[0]
    old_b = scratch[1]
    for row in range(len(precision)):
        old_a[row] = precision[a, row]
        old_b[row] = precision[b, row]
    for row in range(len(precision)):
        on_a = scale * (step * q_bb * old_a[row] - (1 + step * q_ab) * old_b[row])
        on_b = scale * (step * q_aa * old_b[row] - (1 + step * q_ab) * old_a[row])
        for column in range(len(precision)):
            precision[row, column] += on_a * old_a[column] + on_b * old_b[column]
