"""How an interval design reads its backfill patients, and which doses it opens to them (Zhao et al. 2024)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dosefind_gui.design.doses import NO_DOSE
from dosefind_gui.methods.rule_based.counts import DoseCounts, highest_flagged, lowest_flagged
from dosefind_gui.numerics.arrays import Bools, Ints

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
    alone = np.where(counts.treated > 0, moves(counts.dlts, counts.treated), 1)[counts.which]
    is_lower = has_backfill & (doses < counts.current[:, None])
    conflict = highest_flagged(is_lower & ((alone < 0) | ((alone == 0) & (at_current[:, None] > 0))))
    proposal = counts.current + at_current
    rows = np.flatnonzero(conflict != NO_DOSE)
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
    next_dlts = np.pad(counts.dlts[:, 1:], ((0, 0), (0, 1)))
    next_treated = np.pad(counts.treated[:, 1:], ((0, 0), (0, 1)))
    says_down = (counts.treated > 0) & (moves(counts.dlts, counts.treated) < 0)
    is_paused = says_down & (moves(counts.dlts + next_dlts, counts.treated + next_treated) < 0)
    return lowest_flagged(is_paused)[counts.which] - 1
