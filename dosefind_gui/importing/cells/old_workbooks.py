"""Excel's old binary workbooks (.xls). Of the libraries, only xlrd tells their error cells and hidden rows."""

import io
from typing import Any

from dosefind_gui.importing.cells.limits import Budget, check_sheets
from dosefind_gui.importing.cells.sheets import Sheet, cell_text, filled_lines
from dosefind_gui.importing.cells.workbooks import HAS_A_PASSWORD, UNREADABLE, repeat_merged_cells
from dosefind_gui.support.errors import InputError

OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_ENCRYPTED_PART = "EncryptedPackage".encode("utf-16-le")  # a newer workbook with a password is wrapped in this format


def read_old_workbook(name: str, data: bytes) -> list[Sheet]:
    """Return the workbook's sheets, reading one at a time so that the limits can stop it."""
    import xlrd

    if _ENCRYPTED_PART in data:
        raise InputError(HAS_A_PASSWORD)
    budget = Budget()
    sheets = []
    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
        check_sheets(book.nsheets)
        for index in range(book.nsheets):
            sheet = book.sheet_by_index(index)
            budget.spend(sheet.nrows, sheet.ncols)
            sheets.append(_as_sheet(name, sheet, book.datemode))
            book.unload_sheet(index)
    except InputError:
        raise
    except Exception as error:  # a damaged file brings out any kind of error in the library
        raise InputError(HAS_A_PASSWORD if "encrypted" in str(error) else UNREADABLE) from None
    if not sheets:
        raise InputError(UNREADABLE)
    return sheets


def _as_sheet(name: str, sheet: Any, date_mode: int) -> Sheet:
    if sheet.visibility:
        return Sheet(name, [], title=sheet.name, is_hidden=True)
    rows = [[_text(cell, date_mode) for cell in sheet.row(index)] for index in range(sheet.nrows)]
    repeat_merged_cells(rows, [(top, left, below - 1) for top, below, left, _ in sheet.merged_cells])
    hidden = frozenset(index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden)
    return Sheet(name, filled_lines(enumerate(rows, start=1)), title=sheet.name, hidden_lines=hidden)


def _text(cell: Any, date_mode: int) -> str:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_DATE:
        return cell_text(xlrd.xldate_as_datetime(cell.value, date_mode))
    return cell_text(cell.value)
