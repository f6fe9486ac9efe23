"""Draws of the ordinal model's parameters, seen through the tolerances."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from dosefind_gui.numerics import normal
from dosefind_gui.numerics.arrays import Floats


class ToleranceDraws:
    """`parameters` is (chains, draws, parameters): the intercept, the slope, and each cutpoint after the first."""

    def __init__(self, tolerances: Sequence[float], parameters: Floats) -> None:

        self.parameters = parameters
        self.slope = parameters[:, :, 1]
        intercept = parameters[:, :, 0]
        cutpoints = parameters[:, :, 2:].transpose(2, 0, 1)
        # Both are (levels, chains, draws): the probit of P(level or worse) at x = 0, and how far it may still rise.
        self.heights = np.concatenate([intercept[None], intercept - cutpoints])
        self.room = normal.quantile(tolerances)[:, None, None] - self.heights
        self.level_mtds = self.room.sum(axis=(1, 2)) / self.slope.sum()
        self.binding = int(self.level_mtds.argmin())  # counted from 0
        self.mtd_x = float(self.level_mtds[self.binding])

    @cached_property
    def mtds(self) -> Floats:
        """Each draw's overall MTD: (chains, draws)."""
        return self.room.min(axis=0) / self.slope

    @property
    def mtd_deviations(self) -> Floats:
        """The estimated MTD is a ratio of means. These over the mean slope are its linear part, with its error."""
        return self.room[self.binding] - self.mtd_x * self.slope

    def is_unsafe(self, level: int, lowest_x: Floats, limit: float | None) -> Floats:
        """Return whether each draw is one that the safety stop watches for, as 0 or 1. `level` counts from 1."""
        if limit is None:
            return (self.mtds < lowest_x).astype(float)
        return (self.risks(level - 1, lowest_x)[0] > limit).astype(float)

    def risks(self, level: int, x: Floats) -> Floats:
        """Return P(level or worse), for a level counted from 0: (doses, chains, draws)."""
        return normal.cdf(self.heights[level] + x[:, None, None] * self.slope)
