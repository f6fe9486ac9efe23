"""The patients who come to each simulated trial, whether or not it takes them."""

import numpy as np

from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.numerics.rows import one_of_each_row
from dosefind_gui.simulation.randomness import RandomStreams
from dosefind_gui.simulation.timing import Timing


class Arrivals:
    """Each trial's place in its own endless sequence of arrivals. It starts at the first, at time 0."""

    def __init__(self, timing: Timing, streams: RandomStreams, likely: int) -> None:
        self._coming = timing.arrivals(streams)
        self._times = np.empty((2 * likely, len(streams.trials)))  # whose memory is taken only as it is filled
        self._drawn = 0
        self._index = np.zeros(len(streams.trials), dtype=np.int64)
        self.now: Floats = np.zeros(len(streams.trials))

    def step(self, trials: Ints) -> None:
        """Move these trials on to their next arrival."""
        index = self._index[trials] + 1
        for _ in range(self._drawn, index.max(initial=0) + 1):
            if self._drawn == len(self._times):
                self._times = np.concatenate([self._times, np.empty_like(self._times)])
            self._times[self._drawn] = next(self._coming)
            self._drawn += 1
        self._index[trials] = index
        self.now[trials] = one_of_each_row(self._times.T, trials, index)

    def skip_to(self, trials: Ints, times: Floats) -> Ints:
        """Move each trial on to its first arrival at or after its time, and return how many it passed."""
        before = self._index[trials]
        behind = trials
        while True:
            is_early = self.now[behind] < times
            behind = behind[is_early]
            times = times[is_early]
            if not len(behind):
                return self._index[trials] - before
            self.step(behind)
