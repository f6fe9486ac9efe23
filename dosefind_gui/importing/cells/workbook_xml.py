"""A look at a workbook's XML, for what python-calamine does not tell.

The library returns an error cell as a blank and a hidden row as any other. It also holds every cell up to the
farthest, and a copy of a repeated text for each use, so a small file could take all memory.
"""

import html
import posixpath
import re
import zipfile
from collections import Counter
from typing import NamedTuple
from xml.etree import ElementTree

from dosefind_gui.importing.cells.limits import (
    MAX_UNPACKED_BYTES,
    Budget,
    check_cells,
    check_extent,
    check_sheets,
    check_unpacked,
)

# Tags of cells that hold something, far down or far to the right. An empty cell's tag closes itself.
_FAR_ROW = re.compile(rb"""r\s*+=\s*+["'][A-Za-z]{1,9}+(\d{4,12}+)["'][^<>/]*+>""")
_FAR_COLUMN = re.compile(rb"""r\s*+=\s*+["']([A-Za-z]{2,9}+)\d++["'][^<>/]*+>""")
_UNADDRESSED_CELL = re.compile(rb"<(?:\w++:)?c(?:>|\s(?![^<>]*\br\s*=))")
_ROW_NUMBER = re.compile(rb"""\br\s*+=\s*+["'](\d{1,12})["']""")
_HIDDEN_ROW = re.compile(rb"""<(?:\w++:)?row\s(?=[^<>]*\bhidden=["'](?:1|true))[^<>]*+>""")
_STYLED_CELL = re.compile(rb"""<c r="[A-Z]{1,3}+(\d{1,7}+)" s="(\d{1,7}+)"[^<>/]*+>""")
_ERROR_TYPE = re.compile(rb"""(?<=\s)t=["']e["'](?=[^<>]*+>)""")
_SHARED_TEXT = re.compile(rb"<(?:\w++:)?si[\s>/]")
_SHARED_TEXT_USE = re.compile(rb"""t=["']s["'][^<>]*+>\s*+<(?:\w++:)?v>\s*+(\d{1,9})""")
_MAX_INDEX_BYTES = 2_000_000  # of a part that only lists the sheets

_ODS_ERROR_CELL = re.compile(rb'<table:table-cell\s(?=[^<>]*value-type="error")[^<>]*+>')
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[\s>/])([^<>]*+)>")
_ODS_REPEATS = re.compile(rb"""-repeated\s*+=\s*+["']\+?(\d{1,18})""")
_ODS_SPACES = re.compile(rb"""text:c\s*+=\s*+["']\+?(\d{1,18})""")


class Survey(NamedTuple):
    """The hidden and the struck-through rows by sheet, and the parts whose error cells were turned into text."""

    hidden_rows: dict[str, frozenset[int]]
    rewritten_parts: dict[str, bytes]
    struck_rows: dict[str, frozenset[int]]


def survey_xlsx(archive: zipfile.ZipFile) -> Survey:
    """Check an Excel workbook against the limits, and find its hidden rows and error cells."""
    survey = Survey({}, {}, {})
    budget = Budget()
    text_lengths = _shared_text_lengths(archive)
    longest_text = max(text_lengths, default=0)
    text_bytes = 0
    parts = _sheet_parts(archive)
    check_sheets(len(parts))
    struck_styles = _struck_styles(archive)
    for title, part in parts:
        xml = archive.read(part)
        budget.spend(*_xlsx_extent(xml))
        if longest_text * xml.count(b"v>") * len(parts) > MAX_UNPACKED_BYTES:  # else there is no need to add them up
            uses = Counter(found[1] for found in _SHARED_TEXT_USE.finditer(xml))
            text_bytes += sum(text_lengths[int(n)] * count for n, count in uses.items() if int(n) < len(text_lengths))
            check_unpacked(text_bytes)
        if b"hidden=" in xml:
            numbers = (_ROW_NUMBER.search(tag) for tag in _HIDDEN_ROW.findall(xml))
            survey.hidden_rows[title] = frozenset(int(number[1]) for number in numbers if number)
        if struck_styles:
            cells = _STYLED_CELL.finditer(xml)
            survey.struck_rows[title] = frozenset(int(cell[1]) for cell in cells if int(cell[2]) in struck_styles)
        if b't="e"' in xml or b"t='e'" in xml:
            survey.rewritten_parts[part] = _ERROR_TYPE.sub(b't="str"', xml)
    return survey


def _sheet_parts(archive: zipfile.ZipFile) -> list[tuple[str, str]]:
    """Return each sheet's title with the name of its part in the archive."""
    names = {name.casefold().replace("\\", "/"): name for name in archive.namelist()}
    relations = _index_part(archive, names["xl/_rels/workbook.xml.rels"])
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    parts = []
    for sheet in _index_part(archive, names["xl/workbook.xml"]).iterfind(".//{*}sheet"):
        relation = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        target = targets.get(relation, "").casefold()
        path = posixpath.normpath(posixpath.join("xl", target)).lstrip("/")
        if name := names.get(path) or names.get(target):
            parts.append((sheet.get("name", ""), name))
    return parts


