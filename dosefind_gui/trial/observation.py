"""What is known of the patients at a given time. Live and simulated trials both ask here."""

from typing import NamedTuple

import numpy as np

from dosefind_gui.numerics.arrays import Bools, Floats


class Timeline(NamedTuple):
    """All that is recorded of when things happen. The arrays share one shape, and NaN is unknown."""

    start: Floats  # the time of the first dose
    has_dlt: Bools
    onset: Floats  # the time from the start to the DLT
    follow_up: Floats  # as recorded, for a patient with a DLT or with no start
    evaluated: Bools  # as recorded
    pending: Bools  # as recorded


class Observation(NamedTuple):
    """What is known. A DLT that `is_to_come` has not happened yet, and must be hidden."""

    is_to_come: Bools
    evaluated: Bools
    pending: Bools
    follow_up: Floats


def observe(history: Timeline, now: Floats | float, window: float) -> Observation:
    """Return what is known at `now`. Whoever has had no DLT is pending until the window has passed."""
    elapsed = now - history.start
    is_to_come = history.has_dlt & (history.onset > elapsed)
    is_followed = is_to_come | ((history.evaluated | history.pending) & ~history.has_dlt)
    follow_up = np.where(is_followed & ~np.isnan(elapsed), np.maximum(elapsed, 0), history.follow_up)
    pending = history.pending | is_to_come | (is_followed & (follow_up < window))
    return Observation(is_to_come, history.evaluated & ~pending, pending, follow_up)
