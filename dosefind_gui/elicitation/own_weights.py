"""Each physician's own weights, brought to one scale."""

import math
import statistics
from collections.abc import Sequence

import numpy as np

from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.support.records import Record, require, require_finite
from dosefind_gui.support.wording import rounded

DraftWeights = tuple[tuple[float | None, ...], ...]


class OwnWeight(Record, frozen=True, array_like=True):
    """What one physician says a level weighs, on their own scale. Levels count from 1, and the others from 0."""

    physician: int
    toxicity: int
    level: int
    weight: float

    def __post_init__(self) -> None:
        require_finite([self.weight], "weight")
        require(self.weight >= 0, "A weight cannot be negative.")


def weights_of(own: Sequence[OwnWeight], physician: int, level_counts: Sequence[int]) -> DraftWeights:
    """Return one physician's weights as they gave them."""
    given = {(entry.toxicity, entry.level): entry.weight for entry in own if entry.physician == physician}
    return tuple(tuple(given.get((j, k + 1)) for k in range(count)) for j, count in enumerate(level_counts))


def on_one_scale(own: Sequence[OwnWeight], physicians: int, level_counts: Sequence[int], top: float) -> Floats:
    """Return the weights as (physicians, levels of all toxicities), with NaN for those not given.

    Only ratios matter, so each physician's weights are multiplied by one factor. It gives them the total that the
    others have on the same levels. The heaviest level keeps the median of what they gave it, unless that is over `top`.
    """
    rows = [weights_of(own, physician, level_counts) for physician in range(physicians)]
    given = np.array([[weight for of_levels in row for weight in of_levels] for row in rows], dtype=float)
    given = given.reshape(physicians, sum(level_counts))
    if not np.nansum(given):
        return given
    is_given = ~np.isnan(given)
    factors = 1 / np.maximum(np.nansum(given, axis=1), 1e-300) * (np.nansum(given, axis=1) > 0)
    for _ in range(1 if is_given.all() else 30):  # with blanks, the usual weights and the factors depend on each other
        usual = np.nansum(given * factors[:, None], axis=0) / np.maximum(is_given.sum(axis=0), 1)
        factors = (is_given * usual).sum(axis=1) / np.maximum(np.nansum(given, axis=1), 1e-300)
    scaled = given * factors[:, None]
    heaviest = int(np.nanargmax(_medians(scaled)))
    wanted = min(float(_medians(given)[heaviest]), top)
    return scaled * wanted / (_medians(scaled)[heaviest] or 1)


def median_weights(scaled: Floats, level_counts: Sequence[int]) -> DraftWeights:
    """Return each level's median, to three digits, and never below that of a milder level."""
    weights = []
    for medians in np.split(_medians(scaled), np.cumsum(level_counts)[:-1]):
        rising = np.fmax.accumulate(medians)
        weights.append(
            tuple(None if np.isnan(own) else rounded(at_least) for own, at_least in zip(medians, rising, strict=True))
        )
    return tuple(weights)


def _medians(values: Floats) -> Floats:
    """Return each column's median, or NaN if it is blank. `np.nanmedian` would be too slow to follow a drag."""
    columns = ([value for value in column if not math.isnan(value)] for column in values.T.tolist())
    return np.array([statistics.median(column) if column else np.nan for column in columns])