def _struck_styles(archive: zipfile.ZipFile) -> set[int]:
    """Return the numbers of the cell styles whose font is struck through."""
    name = "xl/styles.xml"
    if name not in archive.namelist() or archive.getinfo(name).file_size > _MAX_INDEX_BYTES:
        return set()
    styles = _index_part(archive, name)
    strikes = (font.find("{*}strike") for font in styles.iterfind("{*}fonts/{*}font"))
    fonts = {
        str(n) for n, strike in enumerate(strikes) if strike is not None and strike.get("val") not in ("0", "false")
    }
    return {n for n, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if style.get("fontId") in fonts}


def _index_part(archive: zipfile.ZipFile, name: str) -> ElementTree.Element:
    if archive.getinfo(name).file_size > _MAX_INDEX_BYTES:
        raise ElementTree.ParseError
    return ElementTree.fromstring(archive.read(name))


def _shared_text_lengths(archive: zipfile.ZipFile) -> list[int]:
    """Return the length in bytes of each text that cells can refer to."""
    lengths = []
    for name in archive.namelist():
        if name.casefold().endswith("sharedstrings.xml"):
            xml = archive.read(name)
            check_extent(xml.count(b"si>") // 40, 0)  # two tags to a text, and up to twenty texts of its own to a row
            starts = [found.start() for found in _SHARED_TEXT.finditer(xml)]
            lengths = [end - start for start, end in zip(starts, [*starts[1:], len(xml)], strict=False)]
    return lengths


def _xlsx_extent(xml: bytes) -> tuple[int, int]:
    """Return how far the sheet's cells reach, where that is far: 1,000 rows or 27 columns and more."""
    check_extent(max(map(int, _FAR_ROW.findall(xml[-100_000:])), default=0), 0)  # which usually settles it at once
    rows = max((int(found[1]) for found in _FAR_ROW.finditer(xml)), default=0)
    letters = {found[1].upper() for found in _FAR_COLUMN.finditer(xml)}
    columns = max(map(_column_number, letters), default=1)
    if _UNADDRESSED_CELL.search(xml):  # such a cell follows the one before it, in the row that its tag says
        rows = max(rows, xml.count(b"row>"), *map(int, _ROW_NUMBER.findall(xml)))
        columns = max(columns, *(row.count(b"c>") + row.count(b"c/>") for row in xml.split(b"row>", rows)))
    return rows, columns


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def survey_ods(archive: zipfile.ZipFile) -> Survey:
    """Check an OpenDocument workbook against the limits, and find its hidden rows and error cells."""
    xml = archive.read("content.xml")
    spaces = sum(map(int, _ODS_SPACES.findall(xml)))
    sheets: list[_OdsSheet] = []
    for tag in _ODS_TAG.finditer(xml):
        if tag[1] == b"table":
            sheets.append(_OdsSheet(tag[2]))
            check_sheets(len(sheets))
        elif sheets:
            sheets[-1].add(tag, xml)
    budget = Budget()
    for sheet in sheets:
        budget.spend(sheet.rows, sheet.columns)
    check_unpacked(spaces + sum(sheet.text_bytes for sheet in sheets))
    survey = Survey({sheet.title: frozenset(sheet.hidden_rows) for sheet in sheets}, {}, {})
    if b'value-type="error"' in xml:  # without its empty value, the cell gives the text that it shows
        survey.rewritten_parts["content.xml"] = _ODS_ERROR_CELL.sub(
            b'<table:table-cell office:value-type="string">', xml
        )
    return survey


class _OdsSheet:
    """Follows one sheet's tags. A row or a cell can say that it is repeated any number of times."""

    def __init__(self, attributes: bytes) -> None:
        name = re.search(rb'table:name="([^"]*)"', attributes)
        self.title = html.unescape(name[1].decode(errors="replace")) if name else ""
        self.rows = 0
        self.columns = 0
        self.text_bytes = 0
        self.hidden_rows: set[int] = set()
        self._row = 0
        self._row_repeats = 1
        self._row_is_hidden = False
        self._column = 0
        self._tags = 0

    def add(self, tag: re.Match[bytes], xml: bytes) -> None:
        """Take in the next row's or cell's tag."""
        attributes = tag[2]
        repeated = _ODS_REPEATS.search(attributes) if b"repeated" in attributes else None
        repeats = int(repeated[1]) if repeated else 1
        self._tags += 1
        if self._tags % 1000 == 0:
            check_cells(self._tags * 4)  # each takes as long as several cells of another format
        if tag[1] == b"table-row":
            self._row += repeats
            self._row_repeats = repeats
            self._row_is_hidden = b'visibility="collapse"' in attributes or b'visibility="filter"' in attributes
            self._column = 0
            return
        self._column += repeats
        if b"value" not in attributes:
            return
        if self._row > self.rows or self._column > self.columns:
            self.rows = self._row
            self.columns = max(self.columns, self._column)
            check_extent(self.rows, self.columns)
            if self._row_is_hidden:
                self.hidden_rows.update(range(self._row - self._row_repeats + 1, self._row + 1))
        if repeats * self._row_repeats > 1:
            cell = xml[tag.start() : max(xml.find(b"<table:table-", tag.end()), tag.end())]
            length = len(cell) + sum(map(int, _ODS_SPACES.findall(cell)))
            self.text_bytes += length * repeats * self._row_repeats
