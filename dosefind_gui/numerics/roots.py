"""Solving many equations at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

_Floats = NDArray[np.float64]


def bisect(rising: Callable[[_Floats], _Floats], lower: ArrayLike, upper: ArrayLike, steps: int) -> _Floats:
    """Where `rising` passes 0, element by element; at a bound if it never does. `steps` halves the range."""
    low = np.asarray(lower, dtype=float)
    width = np.asarray(upper, dtype=float) - low
    for _ in range(steps):
        width = width / 2
        low = low + width * (rising(low + width) < 0)
    return low + width / 2
