"""The posterior as a stream of draws. It knows no weights, so it outlives any change to them."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dosefind_gui.design.outcomes import Levels
from dosefind_gui.methods.burden.curve_kernel import run_chains
from dosefind_gui.methods.burden.state_kernel import Patients, state_memory
from dosefind_gui.methods.monitoring import BURDEN_SEED
from dosefind_gui.numerics.lane_arrays import WIDTH, LaneArray, lane_array

CHAINS = WIDTH
THINNING = 3
BURN_IN = 150  # sweeps
BLOCK = 64  # draws of each chain between two chances to cancel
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


class Chains:
    """Sixteen Markov chains."""

    def __init__(self, evidence: BurdenData, seed: int) -> None:
        count = len(evidence.level_counts)
        self.columns = 2 * count + sum(evidence.level_counts) + count * (count - 1) // 2
        self._patients = Patients(
            x=np.array(evidence.x, dtype=float),
            levels=np.array(evidence.levels, dtype=np.int64).reshape(-1, count),
            followed=np.array(evidence.followed, dtype=float),
            level_counts=np.array(evidence.level_counts, dtype=np.int64),
            prior=np.array(evidence.prior, dtype=float).T.copy(),
        )
        self._memory = state_memory(len(evidence.x), self._patients.level_counts)
        self._seed = seed
        self._sweeps = 0

    def draw(self, count: int, thinning: int = THINNING) -> LaneArray:
        """Return (count, columns, chains): intercepts, slopes, each toxicity's cutpoints from 0, and correlations."""
        draws = lane_array(count, self.columns)
        run_chains(self._memory, self._patients, self._seed, self._sweeps, thinning, draws)
        self._sweeps += count * thinning
        return draws


class Posterior:
    """Draws in blocks of (BLOCK, columns, chains). Block k is the same whenever it is asked for."""

    def __init__(self, evidence: BurdenData) -> None:
        self.evidence = evidence
        self._chains = Chains(evidence, BURDEN_SEED)
        self._blocks: list[LaneArray] = []
        self._lock = threading.Lock()

    @property
    def size_in_bytes(self) -> int:
        """The memory that its draws take."""
        return sum(block.nbytes for block in self._blocks)

    def block(self, index: int) -> LaneArray:
        """Return one block, drawing it and those before it if need be."""
        with self._lock:
            if not self._blocks:
                self._chains.draw(1, thinning=BURN_IN)
            while len(self._blocks) <= index:
                self._blocks.append(self._chains.draw(BLOCK))
            return self._blocks[index]

    def draws(self, blocks: int, checkpoint: Callable[[], None] = lambda: None) -> NDArray[np.float32]:
        """Return the first `blocks` blocks, joined: (chains, draws, columns)."""
        parts = []
        for index in range(blocks):
            checkpoint()
            parts.append(self.block(index))
        return np.concatenate(parts).transpose(2, 0, 1)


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
