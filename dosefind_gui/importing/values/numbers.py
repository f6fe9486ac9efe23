"""Numbers as any country writes them, with or without a unit."""

import re
import unicodedata
from collections.abc import Callable, Iterable

from dosefind_gui.importing.columns.headers import unit_in
from dosefind_gui.importing.columns.table import Row, Table
from dosefind_gui.importing.dialogue import Doubt
from dosefind_gui.wording import parse_number, plain, quoted, rounded

_QUANTITY = re.compile(r"([+\-−]?[.,]?\d(?:[\d.,]|[ '’](?=\d{3}(?!\d)))*(?:[eE][+-]?\d+)?)\s*([^\W\d].*|%)?")
_THREE_AFTER = re.compile(r"[+\-−]?[1-9]\d{0,2}([.,])\d{3}")
_MASSES = {"g": 1.0, "mg": 1e-3, "ug": 1e-6, "ng": 1e-9}


class Numbers:
    """Reads the cells of one column, or of a block. Cells that show their decimal mark settle those that do not."""

    def __init__(self, table: Table, name: str, texts: Iterable[str]) -> None:
        self._table, self._name = table, name
        marks = {_decimal_mark(split_quantity(text)[0]) for text in texts} - {""}
        self._mark = marks.pop() if len(marks) == 1 else ""

    def parse(self, text: str, place: str, plausible: Callable[[float], bool] | None = None) -> float:
        mark = _decimal_mark(text)
        if unclear := _THREE_AFTER.fullmatch(text):
            mark = self._mark or self._asked_mark(text, unclear[1], place, plausible)
        grouping = {".": ",", ",": "."}.get(mark, ".,")
        whole, _, fraction = text.rpartition(mark) if mark and mark in text else (text, "", "")
        if re.fullmatch(rf"[+\-−]?[1-9]\d{{0,2}}([{grouping} '’]\d{{3}})+", whole):
            whole = re.sub(r"[., '’]", "", whole)
        return parse_number(f"{whole}.{fraction}" if fraction else whole)

    def _asked_mark(self, text: str, sign: str, place: str, plausible: Callable[[float], bool] | None) -> str:
        small, large = (parse_number(text.replace(sign, by)) for by in (".", ""))
        may_be_large = plausible(large) if plausible else self._table.sheet.separator == ";"
        if sign == "." and not may_be_large:
            return sign
        other = "," if sign == "." else "."
        options = {"thousands": plain(large), "decimals": plain(small)}
        question = f"{quoted(text)} can be {plain(large)} or {plain(small)}. What does its “{sign}” mark?"
        doubt = Doubt(f"number:{self._name}", question, options, place, lasting=False)
        stand_in = "decimals" if plausible and plausible(small) else "thousands"
        return sign if self._table.answers.ask(doubt, stand_in) == "decimals" else other


class Amounts:
    """A column of numbers in the study's unit. A unit can stand in the cell, the header or a column of its own."""

    def __init__(self, table: Table, column: str, unit: str, plausible: Callable[[float], bool] | None = None) -> None:
        self._table, self._column, self._unit, self._plausible = table, column, unit, plausible
        self._numbers = Numbers(table, column, table.texts(column))

    def read(self, row: Row) -> float:
        number, unit = split_quantity(row.text(self._column))
        unit = unit or row.text(f"{self._column} unit") or unit_in(self._table.title(self._column))
        factor = self._factor(unit, row.place(self._column))
        plausible = self._plausible and (lambda value: bool(self._plausible and self._plausible(value * factor)))
        value = row.read(self._column, lambda _: self._numbers.parse(number, row.place(self._column), plausible))
        return value if factor == 1 else rounded(value * factor, 12)

    def _factor(self, unit: str, place: str) -> float:
        if not unit or _plain_unit(unit) == _plain_unit(self._unit):
            return 1.0
        (mass, _, per), (own_mass, _, own_per) = (_plain_unit(one).partition("/") for one in (unit, self._unit))
        factor = _MASSES[mass] / _MASSES[own_mass] if {mass, own_mass} <= set(_MASSES) and per == own_per else None
        options = {"convert": f"Convert: 1 {unit} is {plain(factor)} {self._unit}"} if factor else {}
        options["same"] = f"Take the numbers as they stand{f', in {self._unit}' * bool(self._unit)}"
        own = f"the study's is {self._unit}" if self._unit else "the study has none"
        doubt = Doubt(f"unit:{unit}", f"The unit is {quoted(unit)}, but {own}.", options, place, lasting=False)
        return (factor or 1.0) if self._table.answers.ask(doubt) == "convert" else 1.0


def split_quantity(text: str) -> tuple[str, str]:
    """The number and the unit. Text that is no quantity counts as the number, which then fails to parse."""
    found = _QUANTITY.fullmatch(text)
    return (found[1], found[2] or "") if found else (text, "")


def is_number(text: str) -> bool:
    found = _QUANTITY.fullmatch(text)
    return found is not None and found[2] in (None, "%")


def _decimal_mark(number: str) -> str:
    """Empty if the number has none, or does not show which it is."""
    signs = re.findall("[.,]", number)
    if not signs or _THREE_AFTER.fullmatch(number) or not _QUANTITY.fullmatch(number):
        return ""
    return signs[-1] if signs.count(signs[-1]) == 1 else {".": ",", ",": "."}[signs[-1]]


def _plain_unit(unit: str) -> str:
    text = re.sub(r"[\s^*]", "", unicodedata.normalize("NFKC", unit).casefold()).replace("_", "/")
    for spelling, usual in (("μ", "u"), ("mcg", "ug"), ("sqm", "m2"), ("per", "/"), ("msec", "ms")):
        text = text.replace(spelling, usual)
    return text
