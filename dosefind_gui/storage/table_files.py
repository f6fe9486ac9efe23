"""Tables as CSV or Excel files, in which a user's text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from dosefind_gui.storage.text_files import write_bytes, write_text

Rows = Iterable[Sequence[str]]
# A spreadsheet would run such a cell as a formula. A leading apostrophe keeps it text.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(?:\.(\d{1,14}))?(e[+-]\d\d?)?(%?)")
# Columns that hold what a user typed, where 1e+05 and 12% are names and no numbers.
_TEXT_COLUMNS = re.compile(
    r"patient|id|cohort|scenario|design|toxicity|level|note|reason|remark|awaiting ruling|who|user|event|what|was"
    r"|before|now|after|table|physician",
    re.IGNORECASE,
)
_MAX_TITLE_LENGTH = 31  # of an Excel sheet


def format_rows(rows: Rows, separator: str = ",") -> str:
    """Return the rows as CSV text, with an apostrophe before each cell that a spreadsheet would run."""
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(map(_guarded, row) for row in rows)
    return text.getvalue()


def without_guard(cell: str) -> str:
    """Return a cell without the apostrophe that `format_rows` put before it."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def write_tables(path: Path, tables: Mapping[str, Rows]) -> None:
    """Save the tables, header first: as the sheets of a workbook, or in CSV one after another under their titles."""
    if path.suffix.lower() == ".xlsx":
        write_bytes(path, _workbook(tables))
        return
    parts = [format_rows([[title], *rows] if len(tables) > 1 else rows) for title, rows in tables.items()]
    write_text(path, "\r\n".join(parts), "utf-8-sig")  # without the mark, Excel misreads UTF-8


def _workbook(tables: Mapping[str, Rows]) -> bytes:
    import xlsxwriter

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        for number, (title, rows) in enumerate(tables.items(), start=1):
            name = re.sub(r"[\[\]:*?/\\'\s]+", " ", title)
            if len(tables) > 1:
                name = f"{number} {name}"
            name = name[:_MAX_TITLE_LENGTH].strip().replace("History", "Entries")  # Excel keeps that name for itself
            _add_sheet(book, name, rows)
    return output.getvalue()


def _guarded(cell: str) -> str:
    return f"'{cell}" if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell


def _add_sheet(book: Any, name: str, rows: Rows) -> None:
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True, "bottom": 1})
    percent_formats = [book.add_format({"num_format": form}) for form in ("0%", "0.0%", "0.00%")]
    text_columns: set[int] = set()
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            number = None if column in text_columns else _NUMBER.fullmatch(cell)
            if not cell:
                continue
            if row == 0:
                sheet.write_string(row, column, cell, bold)
                if _TEXT_COLUMNS.fullmatch(cell):
                    text_columns.add(column)
            elif number is None:
                sheet.write_string(row, column, cell)
            elif cell.endswith("%"):
                decimals = min(len(number[2] or ""), 2)
                sheet.write_number(row, column, float(cell[:-1]) / 100, percent_formats[decimals])
            else:
                sheet.write_number(row, column, float(cell))
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    sheet.freeze_panes(1, 0)
    sheet.autofit(420)
