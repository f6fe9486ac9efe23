"""The posterior as a stream of draws. It knows no weights, so it outlives any change to them."""

import threading
import zlib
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
    """All that the posterior depends on. `x`, `levels` and `followed` have an entry per patient."""

    level_counts: tuple[int, ...]
    prior: PriorRows
    x: tuple[float, ...]
    levels: tuple[Levels, ...]  # so far
    followed: tuple[float, ...]  # the share of the window, which is 1 for an evaluated patient

    @classmethod
    def of(
        cls,
        level_counts: tuple[int, ...],
        prior: PriorRows,
        evaluated: Iterable[tuple[float, Levels]],
        pending: Iterable[tuple[float, Levels, float]] = (),
    ) -> "BurdenData":
        """Return the data of these patients. Each is an x and its levels, and if pending its share of the window."""
        rows = [(x, levels, 1.0) for x, levels in evaluated]
        rows = sorted([*rows, *pending])  # so that their order cannot change a digit of the answer
        x = tuple(row[0] for row in rows)
        return cls(level_counts, prior, x, tuple(row[1] for row in rows), tuple(row[2] for row in rows))

    @property
    def seed(self) -> int:
        """A number that follows from the patients alone."""
        has_pending = min(self.followed, default=1) < 1
        patients = (self.x, self.levels, self.followed) if has_pending else (self.x, self.levels)
        return zlib.crc32(repr(patients).encode())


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
        seen = np.array(evidence.levels, dtype=np.int64).reshape(patients, count).T.copy()
        # The arguments of `run_sweeps`, which changes them in place.
        self._state = (
            rng,
            seen,
            np.array(evidence.followed, dtype=float),
            seen.copy(),  # the levels at the window's end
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
