"""Numbers as any country writes them, with or without a unit."""

import re
import unicodedata
from collections.abc import Callable, Iterable

from dosefind_gui.importing.columns.table import Row, Table
from dosefind_gui.importing.dialogue import ImportQuestion
from dosefind_gui.importing.values.vocabularies import FREQUENCIES, phrase_of
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.wording import format_number, parse_number, quoted, rounded

_QUANTITY = re.compile(r"([+\-−]?[.,]?\d(?:[\d.,]|[ '’](?=\d{3}(?!\d)))*(?:[eE][+-]?\d+)?)\s*([^\W\d].*|%)?")
_THREE_AFTER = re.compile(r"[+\-−]?[1-9]\d{0,2}([.,])\d{3}")
_OTHER_MARK = {".": ",", ",": "."}
_GRAMS = {"g": 1.0, "mg": 1e-3, "ug": 1e-6, "ng": 1e-9}
_SPELLINGS = (
    ("milligrams", "mg"), ("milligram", "mg"), ("micrograms", "ug"), ("microgram", "ug"), ("μ", "u"), ("mcg", "ug"),
    ("sqm", "m2"), ("per", "/"), ("msec", "ms"),
)  # fmt: skip

IsPlausible = Callable[[float], bool]


class Numbers:
    """Reads the cells of one column, or of a block. Cells that show their decimal mark settle those that do not."""

    def __init__(self, table: Table, name: str, texts: Iterable[str]) -> None:
        self._table = table
        self._name = name
        marks = {_decimal_mark(split_quantity(text)[0]) for text in texts} - {""}
        self._mark = marks.pop() if len(marks) == 1 else ""

    def parse(self, text: str, place: str, is_plausible: IsPlausible | None = None) -> float:
        """Return the number, and ask if its one sign could mark either thousands or decimals."""
        mark = _decimal_mark(text)
        if unclear := _THREE_AFTER.fullmatch(text):
            mark = self._mark or self._asked_mark(text, unclear[1], place, is_plausible)
        grouping = _OTHER_MARK.get(mark, ".,")
        whole, _, fraction = text.rpartition(mark) if mark and mark in text else (text, "", "")
        if re.fullmatch(rf"[+\-−]?[1-9]\d{{0,2}}([{grouping} '’]\d{{3}})+", whole):
            whole = re.sub(r"[., '’]", "", whole)
        try:
            return parse_number(f"{whole}.{fraction}" if fraction else whole)
        except InputError as error:
            raise InputError(error.cause, place=place) from None

    def _asked_mark(self, text: str, sign: str, place: str, is_plausible: IsPlausible | None) -> str:
        small = parse_number(text.replace(sign, "."))
        large = parse_number(text.replace(sign, ""))
        may_be_large = is_plausible(large) if is_plausible else self._table.sheet.separator == ";"
        if sign == "." and not may_be_large:
            return sign
        options = {"thousands": format_number(large), "decimals": format_number(small)}
        words = f"{quoted(text)} can be {format_number(large)} or {format_number(small)}. What does its “{sign}” mark?"
        question = ImportQuestion(f"number:{self._name}", words, options, place, lasting=False)
        stand_in = "decimals" if is_plausible and is_plausible(small) else "thousands"
        return sign if self._table.dialogue.ask(question, stand_in) == "decimals" else _OTHER_MARK[sign]


class Amounts:
    """A column of numbers in the study's unit. A unit can stand in the cell, the header or a column of its own."""

    def __init__(self, table: Table, role: str, unit: str, is_plausible: IsPlausible | None = None) -> None:
        self._table = table
        self._role = role
        self._unit = unit
        self._is_plausible = is_plausible
        self._column_unit = table.unit(role)
        self._numbers = Numbers(table, role, table.texts(role))
        self._read: dict[tuple[str, str], float] = {}

    def read(self, row: Row) -> float:
        """Return the row's amount. A frequency after the unit, as in "10 mg BID", is the caller's to read."""
        cells = row.text(self._role), row.text(f"{self._role} unit")
        if cells not in self._read:
            self._read[cells] = self._amount(*cells, row.place(self._role))
        return self._read[cells]

    def _amount(self, text: str, unit_cell: str, place: str) -> float:
        number, unit = split_quantity(text)
        unit = split_frequency(unit)[0] or split_frequency(unit_cell or self._column_unit)[0]
        factor = self._factor(unit, place)

        def is_plausible(value: float) -> bool:
            return self._is_plausible is not None and self._is_plausible(value * factor)

        value = self._numbers.parse(number, place, is_plausible if self._is_plausible else None)
        return value if factor == 1 else rounded(value * factor, 12)

    def _factor(self, unit: str, place: str) -> float:
        if not unit or _plain_unit(unit) == _plain_unit(self._unit):
            return 1.0
        factor = _conversion(unit, self._unit)
        options = {}
        if factor:
            options["convert"] = f"Convert: 1 {unit} is {format_number(factor)} {self._unit}"
        options["same"] = (
            f"Take the numbers as they stand, in {self._unit}" if self._unit else "Take them as they stand"
        )
        study_unit = f"the study's is {self._unit}" if self._unit else "the study has none"
        text = f"The unit is {quoted(unit)}, but {study_unit}."
        answer = self._table.dialogue.ask(ImportQuestion(f"unit:{unit}", text, options, place, lasting=False))
        return factor if factor and answer == "convert" else 1.0


def split_quantity(text: str) -> tuple[str, str]:
    """Return the number and the unit. Text that is no quantity counts as the number, which then fails to parse."""
    found = _QUANTITY.fullmatch(text)
    return (found[1], found[2] or "") if found else (text, "")


def split_frequency(unit: str) -> tuple[str, str]:
    """Return a unit such as "mg BID" as the unit and the frequency."""
    words = unit.split()
    for position in range(min(len(words), 3)):
        frequency = " ".join(words[position:])
        if phrase_of(frequency) in FREQUENCIES:
            return " ".join(words[:position]).rstrip(","), frequency
    return unit, ""


def is_quantity(text: str) -> bool:
    """Say whether the text is a number, with or without a unit."""
    return _QUANTITY.fullmatch(text) is not None


def is_number(text: str) -> bool:
    """Say whether the text is a number or a percentage."""
    found = _QUANTITY.fullmatch(text)
    return found is not None and found[2] in (None, "%")


def _conversion(unit: str, wanted: str) -> float | None:
    mass, _, per = _plain_unit(unit).partition("/")
    wanted_mass, _, wanted_per = _plain_unit(wanted).partition("/")
    if mass in _GRAMS and wanted_mass in _GRAMS and per == wanted_per:
        return _GRAMS[mass] / _GRAMS[wanted_mass]
    return None


def _decimal_mark(number: str) -> str:
    """Return the number's decimal mark, or an empty text if it has none or does not show which it is."""
    signs = re.findall("[.,]", number)
    if not signs or _THREE_AFTER.fullmatch(number) or not _QUANTITY.fullmatch(number):
        return ""
    return signs[-1] if signs.count(signs[-1]) == 1 else _OTHER_MARK[signs[-1]]


def _plain_unit(unit: str) -> str:
    text = re.sub(r"[\s^*]", "", unicodedata.normalize("NFKC", unit).casefold()).replace("_", "/")
    for spelling, usual in _SPELLINGS:
        text = text.replace(spelling, usual)
    return text
