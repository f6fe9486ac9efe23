"""Changing the doses, with all that refers to them."""

import math
import re
from collections.abc import Callable
from typing import Literal

from msgspec.structs import replace

from dosefind_gui.design.doses import Doses
from dosefind_gui.design.guesses import Guess
from dosefind_gui.design.limits import MAX_DOSES
from dosefind_gui.methods.abilities import Bayesian
from dosefind_gui.study.adoption import adopted, with_adopted
from dosefind_gui.study.method_edits import recalibrated
from dosefind_gui.study.scenario_edits import on_new_doses
from dosefind_gui.study.standard import is_standard
from dosefind_gui.study.study import Change, Setup, Study, with_note
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_number, join_words, named, parse_number, parse_numbers, quoted, rounded

_RANGE = re.compile(r"\s*(\S+)\s+to\s+(\S+)\s+by\s+(\S+)\s*", re.IGNORECASE)


def parse_dose_list(text: str) -> tuple[float, ...]:
    """'10, 20, 40', or '100 to 1000 by 100'."""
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
        require(False, cause)
    return parse_numbers(text)


def set_doses(study: Study, values: tuple[float, ...], unit: str) -> Change:
    action = "Change the doses"
    old = study.doses
    if old is None:
        return Change("Enter the doses", recalibrated(replace(study, doses=Doses(values, unit))))
    Doses(values, scale="linear" if old.x else old.scale)
    factor = values[-1] / old.values[-1]
    may_convert = len(values) == len(old.values) and not study.decisions  # which are recorded in the old unit
    if may_convert and all(math.isclose(a * factor, b) for a, b in zip(old.values, values, strict=True)):
        return _converted(study, old, values, factor)

    for dose in sorted({patient.dose for patient in study.patients} - set(values)):
        treated = named("patient", (patient.id for patient in study.patients if patient.dose == dose))
        require(False, f"{old.label(dose)} was given to {treated}, so it has to stay in the list.")

    def closest(dose: float) -> float:
        return min(values, key=lambda value: abs(value - dose))

    effects = []
    start = None if old.start is None else closest(old.start)
    if start is not None and start != old.start:
        start = max((value for value in values if value < (old.start or 0)), default=values[0])
        effects.append(f"The starting dose will be {old.label(start)}.")
    is_settled = bool(study.patients or study.scenarios)
    if start is None and values[0] != old.values[0] and is_settled:
        effects.append(f"The starting dose will be {old.label(values[0])}.")
    cohorts = tuple(
        replace(c, dose=closest(c.dose), note=with_note(c.note, f"Likely dose given as {old.label(c.dose)}."))
        if c.dose is not None and c.dose not in values
        else c
        for c in study.elicitation.cohorts
    )
    if moved := [new.label for new in cohorts if new not in study.elicitation.cohorts]:
        effects.append(f"The likely dose of hypothetical {named('cohort', moved)} will move to the nearest dose.")
    if old.x:
        study, dropped = _without_prior(study)
        effects += ["The design file's own x values no longer fit, and give way to the log scale.", *dropped]
    # A prior is stated at the reference dose, which therefore must not follow the highest dose.
    reference = old.reference_dose if _has_prior(study) else old.reference
    doses = Doses(values, old.unit, start, old.scale, reference)
    scenarios = tuple(on_new_doses(scenario, old.values, values) for scenario in study.scenarios)
    if scenarios != study.scenarios and set(values) - set(old.values):
        effects.append("The scenarios get values at the new doses from the doses beside them. Check those.")
    result = replace(study, doses=doses, elicitation=replace(study.elicitation, cohorts=cohorts), scenarios=scenarios)
    if values != old.values and (fixed_ones := [one.title for one in study.variants if not is_standard(one)]):
        effects.append(f"{join_words(fixed_ones)} cannot be compared on other doses, and will be removed.")
        result = replace(result, variants=tuple(filter(is_standard, study.variants)))
    if lost := [old.label(guess.dose) for guess in study.guesses or () if guess.dose not in values]:
        effects.append(f"The guess at {join_words(lost)} will be dropped.")
    result = recalibrated(_with_guesses(result, lambda guess: guess if guess.dose in values else None))
    if is_settled and isinstance(study.method, Bayesian) and not study.method.traits.elicited_with_cohorts:
        effects.append("The prior may change with the doses, and so may the recommendation. Check the Design panel.")
    return Change(action, result, tuple(effects))


def set_scale(study: Study, scale: Literal["log", "linear"]) -> Change:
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

    cohorts = tuple(replace(cohort, dose=convert(cohort.dose)) for cohort in study.elicitation.cohorts)
    result = replace(
        _with_guesses(study, lambda guess: replace(guess, dose=new[guess.dose])),
        doses=converted(old),
        elicitation=replace(study.elicitation, cohorts=cohorts),
        variants=tuple(
            replace(one, doses=converted(one.doses)) if one.doses.values == old.values else one
            for one in study.variants
        ),
        patients=tuple(replace(p, dose=convert(p.dose), recommended=convert(p.recommended)) for p in study.patients),
    )
    effect = (
        f"This reads as a change of unit. Every dose already entered, for patients and hypothetical cohorts "
        f"too, will be multiplied by {format_number(rounded(factor, 6))}. Check the unit afterwards."
    )
    return Change("Convert the doses", result, (effect,) if cohorts or study.patients else ())


def _with_guesses(study: Study, change: Callable[[Guess], Guess | None]) -> Study:
    setups = (
        replace(one, guesses=one.guesses and tuple(filter(None, map(change, one.guesses)))) for one in study.setups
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
