"""Tables as CSV or Excel files, in which a user's text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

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
    text = io.StringIO()
    guarded = ([f"'{c}" if _FORMULA.match(c) and not _NUMBER.fullmatch(c) else c for c in row] for row in rows)
    csv.writer(text, delimiter=separator).writerows(guarded)
    return text.getvalue()


def without_guard(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def write_tables(path: Path, tables: Mapping[str, Rows]) -> None:
    """Each table, header first, is a sheet of a workbook. In CSV, several follow each other under their titles."""
    if path.suffix.lower() == ".xlsx":
        write_bytes(path, _workbook(tables))
        return
    parts = [format_rows([*[[title]] * (len(tables) > 1), *rows]) for title, rows in tables.items()]
    write_text(path, "\r\n".join(parts), "utf-8-sig")  # without the mark, Excel misreads UTF-8


def _workbook(tables: Mapping[str, Rows]) -> bytes:
    import xlsxwriter

    with xlsxwriter.Workbook(output := io.BytesIO(), {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        percents = [book.add_format({"num_format": form}) for form in ("0%", "0.0%", "0.00%")]
        for number, (title, rows) in enumerate(tables.items(), start=1):
            name = f"{number} " * (len(tables) > 1) + re.sub(r"[\[\]:*?/\\'\s]+", " ", title)
            sheet = book.add_worksheet(name[:_MAX_TITLE_LENGTH].strip().replace("History", "Entries"))
            text_columns: set[int] = set()
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    if not r and _TEXT_COLUMNS.fullmatch(cell):
                        text_columns.add(c)
                    if r and c not in text_columns and (found := _NUMBER.fullmatch(cell)):
                        form = percents[min(len(found[2] or ""), 2)] if found[4] else None
                        sheet.write_number(r, c, float(cell.removesuffix("%")) / (100 if form else 1), form)
                    elif cell:
                        sheet.write_string(r, c, cell, None if r else bold)
            sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
            sheet.freeze_panes(1, 0)
            sheet.autofit(420)
    return output.getvalue()
