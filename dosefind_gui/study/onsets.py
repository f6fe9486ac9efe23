"""How the dates of a patient's toxicities are typed: a date for them all, or `F3 2026-03-04, M4f day 12`."""

import re
from collections.abc import Iterable
from datetime import date

from msgspec.structs import replace

from dosefind_gui.design.outcomes import Graded
from dosefind_gui.study.notation import Entry
from dosefind_gui.study.shorthand import notation_for
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_number, parse_date, parse_number, quoted
from dosefind_gui.trial.follow_up import date_after
from dosefind_gui.trial.patients import Onset, Patient

_DATED = re.compile(r"(?P<code>.*?)[\s:]*(?:on )?(?:day (?P<day>\S+)|(?P<date>\d{4}\W\d\d?\W\d\d?))", re.IGNORECASE)


def write_onsets(patient: Patient, outcome: Graded) -> str:
    """Return each dated level with its date or, if the patient has no start date, its day."""
    parts = []
    for onset in patient.onsets:
        levels = tuple(onset.level if index == onset.toxicity else 0 for index in range(len(outcome.toxicities)))
        when = date_after(patient.start, onset.day) or f"day {format_number(onset.day + 1)}"
        parts.append(f"{notation_for(outcome).write([Entry(levels)])} {when}")
    return ", ".join(parts)


def read_onsets(text: str, patient: Patient, outcome: Graded, window: float) -> tuple[Onset, ...]:
    """Return the onsets in the text. A date with no code is that of each of the patient's toxicities."""
    onsets = []
    for part in filter(None, map(str.strip, re.split("[,;]", text))):
        found = _DATED.fullmatch(part)
        if found is None:
            raise InputError(f"{quoted(part)} has no date. Write it as year-month-day, after the toxicity's code.")
        day = parse_number(found["day"]) - 1 if found["day"] else days_until(parse_date(found["date"]), patient)
        levels = notation_for(outcome).read(found["code"])[0].value if found["code"] else patient.levels
        onsets += onsets_on(day, levels, window)
    return earliest_onsets(onsets)


def days_until(day: date, patient: Patient) -> float:
    """Return the days from the patient's first dose to an onset."""
    if patient.start is None:
        raise InputError("Give the start date first.")
    require(day >= patient.start, f"{day} is before the first dose, on {patient.start}.")
    return float((day - patient.start).days)


def onsets_on(day: float, levels: Iterable[int], window: float) -> list[Onset]:
    """Return an onset of each of these levels, so many days after the first dose."""
    cause = f"That is {format_number(day)} days after the first dose, and the window has {format_number(window)}."
    require(day <= window, f"{cause} A toxicity that starts later does not count.")
    onsets = [Onset(toxicity, level, day) for toxicity, level in enumerate(levels) if level]
    require(bool(onsets), "There is a date, but no toxicity.")
    return onsets


def earliest_onsets(onsets: Iterable[Onset]) -> tuple[Onset, ...]:
    """Return the onsets in order of time, without those of a level that had been reached already."""
    kept: list[Onset] = []
    for onset in sorted(onsets, key=lambda onset: (onset.day, onset.toxicity, -onset.level)):
        if not any(other.toxicity == onset.toxicity and other.level >= onset.level for other in kept):
            kept.append(onset)
    return tuple(kept)


def onsets_within(onsets: Iterable[Onset], levels: tuple[int, ...]) -> tuple[Onset, ...]:
    """Return the onsets of the levels that a patient still has."""
    return tuple(onset for onset in onsets if onset.toxicity < len(levels) and onset.level <= levels[onset.toxicity])


def regraded_onsets(onsets: Iterable[Onset], levels: tuple[int, ...]) -> tuple[Onset, ...]:
    """Return the onsets after a correction of the levels. A toxicity that is graded down keeps its date."""
    remaining = [onset for onset in onsets if levels[onset.toxicity]]
    return earliest_onsets(replace(onset, level=min(onset.level, levels[onset.toxicity])) for onset in remaining)
