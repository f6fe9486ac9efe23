"""Changes of one setting that may mend what a check-up finds. Which of them does is for a simulation to say."""

from collections.abc import Iterator
from typing import Any

from msgspec.structs import replace

from dosefind_gui.design.limits import MAX_PATIENTS
from dosefind_gui.design.rules import SafetyStop
from dosefind_gui.methods.abilities import Bayesian, Staged
from dosefind_gui.methods.dlt_models.blrm import USUAL_STAY, Blrm
from dosefind_gui.methods.dlt_models.ewoc import Ewoc
from dosefind_gui.study.dose_edits import set_scale
from dosefind_gui.study.method_edits import set_method
from dosefind_gui.study.study import Change, Study
from dosefind_gui.support.wording import format_percent


def to_reach_higher(study: Study) -> Iterator[Change]:
    """Yield changes that get a trial to its upper doses."""
    conduct = study.conduct
    if step := conduct.max_relative_step:
        if step < 1:
            yield _rule(study, "Allow a step of 100%", max_relative_step=1.0)
        yield _rule(study, "Lift the limit on the step", max_relative_step=None)
    if control := conduct.max_overdose_probability:
        for limit in (0.25, 0.4, 0.5, 0.6):
            if limit > control:
                yield _rule(
                    study, f"Loosen overdose control to {format_percent(limit)}", max_overdose_probability=limit
                )
    if conduct.stops_early:
        off = dict.fromkeys(("stop_when_dose_has", "stop_when_interval_within", "stop_when_estimate_settles"))
        yield _rule(study, "Turn the early stops off", **off, max_patients=conduct.max_patients or 30)
    if study.outcome.has_dlts and not conduct.cohort_size_until_first_dlt and not isinstance(study.method, Staged):
        yield _rule(study, "Treat single patients until the first DLT", cohort_size_until_first_dlt=1)
    yield from _other_scale(study)
    yield from _more_patients(study)


def to_stop_less(study: Study) -> Iterator[Change]:
    """Yield changes after which a trial less often stops at a lowest dose that is right."""
    method = study.method
    if isinstance(method, Blrm) and (method.stay_at_lowest_until or 0) < USUAL_STAY:
        action = f"Stay at the lowest dose until an overdose is {format_percent(USUAL_STAY)} likely"
        yield Change(action, set_method(study, replace(method, stay_at_lowest_until=USUAL_STAY)))
    if study.conduct.close_dose:
        yield _rule(study, "Close no dose on its own DLTs", close_dose=None)
    if stop := study.conduct.stop_if_lowest_too_toxic:
        for probability in (0.9, 0.95, 0.98):
            if probability > stop.probability:
                action = f"Stop for safety only at {format_percent(probability)}"
                yield _rule(study, action, stop_if_lowest_too_toxic=replace(stop, probability=probability))


def to_stop_more(study: Study) -> Iterator[Change]:
    """Yield changes after which a trial more often stops when every dose is too toxic."""
    stop = study.conduct.stop_if_lowest_too_toxic
    for probability in (0.9, 0.8):
        if stop is None or probability < stop.probability or stop.limit is not None:
            action = f"Stop once the lowest dose is {format_percent(probability)} likely to be an overdose"
            yield _rule(study, action, stop_if_lowest_too_toxic=SafetyStop(probability))


def to_select_lower(study: Study) -> Iterator[Change]:
    """Yield changes after which a trial less often selects a dose above the MTD."""
    method = study.method
    if isinstance(method, Ewoc) and not method.select_at_feasibility:
        yield Change(
            "Select within the feasibility bound", set_method(study, replace(method, select_at_feasibility=True))
        )
    if study.conduct.final == "any":
        yield _rule(study, "Select only a dose that was tried", final="tried")
    for limit in (0.6, 0.5):
        if limit < (study.conduct.max_overdose_probability or 1):
            yield _rule(study, f"Use overdose control at {format_percent(limit)}", max_overdose_probability=limit)


def to_be_more_accurate(study: Study) -> Iterator[Change]:
    """Yield changes after which a trial more often selects the MTD."""
    yield from to_reach_higher(study)
    yield from to_stop_less(study)


def _other_scale(study: Study) -> Iterator[Change]:
    """An elicited prior would be lost with its scale."""
    doses = study.require_doses()
    traits = study.method.traits
    has_a_choice = isinstance(study.method, Bayesian) and traits.uses_dose_scale and doses.values[0] > 0
    if has_a_choice and study.guesses is not None and not traits.elicited_with_cohorts:
        yield set_scale(study, "log" if doses.scale == "linear" else "linear")


def _more_patients(study: Study) -> Iterator[Change]:
    size = study.conduct.cohort_size
    if most := study.conduct.max_patients:
        for share in (1.3, 1.6, 2):
            patients = min(size * max(round(most * share / size), most // size + 1), MAX_PATIENTS)
            yield _rule(study, f"Treat up to {patients} patients", max_patients=patients)


def _rule(study: Study, action: str, **rules: Any) -> Change:
    return Change(action, study.with_conduct(**rules))
