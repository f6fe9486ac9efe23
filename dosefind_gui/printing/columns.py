"""How wide a table's columns are, on a page and in Word alike."""

from itertools import pairwise

from dosefind_gui.printing.fonts import width_of
from dosefind_gui.printing.marks import Type
from dosefind_gui.reports.document import Table

PADDING = 4.0


def table_type(table: Table) -> Type:
    return Type(8 if len(table.rows[0]) < 8 else 7)


def gaps(table: Table) -> list[float]:
    """After each column: numbers on the right would otherwise run into text on the left."""
    return [8.0 * (pair == ("right", "left")) for pair in pairwise([*table.alignments(), ""])]


def column_widths(table: Table, width: float) -> list[float]:
    after = gaps(table)
    return [own + gap for own, gap in zip(_shared_out(table, width - sum(after)), after, strict=True)]


def _shared_out(table: Table, width: float) -> list[float]:
    """Each gets its longest word. What is left goes to those whose cells would wrap, then to the headers."""
    plain_type = table_type(table)
    count = len(table.rows[0])
    bold_type = plain_type._replace(bold=True)
    least = []
    cells = []
    headers = []
    for title, *body in zip(*(row for row in table.rows if len(row) == count), strict=True):
        texts = {
            (line, bold_type if n in table.bold else plain_type)
            for n, cell in enumerate(body)
            for line in cell.split("\n")
        }
        words = {(word, own) for text, own in (*texts, (title, bold_type)) for word in text.split()}
        least.append(min(max((width_of(*word) for word in words), default=0), width / 3) + 2 * PADDING + 0.5)
        cells.append(max([least[-1], *(width_of(*text) + 2 * PADDING + 0.5 for text in texts)]))
        headers.append(max(cells[-1], width_of(title, bold_type) + 2 * PADDING + 0.5))
    short = [wanted if wanted < width / 5 else low for low, wanted in zip(least, cells, strict=True)]
    for narrow, wide in ((least, short), (short, cells), (cells, headers)):
        if sum(narrow) <= width < sum(wide):
            share = (width - sum(narrow)) / (sum(wide) - sum(narrow))
            return [low + share * (high - low) for low, high in zip(narrow, wide, strict=True)]
    if sum(least) > width:
        return [own * width / sum(least) for own in least]
    spare = min((width - sum(headers)) / count, 45)
    return [own + spare for own in headers]
