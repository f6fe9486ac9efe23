"""What differs between two states of a study, in words."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import Any, NamedTuple

import msgspec

from dosefind_gui.study.study import Study
from dosefind_gui.support.wording import capitalised, format_number
from dosefind_gui.trial.patients import Patient, Status

_PARTS = {"title": "Title", "doses": "Doses", "outcome": "Outcome", "method": "Method", "conduct": "Rules"}


class Difference(NamedTuple):
    what: str
    before: str
    after: str


def differences(before: Study, after: Study) -> list[Difference]:
    others = [
        *_settings("As-of date", before.as_of, after.as_of),
        *_settings("Elicitation", before.elicitation, after.elicitation),
        *_settings("Scenario", before.scenarios, after.scenarios),
        *_settings("Variant", before.variants, after.variants),
        *_settings("Simulation", before.runs, after.runs),
        *_settings("Import answer", dict(before.import_answers), dict(after.import_answers)),
    ]
    return [
        *_decisions(before, after),
        *design_differences(before, after),
        *patient_differences(before, after),
        *others,
    ]


def design_differences(before: Study, after: Study) -> Iterator[Difference]:
    for key, name in _PARTS.items():
        if key == "method" and before.method.title != after.method.title:
            yield Difference(name, before.method.title, after.method.title)
        else:
            yield from _settings(name, getattr(before, key), getattr(after, key))


def patient_differences(before: Study, after: Study) -> Iterator[Difference]:
    old, new = ({patient.id: patient for patient in study.patients} for study in (before, after))
    for label in old | new:
        who = f"Patient {label}"
        was = old.get(label)
        now = new.get(label)
        if was is None or now is None:
            yield Difference(who, _in_short(before, was), _in_short(after, now))
        elif was != now:
            facts = zip(patient_facts(before, was).items(), patient_facts(after, now).values(), strict=True)
            yield from (Difference(f"{who}, {key}", first, second) for (key, first), second in facts if first != second)


def patient_facts(study: Study, patient: Patient) -> dict[str, str]:
    return {
        "cohort": patient.cohort,
        "dose": study.require_doses().label(patient.dose),
        "outcome": outcome_in_words(study, patient),
        "start": str(patient.start or ""),
        "follow-up": "" if patient.follow_up is None else format_number(patient.follow_up),
        "reason": patient.reason,
        "note": patient.note,
    }


def outcome_in_words(study: Study, patient: Patient) -> str:
    """Return what is known of the patient's outcome."""
    if not patient.unruled:
        return _outcome_so_far(study, patient)
    so_far = f"; also {study.outcome.describe(patient.value(study.outcome))}"
    return f"Awaiting a ruling: {patient.unruled}{so_far if patient.has_had_something(study.outcome) else ''}"


def _outcome_so_far(study: Study, patient: Patient) -> str:
    value = patient.value(study.outcome)
    if patient.status is Status.EVALUATED:
        return study.outcome.describe(value)
    seen = any(value) if isinstance(value, tuple) else value is not None and value is not False
    return capitalised(patient.status) + (f"; so far: {study.outcome.describe(value)}" if seen else "")


def _in_short(study: Study, patient: Patient | None) -> str:
    return "Cohort {cohort}, {dose}: {outcome}".format_map(patient_facts(study, patient)) if patient else ""


def _decisions(before: Study, after: Study) -> Iterator[Difference]:
    for number, pair in enumerate(zip_longest(before.decisions, after.decisions), start=1):
        if pair[0] != pair[1]:
            one = pair[0] or pair[1]
            doses = after.doses or before.require_doses()
            words = (
                f"Chosen: {one.chosen.in_words(doses)}. Recommended: {one.recommended.in_words(doses)}. {one.reason}"
            )
            yield Difference(f"Decision {number}", *(words.strip() * (own is not None) for own in pair))


def _settings(name: str, before: object, after: object) -> Iterator[Difference]:
    if before != after:
        old, new = (dict(_flat(name, msgspec.to_builtins(value))) for value in (before, after))
        for key in old | new:
            if old.get(key, "") != new.get(key, ""):
                yield Difference(key, old.get(key, ""), new.get(key, ""))


def _flat(path: str, value: Any) -> Iterator[tuple[str, str]]:
    """In the words of a design file. An item of a list goes by its name."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _flat(f"{path}, {key.replace('_', ' ')}", item)
    elif isinstance(value, list | tuple) and value and isinstance(value[0], dict):
        for item in value:
            yield from _flat(f"{path}, {item.get('name') or item.get('label') or item.get('title')}", item)
    else:
        yield path, _text(value)


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ("; " if value and isinstance(value[0], list | tuple) else ", ").join(map(_text, value))
    return "" if value is None else format_number(value) if isinstance(value, float) else str(value)
