"""CSV, and its relatives with other separators."""

import csv
import re
from collections.abc import Iterator

from dosefind_gui.importing.cells.limits import MAX_LINES, check_cells
from dosefind_gui.importing.cells.sheets import LINES_ABOVE_A_HEADER, Sheet, filled_lines
from dosefind_gui.importing.columns.headers import EVERY_HEADER, role_of
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.records import require

_SEPARATORS = "\t;|,"
_LINE = re.compile(r"[^\r\n]*+(?:\r\n?|\n)|[^\r\n]++")
_WEB_PAGE = re.compile(r"\s*+<(\?xml|!doctype|html|table)", re.IGNORECASE)
_STATED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;\t]*+(?=[\r\n])', re.IGNORECASE)


def read_delimited(name: str, text: str) -> Sheet:
    """Split the text into cells, at the separator that it states or else at the likeliest."""
    require(not _WEB_PAGE.match(text), "This is a web page. Save it as .xlsx or CSV.")
    if stated := _STATED_SEPARATOR.match(text):
        separator = stated[1]
        text = text[stated.end() :]
        require(separator not in '" \r', "The line “sep=” names no usable separator.")
    else:
        separator = _likeliest_separator(text.lstrip()[:100_000])
    text = _without_empty_last_lines(text, separator)
    line_count = max(text.count("\n"), text.count("\r"))
    require(line_count <= MAX_LINES, f"The file has more than the limit of {MAX_LINES:,} lines, empty ones included.")
    check_cells(text.count(separator))
    cell_counts: dict[int, int] = {}
    lines = filled_lines(_records(text, separator, cell_counts))
    return Sheet(name, lines, separator, cell_counts=cell_counts)


def _without_empty_last_lines(text: str, separator: str) -> str:
    """A spreadsheet saves the empty rows that were once in use."""
    end = len(text.rstrip(f" \t\r\n{separator}"))
    rest_of_line = _LINE.match(text, end)
    return text[: rest_of_line.end() if rest_of_line else end]


def _likeliest_separator(start: str) -> str:
    """Return the one that brings out the most known headers, or else the least usual sign that most lines have."""
    lines = [line for line in start.splitlines() if line.strip()][:LINES_ABOVE_A_HEADER] or [""]

    def known_headers(line: str, separator: str) -> int:
        return sum(bool(role_of(cell, EVERY_HEADER)) for cell in line.split(separator))

    def merit(separator: str) -> tuple[int, bool]:
        known = max(known_headers(line, separator) for line in lines)
        is_in_most_lines = 2 * sum(separator in line for line in lines) > len(lines)
        return (known if known > 1 else 0), is_in_most_lines

    return max(_SEPARATORS, key=merit)


def _records(text: str, separator: str, cell_counts: dict[int, int]) -> Iterator[tuple[int, list[str]]]:
    """Yield each record's cells with the number of its first line, and enter how many they are in `cell_counts`."""
    text = re.sub(f'" ++(?=[{re.escape(separator)}\r\n]|$)', '"', text)
    lines = (found[0] for found in _LINE.finditer(text))
    reader = csv.reader(lines, delimiter=separator, strict=True, skipinitialspace=True)
    first_line = 1
    try:
        for cells in reader:
            if any(cells):
                cell_counts[first_line] = len(cells)
                yield first_line, cells
            first_line = reader.line_num + 1
    except csv.Error as error:
        cause = f"This is not valid CSV ({error}). Check its quotation marks."
        raise InputError(cause, place=f"line {first_line}") from None
