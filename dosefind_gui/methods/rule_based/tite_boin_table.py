"""TITE-BOIN's decision table, which needs nothing but counts and the pending patients' summed follow-up."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from dosefind_gui.methods.contract import Table
from dosefind_gui.methods.fit import Wait
from dosefind_gui.methods.rule_based.backfill_rules import Moves
from dosefind_gui.methods.rule_based.moves import MOVES
from dosefind_gui.methods.rule_based.tite_boin import AtDose, TiteBoin
from dosefind_gui.support.wording import format_percent

_STEPS = 100  # of S in one window


def caption(rule: TiteBoin) -> str:
    """Return the table's caption, with the wait that its columns cannot show."""
    meaning = "Decision table with pending patients. S is their follow-up, summed, in windows"
    if not rule.min_follow_up:
        return meaning
    return f"{meaning}. To escalate, each must have had {format_percent(rule.min_follow_up)} of the window"


def pending_table(
    rule: TiteBoin, target: float, boundaries: tuple[float, float], complete: Moves, eliminating_dlts: dict[int, int]
) -> Table:
    """Return a row for each count of patients, DLTs and pending patients. Like rows are joined.

    complete: the moves when nobody is pending.
    eliminating_dlts: for each number of patients in the table, the fewest DLTs that eliminate the dose.
    """
    rows = [["Patients", "DLTs", "Pending", "Decision"]]
    for treated, eliminating in eliminating_dlts.items():
        for dlts in range(min(eliminating, treated + 1)):
            decisions = [MOVES[int(complete(np.array([dlts]), np.array([treated]))[0])]]
            decisions += [_decision(rule, target, boundaries, treated, dlts, n) for n in range(1, treated - dlts + 1)]
            rows += [[str(treated), str(dlts), pending, decision] for pending, decision in _runs(decisions)]
        if eliminating <= treated:
            rows.append([str(treated), _span(eliminating, treated), "Any", "Eliminate"])
    return rows


def _decision(
    rule: TiteBoin, target: float, boundaries: tuple[float, float], treated: int, dlts: int, pending: int
) -> str:
    followed = np.arange(pending * _STEPS + 1) / _STEPS
    counts = [np.full(len(followed), count) for count in (treated, dlts, pending)]
    seen = AtDose(counts[0], counts[1], counts[2], followed, holding_up=counts[2], shortest=np.ones(len(followed)))
    moves = rule.moves(seen, target, boundaries)
    nowhere = np.zeros(len(followed), dtype=bool)
    if rule.waits(seen, moves, boundaries[1], can_go_up=nowhere, is_lowest=nowhere)[0] == Wait.TOO_MANY_PENDING:
        return "Wait"
    clauses = [MOVES[int(moves[0])]]
    for index in np.flatnonzero(np.diff(moves)) + 1:
        clauses.append(f"{MOVES[int(moves[index])].lower()} from S = {followed[index]:.2f}")
    return "; ".join(clauses)


def _runs(decisions: list[str]) -> Iterator[tuple[str, str]]:
    """Yield each range of pending patients that has one decision."""
    for decision, run in groupby(range(len(decisions)), decisions.__getitem__):
        numbers = list(run)
        yield _span(numbers[0], numbers[-1]), decision


def _span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first} to {last}"
