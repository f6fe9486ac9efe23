"""The arrays that kernels read sixteen numbers at a time."""

import math

import numpy as np
from numpy.typing import NDArray

WIDTH = 16
LaneArray = NDArray[np.float32]  # contiguous, with a last axis of WIDTH


def lane_array(*shape: int) -> LaneArray:
    """Return zeros of this shape and one more axis, in which no set of lanes straddles two lines of the cache."""
    size = math.prod(shape) * WIDTH
    memory = np.zeros(size + WIDTH, dtype=np.float32)
    start = -memory.ctypes.data % (WIDTH * memory.itemsize) // memory.itemsize
    return memory[start : start + size].reshape(*shape, WIDTH)
