"""The one table of an import that has a single shape, such as hypothetical cohorts or scenarios."""

from collections.abc import Sequence

from dosefind_gui.importing.cells.sheets import Sheet
from dosefind_gui.importing.columns.assignment import assign_columns, note_unusual_rows
from dosefind_gui.importing.columns.frame import find_frame
from dosefind_gui.importing.columns.headers import Vocabulary
from dosefind_gui.importing.columns.shapes import choose_sheets
from dosefind_gui.importing.columns.slips import check_cells
from dosefind_gui.importing.columns.table import Table
from dosefind_gui.importing.dialogue import Dialogue


def lone_table(sheets: Sequence[Sheet], scope: str, known: Vocabulary, dialogue: Dialogue) -> Table:
    """Return the sheet whose headers fit best, and ask if several fit about as well."""
    frames = [find_frame(sheet, known) for sheet in sheets]
    fits = [len(set(frame.suggested_roles(known).values())) for frame in frames]
    best = [frame for frame, fit in zip(frames, fits, strict=True) if 2 * fit > max(fits)] or frames[:1]
    (position,) = choose_sheets([frame.sheet for frame in best], "sheet", scope, dialogue, can_join=False)
    for frame in frames:
        if frame is not best[position]:
            dialogue.note(f"{frame.sheet.place} is left out.")
    table = Table(best[position], scope, list(dict.fromkeys(known.values())), dialogue)
    assign_columns(table, table.frame.suggested_roles(known))
    check_cells(table)
    note_unusual_rows(table)
    return table
