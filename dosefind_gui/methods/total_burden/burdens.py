"""A posterior seen through one set of weights."""

from collections.abc import Callable

import numpy as np

from dosefind_gui.design.base import Floats
from dosefind_gui.design.outcomes import Weights
from dosefind_gui.methods.total_burden.curve_kernel import add_burdens
from dosefind_gui.methods.total_burden.posterior import BLOCK, CHAINS, Posterior


class BurdenDraws:
    """Draws of the expected burden at each dose, extended block by block."""

    def __init__(self, posterior: Posterior, x: Floats, weights: Weights) -> None:
        self.posterior = posterior
        self.x = x
        self.weight_steps = np.concatenate([np.diff(own, prepend=0.0) for own in weights])
        self.blocks = 0
        self.values = np.empty((len(x), CHAINS, 0))
        self._risk_sums = np.zeros((len(self.weight_steps), len(x)))

    @property
    def risks(self) -> Floats:
        """The posterior mean of P(level or worse): (levels of all toxicities, doses)."""
        return self._risk_sums / (self.blocks * CHAINS * BLOCK)

    def extend_to(self, blocks: int, checkpoint: Callable[[], None]) -> None:
        level_counts = np.array(self.posterior.evidence.level_counts, dtype=np.int64)
        parts = [self.values]
        for index in range(self.blocks, blocks):
            checkpoint()
            draws = self.posterior.block(index).reshape(CHAINS * BLOCK, -1)
            burdens = np.zeros((len(self.x), len(draws)))
            add_burdens(draws, self.x, level_counts, self.weight_steps, burdens, self._risk_sums)
            parts.append(burdens.reshape(-1, CHAINS, BLOCK))
        self.values, self.blocks = np.concatenate(parts, axis=2), blocks
