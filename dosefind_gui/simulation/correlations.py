"""Correlations between the latent values of toxicities."""

import math

import numpy as np

from dosefind_gui.numerics.arrays import Floats

Correlations = tuple[tuple[int, int, float], ...]  # two toxicities, the earlier first, and their correlation

_MIN_EIGENVALUE = 0.01


def from_concordance(probability: float) -> float:
    """Return the correlation that a concordance implies, through Kendall's tau.

    The concordance is the chance that, of two patients, the one who is worse in one toxicity is worse in the other.
    """
    return math.sin((2 * probability - 1) * math.pi / 2)


def concordance(correlation: float) -> float:
    """Return the concordance that a correlation implies."""
    return math.asin(correlation) / math.pi + 0.5


def correlation_matrix(size: int, correlations: Correlations) -> Floats:
    """Return the matrix for so many toxicities. Pairs that are not listed are uncorrelated."""
    matrix = np.eye(size)
    for first, second, value in correlations:
        matrix[first, second] = matrix[second, first] = value
    return matrix


def is_positive_definite(matrix: Floats) -> bool:
    """Return whether the correlations can all hold at once."""
    return bool(np.linalg.eigvalsh(matrix)[0] > 1e-9)


def nearest_valid(size: int, correlations: Correlations) -> Correlations:
    """Return the nearest positive definite correlations, by Higham's (2002) alternating projections."""
    matrix = correlation_matrix(size, correlations)
    correction = np.zeros((size, size))
    for _ in range(300):
        start = matrix - correction
        values, vectors = np.linalg.eigh(start)
        matrix = vectors * values.clip(min=_MIN_EIGENVALUE) @ vectors.T
        correction = matrix - start
        np.fill_diagonal(matrix, 1)
    pairs = ((a, b, round(float(matrix[a, b]), 3)) for a in range(size) for b in range(a + 1, size))
    return tuple(pair for pair in pairs if pair[2])
