"""Scenario tables as people lay them out, brought to one layout: a header, and a column for each dose."""

import re
from collections.abc import Sequence
from dataclasses import replace

from dosefind_gui.design.doses import Doses
from dosefind_gui.importing.cells.sheets import LINES_ABOVE_A_HEADER, Sheet, SheetLine
from dosefind_gui.importing.columns.frame import cell_at
from dosefind_gui.importing.columns.headers import key_of
from dosefind_gui.importing.values.numbers import is_number, split_quantity
from dosefind_gui.support.errors import located
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_number, pluralize

LINE_ROLES = ("intercept", "slope", "sd")


def dose_roles(doses: Doses) -> list[str]:
    """Return the roles of the columns that hold each dose's rates."""
    return [f"dose level {number}" for number in range(1, len(doses.values) + 1)]


def with_header(sheet: Sheet, doses: Doses) -> Sheet:
    """Return the sheet with dose levels along the top. Bare rates get a header, and a row per dose is turned."""
    count = len(doses.values)
    lines = [SheetLine(number, _spread(cells)) for number, cells in sheet.lines]
    if len(lines) > count and _doses_start_at([line.cells[0] for line in lines[-count:]], doses) == 0:
        lines = _turned(lines[-count - 1 :])
    for index, (number, cells) in enumerate(lines[:LINES_ABOVE_A_HEADER]):
        if (start := _doses_start_at(cells, doses)) is not None:
            before = ["scenario"] if start == 1 else cells[:start]
            header = SheetLine(number, [*before, *dose_roles(doses), *cells[start + count :]])
            return replace(sheet, lines=[header, *lines[index + 1 :]])
        rates = sum(map(is_number, cells[1:]))
        if rates and all(map(is_number, cells[1:count])) and key_of(cells[0]) != "scenario":
            is_named = not is_number(cells[0]) or rates == count
            rates += 0 if is_named else 1
            with located(sheet.at(number)):
                require(rates == count, f"It has {pluralize(rates, 'rate')}, but there are {count} doses.")
            header = SheetLine(0, ["scenario", *dose_roles(doses)] if is_named else dose_roles(doses))
            return replace(sheet, lines=[header, *lines[index:]], separator="")
        if len(cells) > 1 and not {*LINE_ROLES, "scenario"}.isdisjoint(map(key_of, cells)):
            break
    return sheet


def _turned(lines: Sequence[SheetLine]) -> list[SheetLine]:
    width = max(len(line.cells) for line in lines)
    turned = [[cell_at(line.cells, column) for line in lines] for column in range(width)]
    turned[0][0] = "scenario"
    return [SheetLine(lines[0].number, cells) for cells in turned]


def _doses_start_at(cells: Sequence[str], doses: Doses) -> int | None:
    """Return where the cells start to name the doses in order: by their amounts, or by counting from 1."""
    numbers = [split_quantity(re.sub(r"(?i)^dose\s*", "", cell))[0] for cell in cells]
    amounts = list(map(format_number, doses.values))
    levels = [str(number) for number in range(1, len(amounts) + 1)]
    for wanted in (amounts, levels):
        for start in range(len(cells) - len(wanted) + 1):
            if all(map(_is_written_as, wanted, numbers[start:])):
                return None if any(cell.endswith("%") for cell in cells[start : start + len(wanted)]) else start
    return None


def _is_written_as(number: str, text: str) -> bool:
    return number in (text.replace(",", "."), re.sub(r"[,. ](?=\d{3}$)", "", text))


def _spread(cells: list[str]) -> list[str]:
    """One cell with a rate for each dose, as R prints them, is a row."""
    parts = re.split(r",?\s+", cells[0].removeprefix("[1]").strip())
    return parts if len(cells) == 1 and all(map(is_number, parts)) else cells
