"""A measured response from a laboratory listing: one test, within the window, reduced to one value."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from dosefind_gui.design.outcomes import Continuous
from dosefind_gui.importing.columns.table import Row, Table
from dosefind_gui.importing.dialogue import PENDING, ImportQuestion
from dosefind_gui.importing.patients.events import AFTER, BEFORE
from dosefind_gui.importing.patients.outcome_cells import STATUSES
from dosefind_gui.importing.patients.subjects import Subject
from dosefind_gui.importing.patients.window import Window
from dosefind_gui.importing.values.numbers import Amounts, is_quantity
from dosefind_gui.importing.values.vocabularies import NOT_EVALUABLE, is_unknown, phrase_of
from dosefind_gui.support.wording import normalize_name, parse_number, quoted, rounded
from dosefind_gui.trial.patients import Status

_SUMMARIES = {
    "highest": "The highest",
    "lowest": "The lowest",
    "last": "The last",
    "mean": "The mean",
    "rise": "The largest rise from baseline",
    "fall": "The largest fall from baseline",
}
_FROM_BASELINE = ("rise", "fall")


class Sample(NamedTuple):
    """A value, on a day counted from the first dose."""

    day: float
    value: float
    row: Row


class Labs:
    """Gives each patient a response. The baseline is the last value before the first dose."""

    def __init__(self, table: Table, outcome: Continuous, window: Window) -> None:
        self._table = table
        self._dialogue = table.dialogue
        self._outcome = outcome
        self._window = window
        self._amounts = Amounts(table, "result", outcome.unit)
        self._test = self._asked_test()
        text = f"Which value within the window is a patient's {outcome.name}?"
        self._summary = self._dialogue.ask(ImportQuestion("value", text, _SUMMARIES, table.sheet.place))
        self._dialogue.stop_if_waiting_on("test")

    def read(self, subjects: Sequence[Subject]) -> None:
        """Set each subject's response, and ask about those who have none."""
        for subject in subjects:
            samples = []
            for row in subject.rows_by_table.get(self._table, ()):
                with row.checking():
                    if sample := self._sample(row, subject):
                        samples.append(sample)
            self._summarise(subject, sorted(samples, key=lambda sample: sample.day))

    def _asked_test(self) -> str:
        if not self._table.has("test"):
            return ""
        cells = self._table.frame.column(self._table.columns["test"][0])
        tests = {normalize_name(text): text for text in cells if text}
        if not tests:
            return ""
        options = {name: name for name in sorted(tests.values())}
        default = tests.get(normalize_name(self._outcome.name)) or (next(iter(options)) if len(options) == 1 else None)
        text = f"Which test measures the study's {self._outcome.name}?"
        return normalize_name(
            self._dialogue.ask(ImportQuestion("test", text, options, self._table.sheet.place, default))
        )

    def _sample(self, row: Row, subject: Subject) -> Sample | None:
        if self._test and row.text("test") and normalize_name(row.text("test")) != self._test:
            row.set_aside("another test")
            return None
        if is_unknown(row.text("result")) or phrase_of(row.text("result")) == "not done":
            row.set_aside("no result")
            return None
        row.require(bool(row.text("test")) or not self._test, "The test is blank.", "test")
        days = self._window.days(row, subject, matters=True)
        if days.first > self._window.last_day:
            row.set_aside(AFTER)
            return None
        day = days.last if days.last < 0 else max(days.first, 0)
        if days.first < days.last and days.last >= 0 and (days.first <= 0 or days.last > self._window.last_day):
            if not self._is_inside(row, subject):
                row.set_aside("outside the window, by an answer")
                return None
        elif day == 0 and self._is_baseline_on_the_first_day(row):
            day = -0.5
        row.set_aside(BEFORE if day < 0 else "not the value that counts")
        return Sample(day, self._value(row), row)

    def _value(self, row: Row) -> float:
        text = row.text("result")
        if is_quantity(text):
            return self._amounts.read(row)
        question = ImportQuestion(
            f"result:{text}", f"Which number stands for {quoted(text)}?", place=row.place("result")
        )
        return parse_number(self._dialogue.ask(question, stand_in="0"))

    def _is_inside(self, row: Row, subject: Subject) -> bool:
        sample = f"a sample of {subject.who}, {row.text('onset') or 'with no date'}"
        options = {"inside": "Inside the window", "outside": "Outside the window"}
        question = ImportQuestion(
            f"partial:{sample}", f"The date is partial: {sample}. When was it taken?", options, row.place()
        )
        return self._dialogue.ask(question) == "inside"

    def _is_baseline_on_the_first_day(self, row: Row) -> bool:
        options = {"before": "Before the dose: they are baselines", "after": "After the dose: they count"}
        text = "Some samples are from the day of the first dose. When were they taken?"
        return self._dialogue.ask(ImportQuestion("first-day", text, options, row.place())) == "before"

    def _summarise(self, subject: Subject, samples: list[Sample]) -> None:
        baseline = [sample for sample in samples if sample.day < 0][-1:]
        inside = [sample for sample in samples if sample.day >= 0]
        findings = subject.findings
        if not inside or (self._summary in _FROM_BASELINE and not baseline):
            if findings.response is None and not findings.statuses:
                self._ask_about_a_gap(subject, "baseline" if inside else "value within the window")
            return
        if self._summary in ("highest", "rise"):
            inside = [max(inside, key=lambda sample: sample.value)]
        elif self._summary in ("lowest", "fall"):
            inside = [min(inside, key=lambda sample: sample.value)]
        elif self._summary == "last":
            inside = inside[-1:]
        value = fmean(sample.value for sample in inside)
        if self._summary in _FROM_BASELINE:
            value = value - baseline[0].value if self._summary == "rise" else baseline[0].value - value
            baseline[0].row.use("gives the baseline")
        for sample in inside:
            sample.row.use("gives the response")
        value = rounded(value, 12)
        findings.response = value if findings.response is None else max(findings.response, value)
        findings.is_recorded = True

    def _ask_about_a_gap(self, subject: Subject, what: str) -> None:
        options = {PENDING: "Pending", NOT_EVALUABLE: "Not evaluable"}
        text = f"There is no {what} for {subject.who}. What does that mean?"
        answer = self._dialogue.ask(ImportQuestion(f"blank:{subject.who}", text, options, self._table.sheet.place))
        subject.status = STATUSES.get(answer, Status.PENDING)
