"""The swimmer plot: a lane for each patient, with the window and what happened in it."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from dosefind_gui.conduct.confirmed import ConfirmedDecision
from dosefind_gui.conduct.recommendation import Recommendation
from dosefind_gui.design.toxicity import Toxicity
from dosefind_gui.methods.contract import Design
from dosefind_gui.study.level_codes import grades_of
from dosefind_gui.support.figure import Axis, Figure, Marker, Series
from dosefind_gui.support.wording import capitalised, format_number, rounded
from dosefind_gui.trial.follow_up import date_after
from dosefind_gui.trial.patients import Patient, Status

SWIMMER_CAPTION = (
    "A lane for each patient, from the lowest dose up. A toxicity with no date is at the start of its lane."
)
_MAX_LANE_LABELS = 40
_MAX_DAYS = 36_500


class _Style(NamedTuple):
    colour: str
    marker: Marker
    size: float
    hollow: bool = False


# In the order of the legend, and of drawing: the worst is on top.
_MARKS = {
    "Pending": _Style("warning", "circle", 7, hollow=True),
    "Not evaluable": _Style("muted", "cross", 8),
    "What if": _Style("what-if", "star", 15, hollow=True),
    "Response": _Style("good", "plus", 11),
    "Grade 1 or 2": _Style("series-5", "circle", 8),
    "Milder level": _Style("series-5", "circle", 8),
    "Grade 3": _Style("series-4", "up", 11),
    "Grade 4 or worse": _Style("error", "down", 12),
    "Worst level": _Style("error", "down", 12),
    "DLT": _Style("series-1", "diamond", 12),
}


def swimmer_figure(
    result: Recommendation,
    as_of: date | None,
    imagined: Collection[str] = (),
    decisions: Sequence[ConfirmedDecision] = (),
) -> Figure:
    """Return the lanes from the lowest dose up: by date if all have a start, or else from each one's own."""
    design = result.design
    lanes = sorted(result.patients, key=lambda patient: patient.dose)
    starts = [patient.start for patient in lanes if patient.start]
    origin = min(starts) if design.window and starts and len(starts) == len(lanes) else None
    begins = [(patient.start - origin).days if origin and patient.start else 0 for patient in lanes]
    latest = max(
        (
            begin + max(design.window or 1, _followed(design, patient))
            for begin, patient in zip(begins, lanes, strict=True)
        ),
        default=1,
    )
    top = len(lanes) + 0.7
    drawn = [*_dose_bands(lanes, latest), *_lanes(design, lanes, begins), *_marks(design, lanes, begins, imagined)]
    x = Axis("Days from the first dose" if design.window else "Periods", limits=(0, latest))
    if origin and as_of:
        today = (as_of - origin).days
        drawn += _decisions(design, decisions, origin, as_of, top)
        drawn.append(Series(f"As of {as_of}", [today] * 2, [0.4, top], "text", "dashed", 1.3))
        days = math.ceil(min(max(latest, today), _MAX_DAYS))
        x = Axis("Date", _date_ticks(origin, days), (-0.04 * days, 1.08 * days))
    return Figure(x, Axis("", _lane_labels(design, lanes), (0.4, top)), drawn)


def _date_ticks(origin: date, days: int) -> list[tuple[float, str]]:
    """Return a few ticks on the first of a month or, in a short trial, a whole number of weeks from its start."""
    dates = {day: date_after(origin, day) or origin for day in range(days + 1)}
    ticks = [(float(day), str(when)) for day, when in dates.items() if when.day == 1]
    if len(ticks) < 2:
        ticks = [(float(day), str(dates[day])) for day in range(0, days + 1, 7)]
    return ticks[:: math.ceil(len(ticks) / 4)]


def _followed(design: Design, patient: Patient) -> float:
    if design.assessment.has_ended_early(patient):
        return design.assessment.dlt_day(patient) or 0
    if patient.status is Status.EVALUATED:
        return design.window or 1
    return min(patient.follow_up or 0, design.window or math.inf)


def _lane_labels(design: Design, lanes: Sequence[Patient]) -> list[tuple[float, str]]:
    """Name every patient, and each dose at its first lane. Where the lanes are too many, name only the doses."""
    labels = []
    for lane, patient in enumerate(lanes, start=1):
        is_first = lane == 1 or lanes[lane - 2].dose != patient.dose
        dose = design.doses.label(patient.dose) if is_first else ""
        name = patient.id[:10] if len(lanes) <= _MAX_LANE_LABELS else ""
        if dose or name:
            labels.append((float(lane), "  ·  ".join(filter(None, [dose, name]))))
    return labels


