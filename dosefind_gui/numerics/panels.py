"""Gauss-Legendre quadrature on panels, which can also integrate up to a boundary inside a panel."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import NDArray

from dosefind_gui.numerics.arrays import Floats

ORDER = 8
UNIT_NODES, UNIT_WEIGHTS = np.polynomial.legendre.leggauss(ORDER)
# Column j holds the polynomial in s that gives the share of node j's weight that lies below s.
_SHARE_BELOW = polynomial.polyint(np.linalg.inv(polynomial.polyvander(UNIT_NODES, ORDER - 1)), lbnd=-1) / UNIT_WEIGHTS


@dataclass(frozen=True)
class Panels:
    """Panels along several lines, in order. Each array has an entry per panel."""

    line: NDArray[np.int64]
    middle: Floats
    half_width: Floats

    @classmethod
    def along(cls, points: Floats, densities: Floats) -> "Panels":
        """Return panels along each line.

        `points` is (lines, n), rising along each line. `densities` is (lines, n - 1): how many panels each step needs.
        """
        lengths = densities.sum(axis=1)
        counts = np.ceil(lengths).astype(np.int64)
        line = np.repeat(np.arange(len(points)), counts)
        position = np.arange(len(line)) - np.repeat(np.cumsum(counts) - counts, counts)
        # Lines are laid end to end with a gap between them, so that one interpolation serves all.
        progress = np.cumsum(np.pad(densities, ((0, 0), (1, 0))), axis=1) / lengths[:, None]
        progress += 2 * np.arange(len(points))[:, None]
        left, right = (
            np.interp(2 * line + (position + side) / counts[line], progress.ravel(), points.ravel()) for side in (0, 1)
        )
        right = np.clip(right, left, points[line, -1])
        return cls(line, (left + right) / 2, np.maximum((right - left) / 2, 1e-300))

    @property
    def nodes(self) -> Floats:
        """The points at which to evaluate: (panels, ORDER)."""
        return self.middle[:, None] + self.half_width[:, None] * UNIT_NODES

    @property
    def weights(self) -> Floats:
        """The weight of each node."""
        return self.half_width[:, None] * UNIT_WEIGHTS

    def share_below(self, cuts: Floats) -> Floats:
        """Return an indicator of lying below the cuts that integrates exactly: (..., nodes), for cuts (..., lines)."""
        shares: Floats = polynomial.polyvander(self._within(cuts), ORDER) @ _SHARE_BELOW
        return shares.reshape(*cuts.shape[:-1], -1)

    def accumulate(self, mass: Floats) -> Floats:
        """Return the nodes' mass, which is (..., nodes), in the form that `mass_below` takes."""
        return np.moveaxis(mass.reshape(*mass.shape[:-1], -1, ORDER) @ _SHARE_BELOW.T, -1, 0).copy()

    def mass_below(self, accumulated: Floats, cuts: Floats, reversed: NDArray[np.bool_]) -> Floats:
        """Return the mass below the cuts. On the lines that are `reversed`, it is the mass above that counts."""
        below = polynomial.polyval(self._within(cuts), accumulated, tensor=False)
        if reversed.any():
            below = np.where(reversed[..., self.line], accumulated.sum(axis=0) - below, below)
        return below.sum(axis=-1)

    def _within(self, cuts: Floats) -> Floats:
        offset = cuts[..., self.line] - self.middle
        return np.minimum(np.maximum(offset, -self.half_width), self.half_width) / self.half_width
