"""How large a table may be. Each limit holds for a file as a whole, however many sheets it has."""

from dosefind_gui.support.records import require

MAX_FILE_BYTES = 40_000_000
MAX_UNPACKED_BYTES = 100_000_000
MAX_ROWS = 120_000
MAX_COLUMNS = 1000
MAX_CELLS = 5_000_000
MAX_SHEETS = 200
MAX_LINES = 1_100_000  # empty ones too: a spreadsheet can save all of its 1,048,576


def check_extent(rows: int, columns: int) -> None:
    """Refuse a table that reaches too far down or across."""
    require(rows <= MAX_ROWS, f"The table has more than the limit of {MAX_ROWS:,} rows.")
    require(columns <= MAX_COLUMNS, f"The table has more than the limit of {MAX_COLUMNS:,} columns.")
    check_cells(rows * columns)


def check_cells(cells: int) -> None:
    """Refuse too many cells, counting the empty ones between those in use."""
    require(cells <= MAX_CELLS, f"The table spans more than the limit of {MAX_CELLS:,} cells.")


def check_sheets(sheets: int) -> None:
    """Refuse a workbook with too many sheets."""
    require(sheets <= MAX_SHEETS, f"The workbook has more than the limit of {MAX_SHEETS} sheets.")


def check_unpacked(size: int) -> None:
    """Refuse a small file that would unfold into too much."""
    megabytes = MAX_UNPACKED_BYTES // 1_000_000
    require(size <= MAX_UNPACKED_BYTES, f"Unpacked, the file is larger than the limit of {megabytes} MB.")


class Budget:
    """Adds up the sheets of one workbook against the limits."""

    def __init__(self) -> None:
        self._rows = 0
        self._cells = 0

    def spend(self, rows: int, columns: int) -> None:
        """Count one more sheet of this extent."""
        check_extent(rows, columns)
        self._rows += rows
        self._cells += rows * columns
        check_extent(self._rows, 0)
        check_cells(self._cells)