def _dose_bands(lanes: Sequence[Patient], latest: float) -> Iterator[Series]:
    doses = [patient.dose for patient in lanes]
    for dose in sorted(set(doses))[1::2]:
        low = doses.index(dose) + 0.5
        high = low + doses.count(dose)
        yield Series("", [0, latest], [low] * 2, "muted", None, band=([low] * 2, [high] * 2), band_opacity=0.08)


def _lanes(design: Design, lanes: Sequence[Patient], begins: Sequence[int]) -> Iterator[Series]:
    styles = {"Window": ("line", 6), "Followed": ("series-0", 2.5), "Backfill": ("series-2", 2.5)}
    spans: dict[str, list[tuple[float, int]]] = defaultdict(list)
    for lane, (patient, begin) in enumerate(zip(lanes, begins, strict=True), start=1):
        if design.window:
            spans["Window"] += [(begin, lane), (begin + design.window, lane)]
        followed = [(begin, lane), (begin + _followed(design, patient), lane)]
        spans["Backfill" if patient.backfill else "Followed"] += followed
    for name, (colour, width) in styles.items():
        if spans[name]:
            x, y = zip(*spans[name], strict=True)
            yield Series(name, x, y, colour, width=width, in_pairs=True)


def _marks(
    design: Design, lanes: Sequence[Patient], begins: Sequence[int], imagined: Collection[str]
) -> Iterator[Series]:
    points = defaultdict(list)
    for lane, (patient, begin) in enumerate(zip(lanes, begins, strict=True), start=1):
        who = f"Patient {patient.id}, {design.doses.label(patient.dose)}"
        for kind, day, what in _events(design, patient, patient.id in imagined):
            when = (
                "date not given"
                if day is None
                else date_after(patient.start, day) or f"after {format_number(rounded(day))}"
            )
            points[kind].append((begin + (day or 0), lane, f"{who}\n{what}, {when}"))
    for kind, (colour, marker, size, hollow) in _MARKS.items():
        if points[kind]:
            x, y, tips = zip(*points[kind], strict=True)
            yield Series(kind, x, y, colour, None, marker=marker, marker_size=size, hollow=hollow, tips=tips)


def _events(design: Design, patient: Patient, is_imagined: bool) -> Iterator[tuple[str, float | None, str]]:
    """Yield each mark's kind, its day if that is known, and its words."""
    if is_imagined or patient.status is not Status.EVALUATED:
        kind = "What if" if is_imagined else patient.status.capitalize()
        yield kind, _followed(design, patient), kind
    if design.efficacy and patient.efficacy:
        yield "Response", patient.efficacy_follow_up, capitalised(design.efficacy.name)
    if design.assessment.has_ended_early(patient):
        yield "DLT", design.assessment.dlt_day(patient), design.outcome.describe(patient.value(design.outcome))
    if design.outcome.has_levels:
        undated: dict[tuple[int, int], float | None] = {pair: None for pair in enumerate(patient.levels) if pair[1]}
        dated = {(onset.toxicity, onset.level): onset.day for onset in patient.onsets}
        for (index, level), day in (undated | dated).items():
            toxicity = design.graded.toxicities[index]
            if not (design.assessment.ends_at_dlt and level >= toxicity.first_dlt):
                yield _severity(toxicity, level), day, toxicity.describe(level)


def _severity(toxicity: Toxicity, level: int) -> str:
    grade = grades_of(toxicity)[level - 1]
    if grade is None:
        return "Worst level" if level == len(toxicity.levels) else "Milder level"
    if grade < 3:
        return "Grade 1 or 2"
    return "Grade 3" if grade == 3 else "Grade 4 or worse"


def _decisions(
    design: Design, decisions: Sequence[ConfirmedDecision], origin: date, as_of: date, top: float
) -> list[Series]:
    days = []
    tips = []
    for number, decision in enumerate(decisions, start=1):
        if decision.as_of and origin <= decision.as_of <= as_of:
            days.append((decision.as_of - origin).days)
            tips.append(f"Decision {number}, {decision.as_of}: {decision.chosen.as_order(design.doses)}")
    if not days:
        return []
    return [
        Series("", np.repeat(days, 2).astype(float), [0.4, top] * len(days), "muted", "dotted", 1, in_pairs=True),
        Series("Decision", days, [top] * len(days), "muted", None, marker="square", marker_size=6, tips=tips),
    ]
