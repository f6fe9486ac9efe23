"""The rules of conduct as a form."""

import dataclasses
import math
from collections.abc import Callable, Mapping

from msgspec.structs import replace

from dosefind_gui.conduct.rule_sentences import rule_sentence, rule_value, safety_stop_sentence
from dosefind_gui.design.rules import CloseDose, Conduct, SafetyStop
from dosefind_gui.methods.abilities import Bayesian
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.questions import Question, choice
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_percent, parse_number, parse_probability, parse_whole_number, split_list

_ESCALATION = {
    "One above the highest tried": "one-above-highest",
    "One above the last cohort's dose": "one-above-last",
    "Any dose: doses may be skipped": "unrestricted",
}
_COHERENCE = {"By the last cohort": "last-cohort", "By all at the current dose": "current-dose", "Off": None}
_DE_ESCALATION = {"As far as the method says": None, "One level at a time": "one-below-last"}
_FINAL = {"Up to the highest dose tried": "tried", "Any dose, tried or not": "any"}


def rule_questions(design: Design) -> list[Question[Conduct]]:
    """Return a question for each rule that the design can have."""
    return [*_limits(design), *_safety_stop(design), *_cohort_sizes(design), *_early_stops(design)]


def _limits(design: Design) -> list[Question[Conduct]]:
    questions = [
        _picked(design, "Escalate to", "escalation", _ESCALATION),
        _picked(design, "Coherence", "coherence", _COHERENCE),
        _picked(design, "MTD", "final", _FINAL),
        _optional(design, "Largest step", "max_relative_step", _parse_step, "such as 100%"),
        _optional(design, "Overdose control", "max_overdose_probability", parse_probability, "such as 25%"),
    ]
    one_level = _picked(design, "De-escalate", "de_escalation", _DE_ESCALATION)
    questions.append(dataclasses.replace(one_level, rare=True))
    if design.method.traits.needs_dlts:
        questions.append(_optional(design, "Close a dose", "close_dose", _parse_closing, "such as 95%"))
    return questions


def _cohort_sizes(design: Design) -> list[Question[Conduct]]:
    questions = [_optional(design, "Cohort size by dose", "cohort_sizes", _parse_sizes, "such as 1, 1, 3, 3, 3")]
    if design.outcome.has_dlts:
        key = "cohort_size_until_first_dlt"
        questions.append(_optional(design, "Size until a DLT", key, parse_whole_number, "such as 1"))
    if design.window:
        example = "such as 3, for cohorts of 3 or 4"
        questions.append(_optional(design, "Close a cohort at", "close_cohort_at", parse_whole_number, example))
    return questions


def _safety_stop(design: Design) -> list[Question[Conduct]]:
    conduct = design.conduct
    stop = conduct.stop_if_lowest_too_toxic

    def with_probability(text: str) -> Conduct:
        new = SafetyStop(probability=parse_probability(text), limit=conduct.safety_limit) if text else None
        return replace(conduct, stop_if_lowest_too_toxic=new)

    probability = Question(
        "Safety stop",
        format_percent(stop.probability) if stop else "",
        with_probability,
        hint=safety_stop_sentence(design),
        when_blank="off; such as 90%",
    )
    if stop is None:
        return [probability]

    def with_limit(text: str) -> Conduct:
        return replace(
            conduct, stop_if_lowest_too_toxic=replace(stop, limit=design.scale.parse(text) if text else None)
        )

    shown = "" if stop.limit is None else design.scale.typed(stop.limit)
    return [probability, Question("Safety limit", shown, with_limit, when_blank="the target", rare=True)]


def _early_stops(design: Design) -> list[Question[Conduct]]:
    parse = design.scale.parse
    stops = [_optional(design, "Patients at the dose", "stop_when_dose_has", parse_whole_number, "such as 12")]
    if isinstance(design.method, Bayesian) or design.conduct.stops_early:
        stops.append(_optional(design, "Precision", "stop_when_interval_within", parse, "an interval's width"))
        stops.append(_optional(design, "Settling", "stop_when_estimate_settles", parse, "a change in the estimate"))
    if not design.conduct.stops_early:
        return [question.then(_with_a_minimum) for question in stops]
    return [*stops, _optional(design, "Minimum sample size", "min_patients", parse_whole_number, "such as 15")]


def _with_a_minimum(conduct: Conduct) -> Conduct:
    """The first early stop brings a minimum with it: without one, chance ends many trials in their first cohorts."""
    if not conduct.stops_early or conduct.min_patients:
        return conduct
    return replace(conduct, min_patients=math.ceil((conduct.max_patients or 30) / 2))


def _picked(design: Design, label: str, key: str, options: Mapping[str, str | None]) -> Question[Conduct]:
    def answer(new: str | None) -> Conduct:
        return replace(design.conduct, **{key: new})

    return choice(label, options, getattr(design.conduct, key), answer, hint=rule_sentence(design, key))


def _optional(design: Design, label: str, key: str, parse: Callable[[str], object], example: str) -> Question[Conduct]:
    return Question(
        label,
        rule_value(design, key),
        lambda text: replace(design.conduct, **{key: parse(text) if text else None}),
        hint=rule_sentence(design, key),
        when_blank=f"off; {example}",
        rare=True,
    )


def _parse_step(text: str) -> float:
    require(text.endswith("%"), "Write it as a percentage: 100% allows a doubling.")
    return parse_number(text[:-1]) / 100


def _parse_closing(text: str) -> CloseDose:
    return CloseDose(parse_probability(text))


def _parse_sizes(text: str) -> tuple[int, ...]:
    return tuple(map(parse_whole_number, split_list(text)))
