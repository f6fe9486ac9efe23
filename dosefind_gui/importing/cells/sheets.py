"""A sheet: the lines of a table that have something on them, as text."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from dosefind_gui.importing.cells.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, check_extent
from dosefind_gui.storage.table_files import without_guard
from dosefind_gui.support.wording import format_number, quoted

LINES_ABOVE_A_HEADER = 30
_ODD_SPACE = re.compile("[\u00a0\u2007\u2009\u202f\u200b\ufeff\x1a]")
_MAX_SHARED_TEXTS = 100_000


class SheetLine(NamedTuple):
    """One line, with its number in the file and without the empty cells at its end."""

    number: int
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    """The table in a file, or one of those in a workbook.

    title: only a workbook's sheet has one.
    separator: only a text file has one.
    labels: the descriptions that SAS and Dataset-JSON keep beside the columns' names.
    cell_counts: how many cells each line of a text file has, empty ones included.
    """

    source: str
    lines: list[SheetLine]
    separator: str = ""
    title: str = ""
    labels: Sequence[str] = ()
    hidden_lines: frozenset[int] = frozenset()
    struck_lines: frozenset[int] = frozenset()
    is_hidden: bool = False
    cell_counts: Mapping[int, int] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """The name by which the user picks this sheet."""
        return self.title or self.source

    @property
    def place(self) -> str:
        """Where the sheet is, for a message."""
        return f"{self.source}, sheet {quoted(self.title)}" if self.title else self.source

    @property
    def line_noun(self) -> str:
        """What the program that shows this file calls a line."""
        return "line" if self.separator else "row"

    def at(self, line: int) -> str:
        """Return the place of one line, for a message."""
        return f"{self.place}, {self.line_noun} {line}"


def filled_lines(records: Iterable[tuple[int, list[str]]]) -> list[SheetLine]:
    """Trim each cell, and leave out the lines that are empty."""
    lines: list[SheetLine] = []
    widest = 0
    shared: dict[str, str] = {}  # a listing repeats its few texts, which then take memory once
    for number, cells in records:
        whole = "".join(cells)
        if not whole:
            continue
        if not whole.isprintable():
            cells = [_ODD_SPACE.sub(" ", cell) for cell in cells]
        cells = list(map(str.strip, cells))
        if "'" in whole:
            cells = list(map(without_guard, cells))
        while cells and not cells[-1]:
            cells.pop()
        if not cells:
            continue
        if len(shared) > _MAX_SHARED_TEXTS:
            shared.clear()
        lines.append(SheetLine(number, list(map(shared.setdefault, cells, cells))))
        widest = max(widest, len(cells))
        if len(lines) > MAX_ROWS or widest > MAX_COLUMNS or len(lines) * widest > MAX_CELLS:
            check_extent(len(lines), widest)
    return lines


def cell_text(value: object) -> str:
    """Return a typed cell as it would be written in a CSV file."""
    if value is None:
        return ""
    if isinstance(value, float):
        if math.isnan(value):
            return ""
        return str(int(value)) if value.is_integer() else format_number(value)
    if isinstance(value, date):
        return value.isoformat()[:10]
    return str(value)
