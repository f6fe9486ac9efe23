"""Changing the doses, with all that refers to them."""

import math
import re
from bisect import bisect_right
from collections.abc import Callable
from typing import Literal

from msgspec.structs import replace

from dosefind_gui.design.doses import Doses, usual_scale
from dosefind_gui.design.guesses import Guess
from dosefind_gui.design.limits import MAX_DOSES
from dosefind_gui.elicitation.answers import HypotheticalCohort
from dosefind_gui.methods.abilities import Bayesian
from dosefind_gui.study.adoption import adopted, with_adopted
from dosefind_gui.study.method_edits import recalibrated
from dosefind_gui.study.scenario_edits import on_new_doses
from dosefind_gui.study.standard import is_standard
from dosefind_gui.study.study import Change, Setup, Study, with_note
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_number, join_words, named, parse_number, parse_numbers, quoted, rounded

_RANGE = re.compile(r"\s*(\S+)\s+to\s+(\S+)\s+by\s+(\S+)\s*", re.IGNORECASE)


def parse_dose_list(text: str) -> tuple[float, ...]:
    """Return the doses in a text such as "10, 20, 40" or "100 to 1000 by 100"."""
    if match := _RANGE.fullmatch(text):
        first, last, step = map(parse_number, match.groups())
        require(step > 0 and last > first, "A range runs from a lower dose to a higher, by a step above 0.")
        steps = (last - first) / step
        require(steps < MAX_DOSES, f"A design can have {MAX_DOSES} doses at most.")
        require(
            math.isclose(steps, round(steps)), f"Steps of {format_number(step)} do not end on {format_number(last)}."
        )
        return tuple(rounded(first + step * n, 12) for n in range(round(steps) + 1))
    # "2,5 5 10" and "500, 1,000" hold a comma that separates nothing.
    if (inner := re.search(r"\S*\d,\d[^\s,]*", text)) and re.search(r"\d[,;]?\s+\d|;|,0\d", text):
        cause = f"{quoted(inner[0])} can be read in two ways. Use a point for decimals, and no comma in a number."
        raise InputError(cause)
    return parse_numbers(text)


def set_doses(study: Study, values: tuple[float, ...], unit: str) -> Change:
    """Return the edit that gives the study these doses, with all that it changes besides."""
    old = study.doses
    if old is None:
        return Change("Enter the doses", recalibrated(replace(study, doses=_new_doses(values, unit))))
    Doses(values, scale="linear" if old.x else old.scale)  # which refuses a bad list before anything else
    factor = values[-1] / old.values[-1]
    may_convert = len(values) == len(old.values) and not study.decisions  # which are recorded in the old unit
    if may_convert and all(math.isclose(was * factor, now) for was, now in zip(old.values, values, strict=True)):
        return _converted(study, old, values, factor)
    _require_given_doses(study, old, values)

    effects = []
    is_settled = bool(study.patients or study.scenarios)
    start = old.start
    if start is not None and start not in values:
        start = max((value for value in values if value < start), default=values[0])
        effects.append(f"The starting dose will be {old.label(start)}.")
    if start is None and values[0] != old.values[0] and is_settled:
        effects.append(f"The starting dose will be {old.label(values[0])}.")

    cohorts = tuple(_at_nearest_dose(cohort, old, values) for cohort in study.elicitation.cohorts)
    if moved := [cohort.label for cohort in cohorts if cohort not in study.elicitation.cohorts]:
        effects.append(f"The likely dose of hypothetical {named('cohort', moved)} will move to the nearest dose.")
    if old.x:
        study, dropped = _without_prior(study)
        effects += ["The design file's own x values no longer fit, and give way to the log scale.", *dropped]

    # A prior is stated at the reference dose, which therefore must not follow the highest dose.
    reference = old.reference_dose if _has_prior(study) else old.reference
    follows_spacing = old.scale == usual_scale(old.values) and not (old.x or is_settled or _has_prior(study))
    scale = usual_scale(values) if follows_spacing else old.scale
    doses = Doses(values, unit=old.unit, start=start, scale=scale, reference=reference)
    scenarios = tuple(on_new_doses(scenario, old.values, values) for scenario in study.scenarios)
    if scenarios != study.scenarios and set(values) - set(old.values):
        effects.append("The scenarios get values at the new doses from the doses beside them. Check those.")
    result = replace(study, doses=doses, elicitation=replace(study.elicitation, cohorts=cohorts), scenarios=scenarios)

    if (sizes := study.conduct.cohort_sizes) and values != old.values:
        below = (max(bisect_right(old.values, value) - 1, 0) for value in values)
        result = result.with_conduct(cohort_sizes=tuple(sizes[index] for index in below))
        effects.append("A new dose gets the cohort size of the dose below it. Check the rules in the Design panel.")
    tied_to_doses = [variant.title for variant in study.variants if not is_standard(variant)]
    if values != old.values and tied_to_doses:
        effects.append(f"{join_words(tied_to_doses)} cannot be compared on other doses, and will be removed.")
        result = replace(result, variants=tuple(filter(is_standard, study.variants)))
    if lost := [old.label(guess.dose) for guess in study.guesses or () if guess.dose not in values]:
        effects.append(f"The guess at {join_words(lost)} will be dropped.")
    result = recalibrated(_with_guesses(result, lambda guess: guess if guess.dose in values else None))
    if is_settled and isinstance(study.method, Bayesian) and not study.method.traits.elicited_with_cohorts:
        effects.append("The prior may change with the doses, and so may the recommendation. Check the Design panel.")
    return Change("Change the doses", result, tuple(effects))


