"""Data that would move the dose, and are likely to be a slip or are still unfinished."""

from collections.abc import Sequence
from datetime import date
from itertools import groupby

from dosefind_gui.design.outcomes import Graded
from dosefind_gui.methods.contract import Design
from dosefind_gui.support.wording import named
from dosefind_gui.trial.patients import Patient, Status


def suspect_data(design: Design, patients: Sequence[Patient]) -> list[str]:
    dates = _early_starts(patients) if design.method.window else ""
    return list(filter(None, [dates, _outliers(design, patients), _unfinished(design, patients)]))


def _early_starts(patients: Sequence[Patient]) -> str:
    """Cohorts may overlap, but nobody starts before the whole of an earlier cohort."""
    early, floor = [], date.min
    for _, run in groupby((one for one in patients if one.start), lambda one: one.cohort):
        starts = {one.id: one.start or floor for one in run}
        early += [f"{label} ({day})" for label, day in starts.items() if day < floor]
        floor = max(floor, min(starts.values()))
    return f"Check the dates: {named('patient', early)} started before an earlier cohort." * bool(early)


def _outliers(design: Design, patients: Sequence[Patient]) -> str:
    low, high = design.method.plausible_responses
    odd = [
        f"{one.id} ({design.outcome.describe(one.response)})"
        for one in patients
        if one.status is Status.EVALUATED and one.response is not None and not low <= one.response <= high
    ]
    return f"Check the responses of {named('patient', odd)}: far outside the tolerance's range." * bool(odd)


def _unfinished(design: Design, patients: Sequence[Patient]) -> str:
    pending, window = [one for one in patients if one.status is Status.PENDING], design.method.window
    if window:
        late = [one.id for one in pending if (one.follow_up or 0) >= window and not one.had_dlt(design.outcome)]
        return f"The window is over for {named('patient', late)}. Enter the outcome." * bool(late)
    if design.method.needs_dlts or not isinstance(design.outcome, Graded):
        return ""
    seen = [f"{one.id} ({design.outcome.describe(one.levels)})" for one in pending if any(one.levels)]
    if not seen:
        return ""
    advice = "The dose is no higher than if nothing more came, but a worse outcome may lower it."
    return f"There is already toxicity in pending {named('patient', seen)}. {advice}"
