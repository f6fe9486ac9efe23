"""The patients who come to each simulated trial, whether or not it takes them."""

import numpy as np

from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.simulation.randomness import RandomStreams
from dosefind_gui.simulation.timing import Timing


class Arrivals:
    """Each trial's place in its own endless sequence of arrivals. It starts at the first, at time 0."""

    def __init__(self, timing: Timing, streams: RandomStreams, likely: int) -> None:
        self._timing = timing
        self._streams = streams
        self._times = timing.arrivals(streams, likely + 4 * round(likely**0.5))
        self._index = np.zeros(len(streams.trials), dtype=np.int64)
        self.now: Floats = np.zeros(len(streams.trials))

    def step(self, trials: Ints) -> None:
        """Move these trials on to their next arrival."""
        index = self._index[trials] + 1
        count = self._times.shape[1]
        if index.max(initial=0) >= count:
            self._times = self._timing.arrivals(self._streams, count + count // 2)
        self._index[trials] = index
        self.now[trials] = self._times[trials, index]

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
