"""Dates as any country writes them, whole or partial."""

import re
from calendar import monthrange
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from dosefind_gui.errors import InputError
from dosefind_gui.importing.columns.table import Row, Table
from dosefind_gui.importing.dialogue import Doubt
from dosefind_gui.wording import quoted

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_ORDERS = {"day-first": "dmy", "month-first": "mdy", "year-first": "ymd"}
_TIME = re.compile(
    r"(?<=\d)(t|:|,? +)\d\d?:\d\d.*|(?<=\d)t\d\d$|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? |(?<=\d)(st|nd|rd|th)\b"
)
_PARTS = re.compile(r"\d+|unk?n?|uk|nk|xx|[^\W\d]+")
_UNKNOWN = ("un", "unk", "unkn", "uk", "nk", "xx")


class Span(NamedTuple):
    """The days that a date can mean."""

    first: date
    last: date


class Dates:
    """All of a table's dates are in one order. Those that fit only one order settle it for the rest."""

    def __init__(self, table: Table, *columns: str) -> None:
        self._table = table
        texts = {text for column in columns for text in table.texts(column) if text}
        self._spans = {text: _readings(text) for text in texts}
        fitting = [set(spans) for spans in self._spans.values() if spans]
        self._orders = [order for order in _ORDERS if all(order in orders for orders in fitting)]

    def span(self, row: Row, column: str) -> Span:
        """A blank can be any day."""
        if not (text := row.text(column)):
            return Span(date.min, date.max)
        spans = self._spans[text]
        if not spans:
            raise InputError(f"{quoted(text)} is not a date. Write it as 2026-03-31.", place=row.place(column))
        if len(set(spans.values())) == 1 and len(spans) == len(_ORDERS):
            return spans["year-first"]
        row.require(bool(self._orders), "The dates are not all in one order of day and month.", column)
        if len({spans[order] for order in self._orders}) == 1:
            return spans[self._orders[0]]
        options = {order: f"{_in_words(spans[order].first)} ({order.replace('-', ' ')})" for order in self._orders}
        question = f"The order of day and month is not clear. Which day is {quoted(text)}?"
        return spans[self._table.answers.ask(Doubt("dates", question, options, row.place(column), lasting=False))]

    def day(self, row: Row, column: str) -> date | None:
        if not row.text(column):
            return None
        first, last = self.span(row, column)
        row.require(first == last, f"{quoted(row.text(column))} is only part of a date, and the day is needed.", column)
        row.require(first <= date.today() or bool(self._table.answers.open), f"{first} is in the future.", column)
        return first


def _readings(text: str) -> dict[str, Span]:
    """By each order under which it is a date. One that shows its own order fits them all."""
    parts = _PARTS.findall(_TIME.sub("", text.casefold()))
    if len(parts) == 1 and len(parts[0]) == 8 and parts[0].isdecimal():
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if not 0 < len(parts) <= 3:
        return {}
    named = [index for index, part in enumerate(parts) if part.isalpha() and part not in _UNKNOWN]
    own: str | None
    if len(parts[0]) == 4 and parts[0].isdecimal():
        own = "y" if "---" in text else "ymd"[: len(parts)]
    elif len(parts) == 2:
        own = "my" if len(parts[1]) == 4 else ""
    else:
        own = {0: "mdy", 1: "dmy"}.get(named[0], "") if named else None
    orders = {name: order if own is None else own for name, order in _ORDERS.items()}
    spans = {name: _span(dict(zip(order, parts, strict=False))) for name, order in orders.items()}
    return {name: span for name, span in spans.items() if span}


def _span(parts: dict[str, str]) -> Span | None:
    year, month, day = ("" if parts.get(key, "") in _UNKNOWN else parts.get(key, "") for key in "ymd")
    with suppress(ValueError, StopIteration):
        if len(year) in (2, 4) and len(day) <= 2 and (whole := int(year) + 2000 * (len(year) == 2)) >= 1900:
            if not month:
                return Span(date(whole, 1, 1), date(whole, 12, 31))
            if month.isalpha() and len(month) > 2:
                month = str(next(number for number, name in enumerate(_MONTHS, 1) if name.startswith(month)))
            first = date(whole, int(month), int(day or 1))
            return Span(first, first if day else first.replace(day=monthrange(whole, first.month)[1]))
    return None


def _in_words(day: date) -> str:
    return f"{day.day} {_MONTHS[day.month - 1].capitalize()} {day.year}"
