"""The posterior as a stream of draws. It knows no weights, so it outlives any change to them."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from dosefind_gui.design.outcomes import Levels
from dosefind_gui.methods.burden.sweep_kernel import HIGHEST_CUTPOINT, run_sweeps
from dosefind_gui.methods.monitoring import BURDEN_SEED
from dosefind_gui.numerics.arrays import Floats

CHAINS = 4
THINNING = 3
BLOCK = 250  # draws of each chain between two chances to cancel
SWEEPS_PER_BLOCK = CHAINS * THINNING * BLOCK
_CACHE_BYTES = 30e6

PriorRows = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class BurdenData:
    """All that the posterior depends on. `x` and `levels` have an entry per evaluated patient."""

    level_counts: tuple[int, ...]
    prior: PriorRows
    x: tuple[float, ...]
    levels: tuple[Levels, ...]

    @classmethod
    def of(
        cls, level_counts: tuple[int, ...], prior: PriorRows, patients: Iterable[tuple[float, Levels]]
    ) -> "BurdenData":
        """Return the data of these patients, each of whom is an x and a level of every toxicity."""
        rows = sorted(patients)  # so that their order cannot change a digit of the answer
        return cls(level_counts, prior, tuple(x for x, _ in rows), tuple(levels for _, levels in rows))


class Chain:
    """One Markov chain, from a scattered start."""

    def __init__(self, evidence: BurdenData, rng: np.random.Generator) -> None:
        count = len(evidence.level_counts)
        patients = len(evidence.x)
        self.columns = 2 * count + sum(evidence.level_counts) + count * (count - 1) // 2
        cutpoints = np.full((count, max(evidence.level_counts) + 2), np.inf)
        cutpoints[:, :2] = -np.inf, 0
        for row, levels in zip(cutpoints, evidence.level_counts, strict=True):
            row[2 : levels + 1] = np.sort(rng.uniform(0, HIGHEST_CUTPOINT / 3, levels - 1))
        # The arguments of `run_sweeps`, which changes them in place.
        self._state = (
            rng,
            np.array(evidence.levels, dtype=np.int64).reshape(patients, count).T.copy(),
            np.array(evidence.x, dtype=float),
            np.array(evidence.level_counts, dtype=np.int64),
            np.array(evidence.prior, dtype=float).T.copy(),
            np.zeros((count, patients)),  # latent values
            np.column_stack([rng.normal(size=count), rng.exponential(size=count)]),  # intercepts and slopes
            cutpoints,
            np.eye(count),  # correlations
            np.zeros((count, patients)),  # residuals
            np.zeros(patients),  # scratch
            np.zeros((3, count, count)),  # scratch
        )

    def draw(self, count: int, thinning: int = THINNING) -> Floats:
        """Return (count, columns): intercepts, slopes, each toxicity's cutpoints from its 0 on, and correlations."""
        draws = np.empty((count, self.columns))
        run_sweeps(*self._state, thinning, draws)
        return draws


class Posterior:
    """Draws in blocks of (chains, BLOCK, columns). Block k is the same whenever it is asked for."""

    def __init__(self, evidence: BurdenData) -> None:
        self.evidence = evidence
        self._chains = [Chain(evidence, rng) for rng in np.random.default_rng(BURDEN_SEED).spawn(CHAINS)]
        self._blocks: list[Floats] = []
        self._lock = threading.Lock()

    @property
    def size_in_bytes(self) -> int:
        """The memory that its draws take."""
        return len(self._blocks) * CHAINS * BLOCK * self._chains[0].columns * 8

    def block(self, index: int) -> Floats:
        """Return one block, drawing it and those before it if need be."""
        with self._lock:
            while len(self._blocks) <= index:
                if not self._blocks:
                    for chain in self._chains:
                        chain.draw(BLOCK // 2)  # burn-in
                self._blocks.append(np.stack([chain.draw(BLOCK) for chain in self._chains]))
            return self._blocks[index]

    def draws(self, blocks: int, checkpoint: Callable[[], None] = lambda: None) -> Floats:
        """Return the first `blocks` blocks, joined: (chains, draws, columns)."""
        parts = []
        for index in range(blocks):
            checkpoint()
            parts.append(self.block(index))
        return np.concatenate(parts, axis=1)


_recent: OrderedDict[BurdenData, Posterior] = OrderedDict()
_recent_lock = threading.Lock()


def posterior_of(evidence: BurdenData) -> Posterior:
    """Return the posterior, with whatever has already been drawn from it."""
    with _recent_lock:
        found = _recent.pop(evidence, None) or Posterior(evidence)
        while sum(other.size_in_bytes for other in _recent.values()) > _CACHE_BYTES:
            _recent.popitem(last=False)
        _recent[evidence] = found
        return found


def forget_posteriors() -> None:
    """Drop the draws that are kept, so that the next fit starts afresh."""
    with _recent_lock:
        _recent.clear()
