"""When each person had the first dose. The window counts from that day."""

from datetime import date

from dosefind_gui.importing.columns.roles import DOSE_ROLES, Shape
from dosefind_gui.importing.columns.table import Row, Table
from dosefind_gui.importing.dialogue import ImportQuestion
from dosefind_gui.importing.patients.subjects import Subject
from dosefind_gui.importing.values.dates import Dates
from dosefind_gui.importing.values.labels import cycle_number
from dosefind_gui.support.wording import parse_whole_number


def is_timed(row: Row) -> bool:
    """Say whether a row of doses has a date or a study day."""
    return bool(row.text("start") or row.text("dose day"))


class Starts:
    """Finds the first of a person's doses. If it `needs_whole_dates`, a partial date of that dose is an error."""

    def __init__(self, dates: dict[Table, Dates], *, needs_whole_dates: bool) -> None:
        self._dates = dates
        self._needs_whole_dates = needs_whole_dates

    def first_rows(self, rows: list[Row]) -> list[Row]:
        """Return the rows that can be the first: the earliest, and then those that cannot be placed in time."""
        if len(rows) == 1:
            return rows
        for rank_of in (self._date_rank, _day_rank, _cycle_rank):
            ranks = {row: rank_of(row) for row in rows}
            unplaced = [row for row in rows if ranks[row] is None]
            if len(unplaced) < len(rows):
                earliest = min(rank for rank in ranks.values() if rank is not None)
                return [row for row in rows if ranks[row] == earliest] + unplaced
        return rows

    def read(self, subject: Subject, first: list[Row]) -> None:
        """Set the date and the study day of the first dose, from the rows that can be the first."""
        if first and first[0].table.scope == Shape.DOSE and is_timed(first[0]):
            first = self._with_incomplete_rows_settled(subject, first)
        self._read_start(subject, first)
        if numbered := [row for row in first if row.text("dose day")]:
            subject.first_day = numbered[0].read("dose day", parse_whole_number)
        elif subject.start and (referring := subject.rows_with("reference")):
            reference = self._dates[referring[0].table].span(referring[0], "reference")
            if reference.first == reference.last:
                days = (subject.start - reference.first).days
                subject.first_day = days + 1 if days >= 0 else days

    def _read_start(self, subject: Subject, first: list[Row]) -> None:
        dated = [row for row in first if row.text("start")]
        if not dated and not any(row.table.scope == Shape.DOSE and row.table.has("start") for row in first):
            dated = sorted(subject.rows_with("start"), key=lambda row: self._date_rank(row) or 0)
        if not dated:
            return
        row = dated[0]
        dates = self._dates[row.table]
        span = dates.past_span(row, "start")
        if span.first == span.last or (self._needs_whole_dates and span.first != date.min):
            subject.start = dates.day(row, "start")
            if not row.is_used and subject.dose is not None:
                row.use("gives the start")

    def _with_incomplete_rows_settled(self, subject: Subject, first: list[Row]) -> list[Row]:
        """Ask about a row with no date, or an earlier one with no amount. Either could be the real first dose."""
        table = first[0].table
        when = first[0].text("start") or f"day {first[0].text('dose day')}"
        options = {"no": f"No: the first dose was on {when}"}
        if undated := [row for row in first if row.table is table and not is_timed(row)]:
            text = f"A dose of {subject.who} has no date. Was it the first? If so, enter its date in the file."
            table.dialogue.ask(ImportQuestion(f"first-row:{subject.who}, no date", text, options, undated[0].place()))
        role = next(role for role in DOSE_ROLES if table.has(role))
        blank = [row for row in subject.rows_by_table[table] if is_timed(row) and not row.text(role)]
        earliest = self.first_rows([first[0], *blank])[0]
        if earliest is first[0]:
            return first
        options["yes"] = "Yes: the same dose as the next was given that day"
        text = f"The earliest row of {subject.who} has no dose. Was the drug given that day?"
        question = ImportQuestion(f"first-row:{subject.who}, no dose", text, options, earliest.place(role))
        return [earliest] if table.dialogue.ask(question) == "yes" else first

    def _date_rank(self, row: Row) -> int | None:
        with row.checking():
            first = self._dates[row.table].span(row, "start").first
            return None if first == date.min else first.toordinal()
        return None


def _day_rank(row: Row) -> int | None:
    with row.checking():
        return row.read("dose day", parse_whole_number) if row.text("dose day") else None
    return None


def _cycle_rank(row: Row) -> int | None:
    return cycle_number(row.text("visit"))
