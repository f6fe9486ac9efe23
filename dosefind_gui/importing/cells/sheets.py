"""From a file or the clipboard to lines of cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from dosefind_gui.design.base import require
from dosefind_gui.errors import InputError, located
from dosefind_gui.importing.cells.code_pages import legacy_text
from dosefind_gui.importing.cells.limits import LARGEST_TABLE, check_extent
from dosefind_gui.importing.cells.workbooks import OLE, ZIP, read_workbook
from dosefind_gui.importing.columns.headers import EVERY_COLUMN, meaning
from dosefind_gui.importing.dialogue import Answers
from dosefind_gui.storage.table_files import without_guard
from dosefind_gui.storage.text_files import read_bytes, unicode_text
from dosefind_gui.wording import quoted

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
LINES_ABOVE_A_HEADER = 30
_SEPARATORS = "\t;|,"
_ODD_SPACE = re.compile("[\u00a0\u2007\u2009\u202f\u200b\ufeff\x1a]")


class Source(NamedTuple):
    name: str
    data: bytes

    @classmethod
    def of(cls, path: Path, name: str = "") -> "Source":
        with located(name or str(path)):
            return cls(name or str(path), read_bytes(path, LARGEST_TABLE))

    @classmethod
    def pasted(cls, text: str) -> "Source":
        require(len(text) <= LARGEST_TABLE, f"That is more than the limit of {LARGEST_TABLE // 1_000_000} MB.")
        return cls("Pasted cells", text.encode(errors="replace"))


class Line(NamedTuple):
    number: int
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    """Only the lines with something on them. A workbook's sheet has a `title`, and no `separator`."""

    source: str
    lines: list[Line]
    separator: str = ""
    title: str = ""

    @property
    def place(self) -> str:
        return f"{self.source}, sheet {quoted(self.title)}" if self.title else self.source

    def at(self, line: int) -> str:
        return f"{self.place}, {'row' if self.title else 'line'} {line}"


def read_sheets(sources: Iterable[Source], answers: Answers, words: Sequence[str] = ()) -> list[Sheet]:
    """`words` are the study's own, which help to tell a code page."""
    sheets = []
    for source in sources:
        with located(source.name):
            if source.data.startswith((ZIP, OLE)):
                book = read_workbook(source.data).items()
                found = [Sheet(source.name, _filled(enumerate(rows, start=1)), title=title) for title, rows in book]
            else:
                text = unicode_text(source.data)
                found = [
                    _split(source.name, legacy_text(source.data, source.name, answers, words) if text is None else text)
                ]
            require(any(sheet.lines for sheet in found), "The table is empty. It needs at least a header line.")
        sheets += [sheet for sheet in found if sheet.lines]
    return sheets


def _split(name: str, text: str) -> Sheet:
    require(
        not re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.I), "This is a web page. Save it as .xlsx or CSV."
    )
    stated = re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE)
    text = text[stated.end() :] if stated else text
    separator = stated[1] if stated else _separator(text[:100_000])
    return Sheet(name, _filled(_records(text, separator)), separator)


def _separator(start: str) -> str:
    """The one that brings out the most known headers; or else the least usual sign that the lines have."""
    lines = [line for line in start.splitlines() if line.strip()][:LINES_ABOVE_A_HEADER] or [""]

    def merit(separator: str) -> tuple[int, bool]:
        known = max(sum(bool(meaning(cell, EVERY_COLUMN)) for cell in line.split(separator)) for line in lines)
        return known * (known > 1), 2 * sum(separator in line for line in lines) > len(lines)

    return max(_SEPARATORS, key=merit)


def _records(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    text = re.sub(f'" +(?=[{re.escape(separator)}\r\n]|$)', '"', text)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True, skipinitialspace=True)
    first = 1
    try:
        for cells in reader:
            yield first, cells
            first = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"This is not valid CSV ({error}). Check its quotation marks.", place=f"line {first}"
        ) from None


def _filled(records: Iterable[tuple[int, list[str]]]) -> list[Line]:
    lines: list[Line] = []
    for number, cells in records:
        whole = "".join(cells)
        if not whole.isprintable():
            cells = [_ODD_SPACE.sub(" ", cell) for cell in cells]
        cells = [without_guard(cell.strip()) for cell in cells] if "'" in whole else list(map(str.strip, cells))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            lines.append(Line(number, cells))
            check_extent(len(lines), len(cells))
    return lines
