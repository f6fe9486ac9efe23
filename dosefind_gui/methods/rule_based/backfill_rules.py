"""How an interval design reads its backfill patients, and which doses it opens to them (Zhao et al. 2024)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dosefind_gui.design.doses import NO_DOSE
from dosefind_gui.methods.rule_based.counts import DoseCounts
from dosefind_gui.numerics.arrays import Bools, Ints
from dosefind_gui.numerics.rows import highest_flagged, lowest_flagged, rows_of

Moves = Callable[[Ints, Ints], Ints]  # from DLTs and evaluated patients to 1, 0 or -1


class Pooling(NamedTuple):
    """What the lower doses' backfill makes of each trial's move."""

    conflict: Ints  # (trials,): the highest lower dose that conflicts with the current one, or NO_DOSE
    proposal: Ints  # (trials,): the next dose where there is a conflict. It may lie outside the range of doses.


def pool_conflicts(moves: Moves, counts: DoseCounts, has_backfill: Bools, at_current: Ints) -> Pooling:
    """Return the conflicts, and the dose that pooling gives. `has_backfill` is (trials, doses).

    A lower dose conflicts if it says down, or says stay while the current dose says up.
    """
    doses = np.arange(counts.top + 1)
    alone = moves(counts.dlts, counts.treated)
    says_down = rows_of((counts.treated > 0) & (alone < 0), counts.which)
    says_stay = rows_of((counts.treated > 0) & (alone == 0), counts.which)
    is_lower = has_backfill & (doses[:, None] < counts.current).T
    conflict = highest_flagged(is_lower & (says_down | (says_stay & (at_current[:, None] > 0))))
    proposal = counts.current + at_current
    rows = np.flatnonzero(conflict != NO_DOSE)
    if not len(rows):
        return Pooling(conflict, proposal)
    first = conflict[rows]
    current = counts.current[rows]
    in_pool = doses >= first[:, None]
    pooled = moves(
        (counts.dlts[counts.which[rows]] * in_pool).cumsum(axis=1),
        (counts.treated[counts.which[rows]] * in_pool).cumsum(axis=1),
    )  # (rows, doses): the move of the pool from the conflicting dose up to each dose
    move = pooled[np.arange(len(rows)), current]
    highest_safe = highest_flagged(in_pool & (doses < current[:, None]) & (pooled >= 0))
    proposal[rows] = np.where(move >= 0, current + move, np.maximum(highest_safe, first - 1))
    return Pooling(conflict, proposal)


def highest_unpaused(moves: Moves, counts: DoseCounts) -> Ints:
    """Return the dose below each trial's lowest paused one.

    A dose is paused while its own rate, and its rate pooled with the next dose's, both call for a move down.
    """

    says_down = (counts.treated > 0) & (moves(counts.dlts, counts.treated) < 0)
    is_paused = says_down & (moves(_with_the_next(counts.dlts), _with_the_next(counts.treated)) < 0)
    return lowest_flagged(is_paused)[counts.which] - 1


def _with_the_next(per_dose: Ints) -> Ints:
    pooled = per_dose.copy(order="F")
    pooled[:, :-1] += per_dose[:, 1:]
    return pooled
