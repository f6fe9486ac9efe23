"""Where a sheet's header and its rows of data are, and what else stands around them."""

import re
import zlib
from collections import Counter
from dataclasses import dataclass, field

from dosefind_gui.importing.cells.sheets import LINES_ABOVE_A_HEADER, Sheet, SheetLine
from dosefind_gui.importing.columns.headers import Vocabulary, key_of, role_of
from dosefind_gui.support.wording import normalize_name

MIN_KNOWN_HEADERS = 2
# What R, SAS and databases write for a missing value. A spreadsheet's #N/A is an error, and is not among them.
BLANKS = frozenset(("", "NA", "<NA>", "N/A", "n/a", ".", "NULL", "null", "NaN", "nan"))

_NUMBER = re.compile(r"[\d.,]+")
_REMARK = re.compile(r"#.*|[^,;\t]+ [^,;\t]+([,;][^,;\t]+)?", re.DOTALL)  # prose, and not a row that failed to split
_TOTAL = re.compile(r"(grand )?totals?:?|sum|overall|all (doses|patients)", re.IGNORECASE)
_UNIT = re.compile(
    r"[(\[].*[)\]]|([mµμunk]?c?g|gy|i?u|[mµμu]?mol|ms(ec)?)(/[\w^]+)*|%|days?|years?|units?|-|–|#|no\.|id|text"
    r"|y(es)?/no?|0/1|[01][-–][45]|grade|date|[dmy]{2,4}([-/.][dmy]{2,4}){2}",
    re.IGNORECASE,
)


@dataclass
class Frame:
    """A sheet cut into its header, its data and the lines that are neither.

    titles: one for every column that has a header or a cell, and no two alike.
    labels: the columns' descriptions, from the file or from a second header line.
    others: each line that is no data, with what it was taken for.
    """

    sheet: Sheet
    header: SheetLine
    lines: list[SheetLine]
    titles: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    others: list[tuple[SheetLine, str]] = field(default_factory=list)
    _distinct: dict[int, list[str]] = field(default_factory=dict)

    @property
    def signature(self) -> str:
        """A short name that next week's export, with the same header, will have too."""
        keys = " ".join(sorted(map(key_of, self.header.cells)))
        return f"{zlib.crc32(keys.encode(errors='replace')):08x}"

    def column(self, index: int) -> list[str]:
        """Return a column's cells, one for each line of data."""
        return [cells[index] if index < len(cells) else "" for _, cells in self.lines]

    def values(self, index: int) -> list[str]:
        """Return what a column holds, once each and without blanks."""
        if index not in self._distinct:
            self._distinct[index] = [text for text in dict.fromkeys(self.column(index)) if text not in BLANKS]
        return self._distinct[index]

    def suggested_roles(self, known: Vocabulary) -> dict[int, str]:
        """Return the role that each column's header, or else its label, suggests."""
        roles = {}
        for index, header in enumerate(self.header.cells):
            if role := role_of(header, known) or role_of(cell_at(self.labels, index), known):
                roles[index] = role
        return roles

    def index_of(self, title: str) -> int | None:
        """Return the column that has this title, in any letter case."""
        return next(
            (index for index, other in enumerate(self.titles) if normalize_name(other) == normalize_name(title)), None
        )


def cell_at(cells: list[str], index: int) -> str:
    """Return a cell of a line, whose empty cells at the end are not stored."""
    return cells[index] if index < len(cells) else ""


def find_frame(sheet: Sheet, known: Vocabulary) -> Frame:
    """Find the header, and set aside the titles, labels, units, totals and remarks around the data."""
    position = _header_position(sheet, known)
    header = sheet.lines[position]
    frame = Frame(sheet, header, [], labels=list(sheet.labels))
    frame.others += [(line, "above the header") for line in sheet.lines[:position]]
    for line in sheet.lines[position + 1 :]:
        if line.cells == header.cells:
            frame.others.append((line, "the header again"))
        else:
            frame.lines.append(line)
    _take_labels_and_units(frame, known)
    _take_closing_lines(frame)
    frame.titles = _titles(frame)
    return frame


def _header_position(sheet: Sheet, known: Vocabulary) -> int:
    """Return the line near the top with the most known headers, or else the first that is as wide as the data."""
    if sheet.labels:
        return 0
    top = [line.cells for line in sheet.lines[:LINES_ABOVE_A_HEADER]]
    merits = [_known_headers(cells, known) for cells in top]
    if max(merits) >= MIN_KNOWN_HEADERS:
        return merits.index(max(merits))
    widths = [sum(map(bool, cells)) for cells in top]
    return next(position for position, width in enumerate(widths) if 2 * width > max(widths))


def _known_headers(cells: list[str], known: Vocabulary) -> int:
    count = len({role_of(cell, known) for cell in cells} - {""})
    could_be_data = count == MIN_KNOWN_HEADERS and any(map(_NUMBER.fullmatch, cells))  # as in "7, DLT, evaluable"
    return 0 if could_be_data else count


def _take_labels_and_units(frame: Frame, known: Vocabulary) -> None:
    if frame.lines and _is_a_second_header(frame, known):
        frame.labels = frame.lines[0].cells
        frame.others.append((frame.lines.pop(0), "a row of labels"))
    if len(frame.lines) > 1 and all(_UNIT.fullmatch(cell) for cell in frame.lines[0].cells if cell):
        frame.units = [cell.strip("()[] ") for cell in frame.lines[0].cells]
        frame.others.append((frame.lines.pop(0), "a row of units"))


def _is_a_second_header(frame: Frame, known: Vocabulary) -> bool:
    """CDISC and REDCap can give each column both a name and a label."""
    pairs = zip(frame.header.cells, frame.lines[0].cells, strict=False)
    repeated = {role_of(name, known) for name, label in pairs if role_of(name, known) == role_of(label, known)} - {""}
    return len(repeated) >= MIN_KNOWN_HEADERS and not repeated.isdisjoint(("patient", "dose", "cohort"))


def _take_closing_lines(frame: Frame) -> None:
    while frame.lines and len(frame.header.cells) > 1:
        cells = frame.lines[-1].cells
        if len(cells) == 1 and _REMARK.fullmatch(cells[0]):
            frame.others.append((frame.lines.pop(), "a remark"))
        elif _TOTAL.fullmatch(next(filter(None, cells))):
            frame.others.append((frame.lines.pop(), "a row of totals"))
        else:
            break


def _titles(frame: Frame) -> list[str]:
    width = max(len(line.cells) for line in (frame.header, *frame.lines))
    seen: Counter[str] = Counter()
    titles = []
    for index in range(width):
        title = " ".join(cell_at(frame.header.cells, index).split()) or f"column {index + 1}"
        seen[normalize_name(title)] += 1
        titles.append(title if seen[normalize_name(title)] == 1 else f"{title} #{seen[normalize_name(title)]}")
    return titles
