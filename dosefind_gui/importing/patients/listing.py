"""An adverse-event listing, a row per event, as each patient's worst levels within the assessment window."""

import math
from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import NamedTuple

from msgspec.structs import replace

from dosefind_gui.design.base import require
from dosefind_gui.design.outcomes import Continuous, Graded
from dosefind_gui.design.patients import Patient, Status
from dosefind_gui.errors import located
from dosefind_gui.importing.columns.headers import vocabulary
from dosefind_gui.importing.columns.table import Row, Table, UnsettledError, choose_table
from dosefind_gui.importing.dialogue import Doubt
from dosefind_gui.importing.patients.dose_columns import identity, read_label
from dosefind_gui.importing.patients.dosing import read_dosing
from dosefind_gui.importing.patients.events import Events
from dosefind_gui.importing.patients.outcome_columns import STATUS_ANSWERS, STATUS_WORDS
from dosefind_gui.importing.values.dates import Dates
from dosefind_gui.importing.values.grades import parse_grade
from dosefind_gui.study.study import Study
from dosefind_gui.wording import counted, listed, named, parse_date, parse_whole_number, quoted

LISTING = vocabulary(
    ["patient", "cohort", "dose", "dose unit", "start", "treatment", "repeating form"]  # noqa: RUF005
    + ["term", "grade", "onset", "study day", "related", "dlt"]
)
_SEVERE = 3
_NO_DOSING = (
    "This is a listing of adverse events, and it does not say who had which dose. "
    "Import it together with the dosing table (EX)."
)


class Listed(NamedTuple):
    patients: list[Patient]
    cut_off: date | None


def is_listing(table: Table) -> bool:
    return table.has("term", "grade") or table.has("repeating form")


def read_listing(tables: Sequence[Table], study: Study) -> Listed:
    """The doses come from another of the tables, from the listing itself, or else from the study."""
    events = choose_table([table for table in tables if is_listing(table)], "adverse events").load()
    with located(events.sheet.place):
        require(not isinstance(study.outcome, Continuous), "Adverse events cannot give the study's measurement.")
        require(study.method.window is not None or not study.method.uses_pending, "A listing has days, not periods.")
    for column in ("patient", "term", "grade", *["onset"] * (not events.has("study day"))):
        events.need(column, spare=["start"])
    others = [table for table in tables if table.has("patient", "dose") and not is_listing(table)]
    dosing = choose_table(others, "doses", "sheet:doses").load() if others else events
    if events.has("repeating form") and not others:
        events.need("dose")
    if dosing.has("dose") and not events.has("study day"):
        dosing.need("start")
    events.require_columns_known()
    patients = read_dosing(dosing, study) if dosing.has("dose") else list(study.patients)
    with located(events.sheet.place):
        require(bool(patients), _NO_DOSING)
    if dosing is events and not events.has("repeating form") and events.has("dose"):
        events.answers.note("The doses come from the listing, so a patient who has no row in it is not imported.")
    return _Assessment(events, study, patients).result()


