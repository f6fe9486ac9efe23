"""Rows and cells that were damaged on the way: too many or too few cells, or a spreadsheet's error."""

import re

from dosefind_gui.importing.columns.frame import BLANKS, cell_at
from dosefind_gui.importing.columns.table import Row, Table
from dosefind_gui.importing.dialogue import ImportQuestion
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.wording import named

_FREE_TEXT = ("note", "reason", "unruled")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-ZÀ-Ü/0]+[!?])|#{3,}|Err:\d+")


def check_cells(table: Table) -> None:
    """Report rows that are too long and cells that hold a spreadsheet's error, and ask about short rows."""
    _report_long_rows(table)
    _ask_about_short_rows(table)
    _ask_about_struck_rows(table)
    for role, indices in table.columns.items():
        for index in indices:
            if role not in _FREE_TEXT:
                _report_error_cells(table, index)


def _ask_about_short_rows(table: Table) -> None:
    """A cell that was lost shifts those after it. But people who type a table also leave off its last, empty cells."""
    width = len(table.frame.header.cells)
    counts = table.sheet.cell_counts
    if not counts or min(counts.values()) >= width:
        return
    whole = [row for row in table.rows if counts[row.line] >= width]
    short = [row for row in table.rows if counts[row.line] < width]
    if not whole or not short:
        return
    kinds = [{_kind(cell_at(row.cells, index)) for row in whole} for index in range(width)]
    is_padded = any(len(row.cells) < width for row in whole)
    last_needed = max((max(indices) for role, indices in table.columns.items() if role not in _FREE_TEXT), default=0)
    for row in short:
        is_odd_one_out = len(short) == 1 and (is_padded or counts[row.line] <= last_needed)
        if is_odd_one_out or (len(short) < len(whole) and _looks_shifted(row, kinds)):
            text = f"The row has {counts[row.line]} cells, but the header has {width}. Are only its last cells missing?"
            options = {"yes": "Yes: they are blank, and the others are in their columns"}
            key = f"short:{table.sheet.name}, line {row.line}"
            table.dialogue.ask(ImportQuestion(key, text, options, row.place(), lasting=False))


def _looks_shifted(row: Row, kinds: list[set[str]]) -> bool:
    """Say whether the row's last cell is unlike its column's others, and like those of the next column."""
    index = len(row.cells) - 1
    kind = _kind(row.cells[index])
    return index + 1 < len(kinds) and kind not in kinds[index] and kind in kinds[index + 1]


def _kind(cell: str) -> str:
    """Return a cell's pattern, with a sign for each run of letters or digits."""
    return "" if cell in BLANKS else re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "9", cell))


def _report_long_rows(table: Table) -> None:
    """A number with a decimal comma and no quotation marks shifts the cells after it."""
    width = len(table.frame.header.cells)
    if len(table.frame.titles) == width or not table.sheet.separator:
        return
    long_rows = [row for row in table.rows if len(row.cells) > width]
    if table.sheet.separator == "," or len(long_rows) == len(table.rows):
        for row in long_rows:
            row.report(InputError(f"It has {len(row.cells)} cells, but the header has {width}."))
        table.dialogue.stop_if_faulty()


def _report_error_cells(table: Table, index: int) -> None:
    errors = {text for text in table.frame.values(index) if _SPREADSHEET_ERROR.fullmatch(text)}
    if not errors:
        return
    for row, text in zip(table.rows, table.frame.column(index), strict=True):
        if text in errors:
            cause = f"The cell holds the spreadsheet's error {text}, which is not a blank. Correct it."
            row.report(InputError(cause, place=row.place(column=index)))


def _ask_about_struck_rows(table: Table) -> None:
    if struck := [str(row.line) for row in table.rows if row.line in table.sheet.struck_lines]:
        text = f"There is struck-through text in {named('row', struck)}. If it does not count, delete it in the file."
        options = {"read": "Read it like the rest"}
        table.dialogue.ask(
            ImportQuestion(f"struck:{table.sheet.name}", text, options, table.sheet.place, lasting=False)
        )
