"""Draws from the cumulative probit's posterior."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dosefind_gui.design.distributions import Exponential, Lognormal, Normal
from dosefind_gui.methods.monitoring import ORDINAL_SEED
from dosefind_gui.methods.overall_mtd.ordinal import importance_kernel
from dosefind_gui.methods.overall_mtd.ordinal.prior import OrdinalPrior
from dosefind_gui.methods.priors import Stretched
from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.numerics.lane_arrays import WIDTH, LaneArray, lane_array

CHAINS = WIDTH
_BURN_IN = 20  # proposals do not depend on the state, so a chain forgets its start at its first move


class Pilot(NamedTuple):
    """How well the proposal is fitted before it is drawn from."""

    rows: int  # of sixteen draws, for each parameter
    rounds: int


_THOROUGH = Pilot(rows=8, rounds=2)


class Sampler:
    """The sampler of one model. The same patients and seed give the same draws.

    Patients come as groups, each of which is an x, a level so far, a share of the window, and a number of patients.
    """

    def __init__(self, prior: OrdinalPrior, levels: int) -> None:
        self._size = levels + 1
        self._prior = _for_the_kernel(prior, levels)

    def chains(self, groups: Floats, length: int, seed: int = ORDINAL_SEED) -> Floats:
        """Return (chains, length, levels + 1): the intercept at x = 0, the slope, and the cutpoints after the first."""
        (draws,) = self._draw(groups[None], np.array([seed]), _BURN_IN + length, _THOROUGH)
        importance_kernel.make_chains(draws, lane_array(4), seed + 1)
        return np.ascontiguousarray(draws[:-1, _BURN_IN:].T, dtype=float)

    def weighted(self, groups: Floats, seeds: Ints, count: int, pilot: Pilot) -> NDArray[np.float32]:
        """Return (sets, levels + 2, count): those parameters for several sets of groups, and last their weights."""
        return self._draw(groups, seeds, count // WIDTH, pilot).reshape(len(seeds), self._size + 1, -1)

    def _draw(self, groups: Floats, seeds: Ints, rows: int, pilot: Pilot) -> LaneArray:
        size = self._size
        scratch = importance_kernel.Scratch(
            lanes=lane_array(3, size + 3),
            pilot=lane_array(size + 2, pilot.rows * size),
            mean=np.empty(size),
            root=np.empty((size, size)),
        )
        draws = lane_array(len(seeds), size + 1, rows)
        groups = np.array(groups, dtype=float, order="C")
        importance_kernel.draw_weighted(groups, seeds.astype(np.int64), self._prior, pilot.rounds, scratch, draws)
        if not np.isfinite(draws).all():
            raise FloatingPointError("the sampler produced values that are not numbers")
        return draws


def groups_of(x: Floats, counts: NDArray[np.number]) -> Floats:
    """Return the groups of evaluated patients, from their number at each dose and level: (…, doses, levels + 1)."""
    levels = np.arange(counts.shape[-1])
    columns = np.broadcast_arrays(x[:, None], levels, 1.0, counts)
    return np.stack(columns, axis=-1).reshape(*counts.shape[:-2], -1, 4)


@lru_cache(maxsize=8)
def _for_the_kernel(prior: OrdinalPrior, levels: int) -> importance_kernel.Prior:
    positive = [prior.slope, *[prior.cutpoint_gap] * (levels - 1)]
    return importance_kernel.Prior(
        rows=np.array([_row(distribution) for distribution in (prior.intercept, *positive)], dtype=float),
        roots=np.exp([Stretched(distribution).mode / 3 for distribution in positive]),
        centre=float(prior.centre),
    )


def _row(prior: Normal | Exponential | Lognormal) -> tuple[float, float, float]:
    if isinstance(prior, Exponential):
        return importance_kernel.EXPONENTIAL, prior.rate, 0.0
    family = importance_kernel.NORMAL if isinstance(prior, Normal) else importance_kernel.LOGNORMAL
    return family, prior.mean, prior.sd
