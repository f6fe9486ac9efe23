"""Finding the trials that have the same data, so that they can share a fit."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dosefind_gui.numerics.arrays import Ints
from dosefind_gui.numerics.rows import rows_of

_SALT = np.random.default_rng(0).integers(-(2**63), 2**63, 1024)


def distinct_counts(cells: Ints, size: int) -> tuple[Ints, Ints]:
    """Tally each row of `cells`, whose values are below `size`.

    Returns the distinct tallies (distinct, size), and which of them each row has. Rows are compared
    by a 64-bit sum, as sorting whole rows would cost more than the fits that it saves.
    """
    keys = np.zeros(len(cells), dtype=np.int64)
    for column in cells.T:
        keys += _SALT.take(column, mode="clip")  # which is quicker than checking the bounds
    order = keys.argsort()
    which = np.empty(len(cells), dtype=np.int64)
    is_new = np.ones(len(cells), dtype=bool)
    in_order = keys[order]
    is_new[1:] = in_order[1:] != in_order[:-1]
    which[order] = is_new.cumsum() - 1
    first = order[is_new]
    places = rows_of(cells, first).T * np.int64(len(first)) + np.arange(len(first))
    return np.bincount(places.ravel(), minlength=size * len(first)).reshape(size, -1).T, which


def row_keys(*columns: NDArray[Any]) -> Ints:
    """Return a 64-bit number for each entry, which follows from its values in these arrays of one shape."""
    keys = np.zeros(columns[0].shape, dtype=np.uint64)
    for column in columns:
        bits = column.astype(np.float64).view(np.uint64)
        keys = (keys + (bits ^ bits >> 32) + 1) * 0x9E3779B97F4A7C15
        keys ^= keys >> 29
    return (keys * 0xBF58476D1CE4E5B9 ^ keys >> 32).view(np.int64)
