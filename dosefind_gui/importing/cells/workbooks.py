"""The cells of an Excel or OpenDocument workbook, as text."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date
from functools import lru_cache
from typing import Any

from dosefind_gui.design.base import require
from dosefind_gui.errors import InputError
from dosefind_gui.importing.cells.limits import LARGEST_UNPACKED, check_extent
from dosefind_gui.wording import plain

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_UNREADABLE = "The workbook is damaged, or is no workbook. Save it again as .xlsx."
# Cells with something in them, far to the right or far down.
_FAR_COLUMN, _FAR_ROW = re.compile(rb'r="([A-Z]{2,3})\d+"[^>/]*>'), re.compile(rb'r="[A-Z]+(\d{5,})"[^>/]*>')


@lru_cache(maxsize=2)  # a preview reads again after each answer
def read_workbook(data: bytes) -> dict[str, list[list[str]]]:
    """The visible sheets by name, from their cell A1 on. A merged cell's value stands in each of its rows."""
    import python_calamine as calamine

    if data.startswith(ZIP):
        _check_archive(data)
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        shown = (one for one in book.sheets_metadata if one.visible == calamine.SheetVisibleEnum.Visible)
        names = [one.name for one in shown if one.typ == calamine.SheetTypeEnum.WorkSheet]
        return {name: _rows(book.get_sheet_by_name(name)) for name in names}
    except calamine.PasswordError:
        raise InputError("The workbook has a password. Save a copy without one.") from None
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # a panic in the library's Rust is no Exception
        raise InputError(_UNREADABLE) from None


def _rows(sheet: Any) -> list[list[str]]:
    if sheet.end is None:
        return []
    check_extent(sheet.end[0] + 1, sheet.end[1] + 1)
    rows = [[c if type(c) is str else _text(c) for c in row] for row in sheet.to_python(skip_empty_area=False)]
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1] if left < len(rows[0]) else ():
            row[left] = rows[top][left]
    return rows


def _text(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else plain(value)
    return value.isoformat()[:10] if isinstance(value, date) else str(value)


def _check_archive(data: bytes) -> None:
    """The library holds every cell up to the farthest, so a small file could take all memory."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(part.file_size for part in archive.infolist())
            cause = f"Unpacked, the workbook is larger than the limit of {LARGEST_UNPACKED // 1_000_000} MB."
            require(size <= LARGEST_UNPACKED, cause)
            for name in archive.namelist():
                require(not name.endswith("workbook.bin"), "Save this binary workbook as .xlsx.")
                if name == "content.xml":
                    for extent in _ods_extents(archive.read(name)):
                        check_extent(*extent)
                elif "sheet" in name and name.endswith(".xml"):
                    _check_xlsx_sheet(archive.read(name))
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError):
        raise InputError(_UNREADABLE) from None


def _check_xlsx_sheet(xml: bytes) -> None:
    last = _FAR_ROW.findall(xml[-100_000:])  # which usually settles it at once
    check_extent(max(map(int, last), default=0), 0)
    rows = max(map(int, set(_FAR_ROW.findall(xml))), default=0)
    letters = max(set(_FAR_COLUMN.findall(xml)), key=lambda name: (len(name), name), default=b"Z")
    check_extent(rows, sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))))


def _ods_extents(xml: bytes) -> Iterator[tuple[int, int]]:
    """The rows and columns so far, at each row that holds something."""
    for sheet in xml.split(b"<table:table "):
        rows = columns = 0
        for row in sheet.split(b"<table:table-row")[1:]:
            repeated = re.match(rb'[^>]*rows-repeated="(\d+)"', row)
            rows += int(repeated[1]) if repeated else 1
            if (end := row.rfind(b"value-type")) >= 0:
                used = row[: row.find(b">", end)]
                repeats = sum(int(number) - 1 for number in re.findall(rb'columns-repeated="(\d+)"', used))
                yield rows, (columns := max(columns, used.count(b"<table:table-cell") + repeats))
