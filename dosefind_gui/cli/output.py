"""What the commands hand back."""

from collections.abc import Sequence
from typing import Any

Output = tuple[dict[str, Any], list[str]]  # for --json, and lines to read


def amount(dose: float | None) -> float | None:
    return int(dose) if dose is not None and float(dose).is_integer() else dose


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in rows]
