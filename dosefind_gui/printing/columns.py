"""How wide a table's columns are, on a page and in Word alike."""

from itertools import pairwise

from dosefind_gui.printing.fonts import width_of
from dosefind_gui.printing.marks import TextStyle
from dosefind_gui.reports.document import Table

PADDING = 4.0


def table_style(table: Table) -> TextStyle:
    """Return the type of a table's cells, which is smaller if it has many columns."""
    return TextStyle(8 if len(table.rows[0]) < 8 else 7)


def gaps(table: Table) -> list[float]:
    """Return the space after each column. Numbers on the right would otherwise run into text on the left."""
    return [8.0 if pair == ("right", "left") else 0.0 for pair in pairwise([*table.alignments(), ""])]


def column_widths(table: Table, width: float) -> list[float]:
    """Return each column's width, in points, on a page of this width."""
    after = gaps(table)
    return [column + gap for column, gap in zip(_shared_out(table, width - sum(after)), after, strict=True)]


def _shared_out(table: Table, width: float) -> list[float]:
    """Each gets its longest word. What is left goes to those whose cells would wrap, then to the headers."""
    plain_style = table_style(table)
    count = len(table.rows[0])
    bold_style = plain_style._replace(bold=True)
    least = []
    cells = []
    headers = []
    for title, *body in zip(*(row for row in table.rows if len(row) == count), strict=True):
        texts = {
            (line, bold_style if n in table.bold else plain_style)
            for n, cell in enumerate(body)
            for line in cell.split("\n")
        }
        words = {(word, style) for text, style in (*texts, (title, bold_style)) for word in text.split()}
        least.append(min(max((width_of(*word) for word in words), default=0), width / 3) + 2 * PADDING + 0.5)
        cells.append(max([least[-1], *(width_of(*text) + 2 * PADDING + 0.5 for text in texts)]))
        headers.append(max(cells[-1], width_of(title, bold_style) + 2 * PADDING + 0.5))
    short = [wanted if wanted < width / 5 else low for low, wanted in zip(least, cells, strict=True)]
    for narrow, wide in ((least, short), (short, cells), (cells, headers)):
        if sum(narrow) <= width < sum(wide):
            share = (width - sum(narrow)) / (sum(wide) - sum(narrow))
            return [low + share * (high - low) for low, high in zip(narrow, wide, strict=True)]
    if sum(least) > width:
        return [column * width / sum(least) for column in least]
    spare = min((width - sum(headers)) / count, 45)
    return [column + spare for column in headers]
