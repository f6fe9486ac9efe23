"""Work along the short rows of tall arrays, such as a trial's patients or doses.

NumPy's own ways take a step for each row. These go column by column, and are quickest if the columns are contiguous.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dosefind_gui.numerics.arrays import Bools, Ints


def row_counts(flags: Bools) -> Ints:
    """Return how many flags each row has."""
    small = np.uint8 if flags.shape[1] < 256 else np.int32
    return flags.view(np.uint8).sum(axis=1, dtype=small).astype(np.int64)


def highest_flagged(flags: Bools) -> Ints:
    """Return each row's last column that is flagged, or -1."""
    numbers = np.arange(1, flags.shape[1] + 1, dtype=np.uint8 if flags.shape[1] < 256 else np.int32)
    return (np.asfortranarray(flags) * numbers).max(axis=1, initial=0).astype(np.int64) - 1


def lowest_flagged(flags: Bools) -> Ints:
    """Return each row's first column that is flagged, or one past the last."""
    return flags.shape[1] - 1 - highest_flagged(flags[:, ::-1])


def rows_of(values: NDArray[Any], rows: Ints) -> NDArray[Any]:
    """Return these rows, with their columns contiguous."""
    return values.T.take(rows, axis=-1).T


def one_of_each_row(values: NDArray[Any], rows: Ints, columns: Ints) -> NDArray[Any]:
    """Return the value in each pair of a row and a column."""
    if values.flags.f_contiguous:
        return values.T.take(columns * len(values) + rows)
    return values[rows, columns]
