"""The time to a DLT, or the time observed, as a table of patients gives it."""

import math
import re
from datetime import date

from dosefind_gui.importing.columns.table import Row, Table
from dosefind_gui.importing.patients.subjects import Subject
from dosefind_gui.importing.values.dates import Dates
from dosefind_gui.importing.values.numbers import Amounts
from dosefind_gui.study.onsets import days_until, onsets_on, onsets_within, read_onsets
from dosefind_gui.study.study import Study
from dosefind_gui.support.errors import located
from dosefind_gui.trial.patients import Onset, Patient, Status


class FollowUp:
    """Reads the columns of follow-up and of the DLT's date."""

    def __init__(self, dates: dict[Table, Dates], study: Study) -> None:
        self._dates = dates
        self._study = study
        unit = "days" if study.window else "periods"
        self._times = {table: Amounts(table, "follow_up", unit) for table in dates}

    def read(self, subject: Subject) -> None:
        """Set the subject's follow-up and the onsets of their toxicities, where a column has them."""
        has_dlt = self._has_ended_early(subject)
        times = {}
        for row in subject.rows_with("follow_up"):
            with row.checking():
                times[row] = self._times[row.table].read(row)
                row.require(times[row] >= 0, "Follow-up cannot be negative.", "follow_up")
        if times:
            says_dlt = subject.findings.says_dlt if has_dlt else None
            subject.follow_up = max(0.0, times[says_dlt] if says_dlt in times else max(times.values()))
        for row in subject.rows_with("dlt_date")[:1]:
            with row.checking():
                self._read_dlt_date(row, subject, has_dlt)
        for row in subject.rows_with("onsets"):
            with row.checking():
                subject.findings.onsets += self._read_onsets(row, subject)

    def check(self, subject: Subject, *, dated: bool) -> None:
        """Refuse a patient whose time the method needs, and the table lacks. If `dated`, a start can stand in."""
        row = next((row for row in subject.rows if row.table.has("follow_up")), subject.rows[0])
        window = self._study.window
        has_dlt = self._has_ended_early(subject)
        if window is None:
            is_whole = float(subject.follow_up or 0).is_integer()
            row.require(is_whole, "Geometric late onset counts whole periods.", "follow_up")
        elif has_dlt and (subject.follow_up or 0) > window:
            row.table.dialogue.note(f"The DLT of {subject.who} came after the window, and was counted all the same.")
        if subject.follow_up is not None or (dated and window and subject.start):
            return
        needs_time = subject.status is Status.PENDING and self._study.method.traits.weighs_pending
        row.require(not needs_time, "A pending patient needs the time observed so far.", "follow_up")
        if subject.status is not Status.EVALUATED:
            return
        days = (date.today() - subject.start).days if subject.start else math.inf
        cause = f"Patient {subject.label} is still inside the window, so the time observed so far is needed."
        row.require(has_dlt or days >= (window or 0), cause, "follow_up")
        cause = "Geometric late onset needs the periods before each DLT, which may be 0."
        row.require(bool(window) or not has_dlt, cause, "follow_up")

    def _read_dlt_date(self, row: Row, subject: Subject, has_dlt: bool) -> None:
        if not any(map(str.isdecimal, row.text("dlt_date").lstrip("0"))):  # "none", "-" or 0
            return
        is_in_doubt = not row.table.dialogue.is_settled() or bool(subject.uncounted)
        row.require(has_dlt or is_in_doubt, "There is a date, but no DLT.", "dlt_date")
        if not has_dlt or not self._study.is_timed:
            return
        day = self._dates[row.table].day(row, "dlt_date")
        if subject.start and day and not row.table.dialogue.is_waiting_on("dates", "day-numbers"):
            row.require(subject.start <= day, f"That is before the start on {subject.start}.", "dlt_date")
            subject.follow_up = float((day - subject.start).days)

    def _has_ended_early(self, subject: Subject) -> bool:
        return self._study.assessment.ends_at_dlt and subject.findings.has_dlt(self._study.outcome)

    def _read_onsets(self, row: Row, subject: Subject) -> list[Onset]:
        """Read Dosefind's own codes with their dates, or a lone date in any of the forms that a table can have."""
        study = self._study
        window = study.window or 0
        patient = Patient("-", "-", 0, levels=tuple(subject.findings.levels), start=subject.start)
        if re.search(r"\S[ :]+\d{4}\W\d\d?\W\d|\bday ", row.text("onsets")):
            onsets = list(row.read("onsets", lambda text: read_onsets(text, patient, study.graded, window)))
            cause = "It has a date for a level that the patient does not have."
            row.require(len(onsets_within(onsets, patient.levels)) == len(onsets), cause, "onsets")
            return onsets
        day = self._dates[row.table].day(row, "onsets")
        if day is None or not row.table.dialogue.is_settled():
            return []
        with located(row.place("onsets")):
            return onsets_on(days_until(day, patient), patient.levels, window)