def _new_doses(values: tuple[float, ...], unit: str) -> Doses:
    checked = Doses(values, unit, scale="linear")
    return replace(checked, scale=usual_scale(values))


def set_scale(study: Study, scale: Literal["log", "linear"]) -> Change:
    """Return the edit that changes the model's scale, and so drops a prior that was stated on the old one."""
    doses = replace(study.require_doses(), scale=scale, x=None)
    result, effects = _without_prior(study)
    return Change(f"Use the {scale} dose scale", recalibrated(replace(result, doses=doses)), effects)


def _converted(study: Study, old: Doses, values: tuple[float, ...], factor: float) -> Change:
    """Every dose changes by one factor, as from mg to g, which changes no decision."""
    new = dict(zip(old.values, values, strict=True))

    def convert(dose: float | None) -> float | None:
        return None if dose is None else new.get(dose, rounded(dose * factor, 12))

    def converted(doses: Doses) -> Doses:
        return replace(doses, values=values, start=convert(doses.start), reference=convert(doses.reference))

    cohorts = tuple(
        replace(cohort, dose=convert(cohort.dose), own_doses=tuple(map(convert, cohort.own_doses)))
        for cohort in study.elicitation.cohorts
    )
    result = replace(
        _with_guesses(study, lambda guess: replace(guess, dose=new[guess.dose])),
        doses=converted(old),
        elicitation=replace(study.elicitation, cohorts=cohorts),
        variants=tuple(
            replace(variant, doses=converted(variant.doses)) if variant.doses.values == old.values else variant
            for variant in study.variants
        ),
        patients=tuple(
            replace(patient, dose=convert(patient.dose), recommended=convert(patient.recommended))
            for patient in study.patients
        ),
    )
    effect = (
        f"This reads as a change of unit. Every dose already entered, for patients and hypothetical cohorts "
        f"too, will be multiplied by {format_number(rounded(factor, 6))}. Check the unit afterwards."
    )
    return Change("Convert the doses", result, (effect,) if cohorts or study.patients else ())


def _with_guesses(study: Study, change: Callable[[Guess], Guess | None]) -> Study:
    setups = (
        replace(setup, guesses=setup.guesses and tuple(filter(None, map(change, setup.guesses))))
        for setup in study.setups
    )
    return replace(study, setups=tuple(setups))


def _has_prior(study: Study) -> bool:
    return bool(adopted(study).prior or study.elicitation.edited_prior or any(map(_has_fixed_prior, study.setups)))


def _has_fixed_prior(setup: Setup) -> bool:
    return (
        setup.guesses is None and setup.method.traits.uses_dose_scale and not setup.method.traits.elicited_with_cohorts
    )


def _without_prior(study: Study) -> tuple[Study, tuple[str, ...]]:
    if not _has_prior(study):
        return study, ()
    setups = tuple(Setup(setup.method, ()) if _has_fixed_prior(setup) else setup for setup in study.setups)
    result = with_adopted(replace(study, setups=setups), replace(adopted(study), prior=None))
    effect = "The prior belongs to the old dose scale, and will be dropped. Elicit it again."
    return result.with_elicitation(edited_prior=None), (effect,)


def _require_given_doses(study: Study, old: Doses, values: tuple[float, ...]) -> None:
    dropped = {patient.dose for patient in study.patients} - set(values)
    if dropped:
        dose = min(dropped)
        treated = named("patient", (patient.id for patient in study.patients if patient.dose == dose))
        raise InputError(f"{old.label(dose)} was given to {treated}, so it has to stay in the list.")


def _at_nearest_dose(cohort: HypotheticalCohort, old: Doses, values: tuple[float, ...]) -> HypotheticalCohort:
    def nearest(dose: float | None) -> float | None:
        return None if dose is None else min(values, key=lambda value: abs(value - dose))

    moved = replace(cohort, dose=nearest(cohort.dose), own_doses=tuple(map(nearest, cohort.own_doses)))
    if cohort.dose is None or cohort.dose in values:
        return moved
    return replace(moved, note=with_note(cohort.note, f"Likely dose given as {old.label(cohort.dose)}."))
