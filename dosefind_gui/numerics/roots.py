"""Solving many equations at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from dosefind_gui.numerics.arrays import Floats


def bisect(rising: Callable[[Floats], Floats], lower: ArrayLike, upper: ArrayLike, steps: int) -> Floats:
    """Return where `rising` passes 0, element by element, or a bound if it never does. Each step halves the range."""
    low = np.asarray(lower, dtype=float)
    width = np.asarray(upper, dtype=float) - low
    for _ in range(steps):
        width = width / 2
        low = low + width * (rising(low + width) < 0)
    return low + width / 2
