"""A table of text cells, in and out of CSV."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from dosefind_gui.errors import InputError, located
from dosefind_gui.storage.text_files import write_text
from dosefind_gui.wording import folded, listed, quoted

T = TypeVar("T")

MOST_ROWS = 2000
# A spreadsheet would run such a cell as a formula. A leading apostrophe keeps it text.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]  # by folded column name

    def text(self, column: str) -> str:
        return self.cells.get(folded(column), "")

    def read(self, column: str, parse: Callable[[str], T]) -> T:
        with located(f"line {self.line}, column {quoted(column)}"):
            return parse(self.text(column))


@dataclass(frozen=True)
class Table:
    columns: tuple[str, ...]
    rows: tuple[Row, ...]

    def has(self, column: str) -> bool:
        return folded(column) in map(folded, self.columns)

    def require(self, columns: Iterable[str]) -> None:
        if missing := [quoted(column) for column in columns if not self.has(column)]:
            found = listed(map(quoted, filter(None, self.columns)))
            raise InputError(f"There is no column {listed(missing, 'or')}. The header has {found}.")


def parse_table(text: str) -> Table:
    """The first line with anything on it is the header, and shows whether commas, semicolons or tabs separate."""
    first = next((line for line in text.splitlines() if line.strip()), "")
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=max(",;\t", key=first.count), strict=True)
    lines: list[tuple[int, list[str]]] = []
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                lines.append((reader.line_num, [unguarded(cell.strip()) for cell in cells]))
            if len(lines) > MOST_ROWS + 1:
                raise InputError(f"The table has more than the limit of {MOST_ROWS:,} rows.")
    except csv.Error as error:
        raise InputError(f"This is not valid CSV ({error}).", place=f"line {reader.line_num}") from None
    if not lines:
        raise InputError("The table is empty. It needs at least a header line.")
    header = lines[0][1]
    names = [folded(name) for name in header]
    if len(set(filter(None, names))) < len(list(filter(None, names))):
        twice = next(name for name in header if name and names.count(folded(name)) > 1)
        raise InputError(f"The column {quoted(twice)} is there twice.", place=f"line {lines[0][0]}")
    for line, cells in lines[1:]:
        if any(cells[len(header) :]):
            raise InputError(f"It has {len(cells)} cells, but the header has {len(header)}.", place=f"line {line}")
    return Table(tuple(header), tuple(Row(line, dict(zip(names, cells, strict=False))) for line, cells in lines[1:]))


def format_rows(rows: Iterable[Sequence[str]], separator: str = ",") -> str:
    text = io.StringIO()
    guarded = ([f"'{cell}" if _FORMULA.match(cell) and not _is_number(cell) else cell for cell in row] for row in rows)
    csv.writer(text, delimiter=separator).writerows(guarded)
    return text.getvalue()


def write_rows(path: Path, rows: Iterable[Sequence[str]]) -> None:
    write_text(path, format_rows(rows), "utf-8-sig")  # without the mark, Excel misreads UTF-8


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"-\d+(\.\d+)?(e[+-]?\d+)?", cell))
