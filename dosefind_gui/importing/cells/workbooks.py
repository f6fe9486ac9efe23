"""Excel (.xlsx) and OpenDocument (.ods) workbooks."""

import io
import zipfile
import zlib
from collections.abc import Iterable
from typing import Any
from xml.etree.ElementTree import ParseError

from dosefind_gui.importing.cells.limits import MAX_SHEETS, Budget, check_cells, check_sheets, check_unpacked
from dosefind_gui.importing.cells.sheets import Sheet, cell_text, filled_lines
from dosefind_gui.importing.cells.workbook_xml import Survey, survey_ods, survey_xlsx
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.records import require

ZIP_SIGNATURE = b"PK\x03\x04"
UNREADABLE = "The workbook is damaged, or is no workbook. Save it again as .xlsx."
HAS_A_PASSWORD = "The workbook has a password. Save a copy without one."
_MAX_PARTS = 25 * MAX_SHEETS


def read_workbook(name: str, data: bytes) -> list[Sheet]:
    """Return the workbook's sheets. An error cell is read as the text that it shows, such as #N/A."""
    import python_calamine as calamine

    data, survey = _surveyed(data)
    budget = Budget()
    sheets = []
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        check_sheets(len(book.sheets_metadata))
        for metadata in book.sheets_metadata:
            title = metadata.name
            if metadata.visible != calamine.SheetVisibleEnum.Visible:
                sheets.append(Sheet(name, [], title=title, is_hidden=True))
            elif metadata.typ == calamine.SheetTypeEnum.WorkSheet:
                lines = filled_lines(enumerate(_rows(book.get_sheet_by_name(title), budget), start=1))
                hidden = survey.hidden_rows.get(title, frozenset())
                struck = survey.struck_rows.get(title, frozenset())
                sheets.append(Sheet(name, lines, title=title, hidden_lines=hidden, struck_lines=struck))
    except calamine.PasswordError:
        raise InputError(HAS_A_PASSWORD) from None
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # a panic in the library's Rust is no Exception
        raise InputError(UNREADABLE) from None
    require(bool(sheets), UNREADABLE)
    return sheets


def repeat_merged_cells(rows: list[list[str]], merged: Iterable[tuple[int, int, int]]) -> None:
    """Put a merged cell's value in each of its rows. Each is given as its top row, its column and its bottom row."""
    copies = 0
    for top, column, bottom in merged:
        if top >= len(rows) or column >= len(rows[top]):
            continue
        below = rows[top + 1 : bottom + 1]
        copies += len(below)
        check_cells(copies)
        for row in below:
            row.extend([""] * (column + 1 - len(row)))
            row[column] = rows[top][column]


def _rows(sheet: Any, budget: Budget) -> list[list[str]]:
    """Return the sheet's cells as text, from A1 on."""
    if sheet.end is None:
        return []
    budget.spend(sheet.end[0] + 1, sheet.end[1] + 1)
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for index, row in enumerate(rows):
        rows[index] = [cell if type(cell) is str else cell_text(cell) for cell in row]
    repeat_merged_cells(rows, [(top, left, bottom) for (top, left), (bottom, _) in sheet.merged_cell_ranges or ()])
    return rows


def _surveyed(data: bytes) -> tuple[bytes, Survey]:
    """Check the workbook against the limits, and return it as the library should see it."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            require(len(names) <= _MAX_PARTS, f"The workbook has more than the limit of {_MAX_PARTS:,} parts.")
            check_unpacked(sum(part.file_size for part in archive.infolist()))
            require(not any(name.endswith("workbook.bin") for name in names), "Save this binary workbook as .xlsx.")
            survey = survey_ods(archive) if "content.xml" in names else survey_xlsx(archive)
            if survey.rewritten_parts:
                data = _repacked(archive, survey.rewritten_parts)
    except (zipfile.BadZipFile, zlib.error, ParseError, EOFError, KeyError, NotImplementedError, RuntimeError, OSError):
        raise InputError(UNREADABLE) from None
    return data, survey._replace(rewritten_parts={})


def _repacked(archive: zipfile.ZipFile, rewritten_parts: dict[str, bytes]) -> bytes:
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, rewritten_parts.get(name) or archive.read(name))
    return output.getvalue()
