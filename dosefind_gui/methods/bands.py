"""Grouping cohorts by their mean score."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.support.wording import format_number, rounded


def in_bands(name: str, means: Floats, edges: Sequence[float]) -> tuple[Ints, list[str]]:
    """Return each mean's band, and the bands in words."""
    edges = sorted({rounded(edge, 2) for edge in edges})
    inner = (f"{name} {format_number(low)} to {format_number(high)}" for low, high in pairwise(edges))
    labels = [f"{name} under {format_number(edges[0])}", *inner, f"{name} {format_number(edges[-1])} or more"]
    return np.searchsorted(edges, means, side="right"), labels