class _Assessment:
    def __init__(self, table: Table, study: Study, patients: list[Patient]) -> None:
        self._table, self._answers, self._study = table, table.answers, study
        self._patients = {identity(patient.id): patient for patient in patients}
        self._dates, self._last_day = Dates(table, "onset", "start"), self._window()
        self._events = Events(table, study.outcome)
        self._found: dict[str, list[tuple[int, int, float]]] = {}  # each event's toxicity, level and day
        self._latest = max((patient.start for patient in patients if patient.start), default=None)
        self._partial: list[str] = []
        self._severe: list[str] = []
        self._outside = 0

    def result(self) -> Listed:
        strangers = {}
        for row in self._table.rows:
            if row.text("term") or row.text("grade"):
                row.require(bool(row.text("term")), "The term is blank.", "term")
                label = row.read("patient", partial(read_label, "patient"))
                if patient := self._patients.get(identity(label)):
                    self._add(row, patient)
                else:
                    strangers[label] = row
        for label, row in strangers.items():
            question = f"Patient {label} has adverse events, but no dose."
            self._answers.ask(
                Doubt(f"undosed:patient {label}", question, {"skip": "Not treated: leave out"}, row.place())
            )
        self._events.note_unmapped_terms()
        if self._partial:
            self._answers.note(f"Partial dates: {listed(self._partial, most=20)}.")
        if self._outside:
            self._answers.note(
                f"Left out, as before the first dose or after the window: {counted(self._outside, 'event')}."
            )
        if self._severe:
            self._answers.note(
                f"Of those, grade {_SEVERE} or worse: {'; '.join(self._severe[:20])}{'; …' * (len(self._severe) > 20)}."
            )
        cut_off = self._cut_off()
        return Listed([self._assessed(who, patient, cut_off) for who, patient in self._patients.items()], cut_off)

    def _window(self) -> int:
        """The last day that counts, with the first dose on day 0."""
        if window := self._study.method.window:
            return math.floor(window)
        question = "On which study day does the assessment window end? The first dose is on day 1."
        if (typed := self._answers.ask(Doubt("window", question, place=self._table.sheet.place), "?")) == "?":
            raise UnsettledError
        with located("The window's last day"):
            require(parse_whole_number(typed) >= 1, "It must be 1 or more.")
        return parse_whole_number(typed) - 1

    def _cut_off(self) -> date | None:
        if self._latest is None:
            return None
        question = "Up to which date is the listing complete? Whoever is still inside the window then is pending."
        doubt = Doubt("cut-off", question, default=str(min(self._latest, date.today())), lasting=False)
        with located("The cut-off date"):
            day = parse_date(self._answers.ask(doubt))
            require(day <= date.today(), f"{day} is in the future.")
            require(day >= min(self._latest, date.today()), f"The tables have dates up to {self._latest}.")
        return day

    def _add(self, row: Row, patient: Patient) -> None:
        found, who = self._found.setdefault(identity(patient.id), []), f"patient {patient.id}"
        first, last = self._days(row, patient)
        event = f"{quoted(row.text('term'))} of {who}, {row.text('onset') or 'with no date'}" if first < last else ""
        self._partial += [event] * bool(event)
        if last < 0 or first > self._last_day:
            self._outside += 1
            if (grade := parse_grade(row.text("grade"))[0] or 0) >= _SEVERE:
                when = row.text("onset") or f"day {row.text('study day')}"
                self._severe.append(f"{quoted(row.text('term'))}, grade {grade}, of {who}, {when}")
            return
        toxicity, level = self._events.level(row, who)
        if level and (first < 0 or last > self._last_day):
            options = {"inside": "Inside the window", "outside": "Outside the window"}
            doubt = Doubt(f"partial:{event}", f"The date is partial: {event}. When did it begin?", options, row.place())
            level *= self._answers.ask(doubt) == "inside"
        found.append((toxicity, level, max(first, 0)))

    def _days(self, row: Row, patient: Patient) -> tuple[float, float]:
        """The earliest and the latest that the event can have begun, counted from the first dose."""
        if patient.start and (row.text("onset") or not row.text("study day")):
            first, last = self._dates.span(row, "onset")
            row.require(first <= date.today() or bool(self._answers.open), f"{first} is in the future.", "onset")
            self._latest = max(self._latest or first, first)
            return (first - patient.start).days, (last - patient.start).days
        if row.text("study day"):
            day = row.read("study day", parse_whole_number)
            return (day - (day > 0),) * 2  # CDISC has no day 0
        row.require(self._table.has("study day"), f"Patient {patient.id} has no start date. {_NO_DOSING}")
        return -math.inf, math.inf

    def _assessed(self, who: str, patient: Patient, cut_off: date | None) -> Patient:
        outcome, found = self._study.outcome, self._found.get(who, [])
        toxicities = outcome.toxicities if isinstance(outcome, Graded) else ()
        levels = tuple(max((level for j, level, _ in found if j == own), default=0) for own in range(len(toxicities)))
        dlt_days = [day for j, level, day in found if level >= (toxicities[j].first_dlt if toxicities else 1)]
        followed = (cut_off - patient.start).days if cut_off and patient.start else None
        settled = bool(dlt_days) and self._study.method.needs_dlts
        status = (
            Status.PENDING if not settled and followed is not None and followed < self._last_day else Status.EVALUATED
        )
        if status is Status.EVALUATED and not settled and (who not in self._found or followed is None):
            status = self._confirmed(patient, has_events=who in self._found)
        follow_up = min(dlt_days) if dlt_days else followed and min(followed, self._last_day)
        timed = follow_up is not None and self._study.method.uses_pending
        value = {outcome.field: levels or bool(dlt_days), "follow_up": float(follow_up or 0) if timed else None}
        return replace(patient, status=status, **value)

    def _confirmed(self, patient: Patient, has_events: bool) -> Status:
        who = named("patient", [patient.id])
        if has_events:
            question, options = f"There is no start date for {who}. Is the window over?", {"none": "Yes"}
        else:
            question, options = f"No event is listed for {who}, who was dosed. What does that mean?", {}
        topic, options = "undated" if has_events else "no-event", STATUS_ANSWERS | options
        answer = self._answers.ask(Doubt(f"{topic}:{who}", question, options, self._table.sheet.place))
        return STATUS_WORDS.get(answer, Status.EVALUATED)
