"""A posterior seen through one set of weights."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from dosefind_gui.design.outcomes import Weights
from dosefind_gui.methods.burden.curve_kernel import add_burdens
from dosefind_gui.methods.burden.posterior import BLOCK, CHAINS, Posterior
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.numerics.lane_arrays import lane_array


@lru_cache(maxsize=8)
def weight_steps(weights: Weights) -> tuple[Floats, float]:
    """Return what each level weighs more than the one below it, in units of the heaviest weight, and that weight."""
    heaviest = max(of_levels[-1] for of_levels in weights)
    return np.concatenate([np.diff(of_levels, prepend=0.0) for of_levels in weights]) / heaviest, heaviest


class BurdenDraws:
    """Draws of the expected burden at each dose, extended block by block."""

    def __init__(self, posterior: Posterior, x: Floats, weights: Weights) -> None:
        self.posterior = posterior
        self.x = x
        self._steps, self._unit = weight_steps(weights)
        self.weight_steps = self._steps * self._unit
        self.blocks = 0
        self._values = np.empty((len(x), 0, CHAINS))
        self._risk_sums = np.zeros((len(self._steps), len(x)))

    @property
    def values(self) -> Floats:
        """The draws: (doses, chains, draws)."""
        return self._values.transpose(0, 2, 1)

    @property
    def pooled(self) -> Floats:
        """The draws of all chains: (doses, draws)."""
        return self._values.reshape(len(self.x), -1)

    @property
    def risks(self) -> Floats:
        """The posterior mean of P(level or worse): (levels of all toxicities, doses)."""
        return self._risk_sums / (self.blocks * CHAINS * BLOCK)

    def extend_to(self, blocks: int, checkpoint: Callable[[], None]) -> None:
        """Go on until there are this many blocks."""
        level_counts = np.array(self.posterior.evidence.level_counts, dtype=np.int64)
        parts = [self._values]
        for index in range(self.blocks, blocks):
            checkpoint()
            burdens = lane_array(len(self.x), BLOCK)
            risk_sums = lane_array(*self._risk_sums.shape)
            add_burdens(self.posterior.block(index), self.x, level_counts, self._steps, burdens, risk_sums)
            self._risk_sums += risk_sums.sum(axis=2, dtype=float)
            parts.append(self._unit * burdens.astype(float))
        self._values = np.concatenate(parts, axis=1)
        self.blocks = blocks
