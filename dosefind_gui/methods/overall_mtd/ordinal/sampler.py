"""Draws from the cumulative probit's posterior."""

import zlib
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dosefind_gui.design.distributions import Exponential, Lognormal, Normal
from dosefind_gui.methods.line_prior import LinePrior
from dosefind_gui.methods.monitoring import ORDINAL_SEED
from dosefind_gui.methods.overall_mtd.ordinal import chain_kernel
from dosefind_gui.methods.priors import Stretched
from dosefind_gui.numerics.arrays import Floats

CHAINS = 4
_BURN_IN = 20  # proposals do not depend on the state, so a chain forgets its start at its first move


class OrdinalData(NamedTuple):
    """One trial's patients, in a form that can be hashed."""

    evaluated: tuple[tuple[int, ...], ...]  # the patients at each dose with each level, the base level first
    pending: tuple[tuple[int, int, float], ...] = ()  # each one's dose, level so far, and share of the window

    @property
    def counts(self) -> Floats:
        """The evaluated patients: (doses, levels + 1)."""
        return np.array(self.evaluated, dtype=float)

    @property
    def worst_seen(self) -> int:
        """The worst level that anyone has had."""
        evaluated = np.flatnonzero(self.counts.any(axis=0)).tolist()
        return max([0, *evaluated, *(level for _, level, _ in self.pending)])

    @property
    def seed(self) -> int:
        """A number that follows from the patients alone."""
        return zlib.crc32(self.counts.tobytes() + np.array(self.pending, dtype=float).tobytes())


class Sampler:
    """Chains for one trial's patients. The same patients give the same draws."""

    def __init__(
        self,
        line: LinePrior,
        gap: Exponential | Lognormal | Normal,
        x: Floats,
        data: OrdinalData,
        seed: int = ORDINAL_SEED,
        chains: int = CHAINS,
    ) -> None:
        counts = data.counts
        size = counts.shape[1]
        patients = counts.sum(axis=1)
        tried = patients > 0
        priors, roots = _priors(line, gap, size)
        # Measured from the middle of the data, the line's height hardly depends on its slope.
        self._middle = float(x @ patients / patients.sum()) if tried.any() else line.centre
        rng = np.random.default_rng(seed)
        pending = np.array([(x[dose] - self._middle, level, share) for dose, level, share in data.pending])
        pending = pending.reshape(-1, 3)
        self._model = (rng, counts[tried], x[tried] - self._middle, pending, priors, line.centre - self._middle)
        shift = roots[0] ** 3 * (self._middle - line.centre)
        self._proposal = (
            np.array([line.intercept.mean + shift, *roots]),
            np.diag([np.hypot(line.intercept.sd, shift), *(0.35 * roots)]),
        )
        pilot, rounds = (60 * size, 2) if chains > 1 else (35 * size, 1)  # a lone, short chain is not worth more
        chain_kernel.fit_proposal(*self._model, *self._proposal, rounds, np.empty((pilot, size)), np.empty((2, pilot)))
        self._states = np.tile(np.append(self._proposal[0], -np.inf), (chains, 1))
        self.draw(_BURN_IN)

    def draw(self, count: int) -> Floats:
        """Return (chains, count, levels + 1): the intercept at x = 0, the slope, and the cutpoints after the first."""
        draws = np.empty((len(self._states), count, len(self._proposal[0])))
        for state, chain in zip(self._states, draws, strict=True):
            chain_kernel.run_chain(*self._model, *self._proposal, state, chain)
        draws[:, :, 0] -= draws[:, :, 1] * self._middle
        return draws


@lru_cache(maxsize=8)
def _priors(line: LinePrior, gap: Exponential | Lognormal | Normal, size: int) -> tuple[Floats, Floats]:
    """As the kernels take them, and the cube roots of the positive parameters' modes."""
    positive = [line.slope, *[gap] * (size - 2)]
    rows = np.array([_row(prior) for prior in (line.intercept, *positive)])
    return rows, np.exp([Stretched(prior).mode / 3 for prior in positive])


def _row(prior: Normal | Exponential | Lognormal) -> tuple[float, float, float]:
    if isinstance(prior, Exponential):
        return chain_kernel.EXPONENTIAL, prior.rate, 0.0
    return chain_kernel.NORMAL if isinstance(prior, Normal) else chain_kernel.LOGNORMAL, prior.mean, prior.sd
