"""How large a table may be."""

from dosefind_gui.design.base import require

LARGEST_TABLE = 20_000_000  # bytes
LARGEST_UNPACKED = 50_000_000
MOST_ROWS = 50_000
MOST_COLUMNS = 1000
MOST_CELLS = 5_000_000


def check_extent(rows: int, columns: int) -> None:
    require(rows <= MOST_ROWS, f"The table has more than the limit of {MOST_ROWS:,} rows.")
    require(columns <= MOST_COLUMNS, f"The table has more than the limit of {MOST_COLUMNS:,} columns.")
    require(rows * columns <= MOST_CELLS, f"The table spans more than the limit of {MOST_CELLS:,} cells.")
