"""A rule's moves in words: as the end of a sentence, and as a decision table. A move is 1, 0 or -1."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import groupby

from dosefind_gui.design.rules import Conduct
from dosefind_gui.methods.contract import Table
from dosefind_gui.methods.rule_based.counts import DoseCounts
from dosefind_gui.support.wording import UNKNOWN

ESCALATE = "Escalate"
STAY = "Stay"
DE_ESCALATE = "De-escalate"
MOVES = {1: ESCALATE, 0: STAY, -1: DE_ESCALATE}
NO_CANDIDATE = "No dose that could be the MTD has an evaluated patient."
WAIT_FOR_PENDING = "The rule counts evaluated patients only, so it is best to wait for those who are pending."
NOBODY_EVALUATED = "Nobody at this dose has been evaluated yet."
_MAX_TABLE_SIZE = 60  # patients at a dose


def so_it_moves(reason: str, move: int, counts: DoseCounts) -> str:
    """Finish the sentence that gives the reason for the first trial's move."""
    return so_it_moves_from(reason, move, int(counts.current[0]), counts.top)


def so_it_moves_from(reason: str, move: int, current: int, top: int) -> str:
    """Finish the sentence that gives the reason for a move, which either end of the range can block."""
    if not 0 <= current + move <= top:
        return f"{reason}. That calls for a {'higher' if move > 0 else 'lower'} dose, but there is none."
    return f"{reason}, so the design {MOVES[move].lower()}s."


def table_sizes(conduct: Conduct) -> list[int]:
    """Return every number of patients up to 12, and then those that whole cohorts give."""
    largest = min(conduct.max_patients or 30, _MAX_TABLE_SIZE)
    return [size for size in range(1, largest + 1) if size <= 12 or size % conduct.cohort_size == 0]


def decision_table(
    counted_in: str, sizes: Iterable[int], titles: Sequence[str], decide: Callable[[int, int], str]
) -> dict[str, Table]:
    """Return the table under its caption. `decide` takes the patients and their DLTs, and gives one of `titles`."""
    rows = [[counted_in, *titles]]
    for size in sizes:
        ranges: dict[str, list[str]] = {title: [] for title in titles}
        for title, run in groupby(range(size + 1), partial(decide, size)):
            first, *others = run
            ranges[title].append(f"{first} to {others[-1]}" if others else str(first))
        rows.append([str(size), *(", ".join(texts) or UNKNOWN for texts in ranges.values())])
    return {"Decision table: the numbers of DLTs that lead to each decision": rows}
