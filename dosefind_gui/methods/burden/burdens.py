"""A posterior seen through one set of weights."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from dosefind_gui.design.outcomes import Weights
from dosefind_gui.methods.burden.curve_kernel import add_burdens
from dosefind_gui.methods.burden.posterior import BLOCK, CHAINS, Posterior
from dosefind_gui.numerics.arrays import Floats


def burdens_of(draws: Floats, x: Floats, weights: Weights) -> tuple[Floats, Floats]:
    """Return each draw's expected burdens (doses, draws), and P(level or worse) summed over draws (levels, doses)."""
    steps = weight_steps(weights)
    burdens = np.zeros((len(x), len(draws)))
    risk_sums = np.zeros((len(steps), len(x)))
    add_burdens(draws, x, np.array(list(map(len, weights)), dtype=np.int64), steps, burdens, risk_sums)
    return burdens, risk_sums


@lru_cache(maxsize=8)
def weight_steps(weights: Weights) -> Floats:
    """Return what each level weighs more than the one below it."""
    return np.concatenate([np.diff(of_levels, prepend=0.0) for of_levels in weights])


class BurdenDraws:
    """Draws of the expected burden at each dose, extended block by block."""

    def __init__(self, posterior: Posterior, x: Floats, weights: Weights) -> None:
        self.posterior = posterior
        self.x = x
        self.weights = weights
        self.weight_steps = weight_steps(weights)
        self.blocks = 0
        self.values = np.empty((len(x), CHAINS, 0))
        self._risk_sums = np.zeros((len(self.weight_steps), len(x)))

    @property
    def risks(self) -> Floats:
        """The posterior mean of P(level or worse): (levels of all toxicities, doses)."""
        return self._risk_sums / (self.blocks * CHAINS * BLOCK)

    def extend_to(self, blocks: int, checkpoint: Callable[[], None]) -> None:
        """Go on until there are this many blocks."""
        parts = [self.values]
        for index in range(self.blocks, blocks):
            checkpoint()
            draws = self.posterior.block(index).reshape(CHAINS * BLOCK, -1)
            burdens, risk_sums = burdens_of(draws, self.x, self.weights)
            self._risk_sums += risk_sums
            parts.append(burdens.reshape(-1, CHAINS, BLOCK))
        self.values = np.concatenate(parts, axis=2)
        self.blocks = blocks
