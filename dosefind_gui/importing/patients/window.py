"""The assessment window, and when an event or a sample falls relative to a patient's first dose."""

import math
from datetime import date, timedelta
from typing import NamedTuple

from dosefind_gui.importing.columns.headers import key_of
from dosefind_gui.importing.columns.table import Row, Table
from dosefind_gui.importing.dialogue import Dialogue, ImportQuestion
from dosefind_gui.importing.patients.subjects import Subject
from dosefind_gui.importing.values.dates import ANY_DAY, Dates, Span, whole_month
from dosefind_gui.study.study import Study
from dosefind_gui.support.errors import located
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import parse_date, parse_whole_number

NO_DOSING = "This is a listing, and it does not say who had which dose. Import it together with the dosing table (EX)."
_FROM_THE_FIRST_DOSE = ("astdy", "ady")  # ADaM counts its days so


class Days(NamedTuple):
    """The earliest and the latest that something can have begun, with the first dose on day 0."""

    first: float
    last: float


class Window:
    """The days that count. `last_day` has the first dose on day 0."""

    def __init__(self, dates: dict[Table, Dates], study: Study, dialogue: Dialogue, place: str) -> None:
        self._dates = dates
        self._dialogue = dialogue
        self.last_day = math.floor(study.window) if study.window else self._asked_last_day(place)
        self._latest: date | None = None

    def days(self, row: Row, subject: Subject, *, matters: bool) -> Days:
        """Return when the row's event began. Only if it `matters` is the origin of study days worth a question."""
        has_day = bool(row.text("study day"))
        if subject.start and (row.text("onset") or not has_day):
            first, last = self._span(row)
            return Days((first - subject.start).days, (last - subject.start).days)
        if has_day:
            day = _counted_from_zero(row.read("study day", parse_whole_number))
            day -= _counted_from_zero(self._first_day(row, subject, day, matters))
            if subject.start and 0 < day <= (date.today() - subject.start).days:
                self._latest = max(self._latest or date.min, subject.start + timedelta(day))
            return Days(day, day)
        row.require(not row.text("onset"), f"Patient {subject.label} has no start date, so this date cannot be placed.")
        return Days(-math.inf, math.inf)

    def cut_off(self, subjects: list[Subject]) -> date | None:
        """Return the day up to which the tables are complete, or None if they have no dates."""
        days = [day for day in (self._latest, *(subject.start for subject in subjects)) if day]
        if not days:
            return None
        latest = min(max(days), date.today())
        text = "Up to which date is the listing complete? Whoever is still inside the window then is pending."
        with located("The cut-off date"):
            day = parse_date(self._dialogue.ask(ImportQuestion("cut-off", text, default=str(latest), lasting=False)))
            require(day <= date.today(), f"{day} is in the future.")
            require(day >= latest or self._dialogue.is_waiting_on("dates"), f"The tables have dates up to {latest}.")
        return day

    def _asked_last_day(self, place: str) -> int:
        text = "On which study day does the assessment window end? The first dose is on day 1."
        typed = self._dialogue.ask(ImportQuestion("window", text, place=place))
        self._dialogue.stop_if_waiting_on("window")
        with located("The window's last day"):
            day = parse_whole_number(typed)
            require(day >= 1, "It must be 1 or more.")
        return day - 1

    def _span(self, row: Row) -> Span:
        span = self._dates[row.table].past_span(row, "onset")
        imputed = row.text("onset flag").upper()
        if imputed and span.first == span.last:  # ADaM fills in what is not known, and flags it
            year = span.first.year
            span = {"D": whole_month(span.first), "M": Span(date(year, 1, 1), date(year, 12, 31))}.get(imputed, ANY_DAY)
        if span != ANY_DAY and (self._latest is None or span.first > self._latest):
            self._latest = span.first
        return span

    def _first_day(self, row: Row, subject: Subject, day: int, matters: bool) -> int:
        if key_of(row.table.title("study day")) in _FROM_THE_FIRST_DOSE:
            return 1
        if subject.first_day is not None:
            return subject.first_day
        if not matters or day <= self.last_day:
            return 1
        text = (
            "Study days can count from enrolment or from the first dose. On which study day was the first dose given?"
        )
        typed = self._dialogue.ask(ImportQuestion("first-dose-day", text, place=row.place("study day")), stand_in="1")
        return parse_whole_number(typed)


def _counted_from_zero(study_day: int) -> int:
    """CDISC has no day 0."""
    return study_day - 1 if study_day > 0 else study_day
