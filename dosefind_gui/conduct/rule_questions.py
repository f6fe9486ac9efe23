"""The rules as questions, each with the sentence that says what it does."""

from collections.abc import Callable
from typing import Any

from msgspec.structs import replace

from dosefind_gui.conduct.sentences import unsafe_start
from dosefind_gui.design.rules import Conduct, SafetyStop
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import CREDIBLE_MASS
from dosefind_gui.methods.questions import Question, choice
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.wording import format_percent, parse_number, parse_probability, parse_whole_number, pluralize

_ESCALATION = {
    "One above the highest tried": "one-above-highest",
    "One above the last cohort's dose": "one-above-last",
    "Any dose: doses may be skipped": "unrestricted",
}
_COHERENCE = {"By the last cohort": "last-cohort", "By all at the current dose": "current-dose", "Off": None}
_FINAL = {"Up to the highest dose tried": "tried", "Any dose, tried or not": "any"}
_SENTENCES = {
    "one-above-highest": "The next dose is at most one above the highest tried.",
    "one-above-last": "The next dose is at most one above the last cohort's.",
    "unrestricted": "Untried doses may be skipped.",
    "last-cohort": "There is no escalation after a cohort whose toxicity reached the target.",
    "current-dose": "There is no escalation while the toxicity seen at the current dose is above the target.",
    "tried": "The MTD is no higher than the highest dose tried.",
    "any": "The MTD may be a dose that nobody has had.",
}


def rule_sentences(design: Design) -> list[str]:
    """One for each rule that is on."""
    conduct = design.conduct
    start = design.doses.label(design.doses.values[design.doses.start_index])
    size = f", up to {pluralize(conduct.max_patients, 'patient')}" if conduct.max_patients else ""
    pending = [] if design.method.uses_pending else ["There is no escalation past the dose of a pending patient."]
    hints = [question.hint for question in rule_questions(design) if question.hint and "…" not in question.hint]
    return [f"Cohorts of {conduct.cohort_size} start at {start}{size}.", *hints, *pending]


def rule_questions(design: Design) -> list[Question[Conduct]]:
    return [*_limits(design), *_safety_stop(design), *_early_stops(design)]


def _limits(design: Design) -> list[Question[Conduct]]:
    conduct = design.conduct

    def picked(label: str, key: str, options: dict[str, Any]) -> Question[Conduct]:
        value = getattr(conduct, key)
        return choice(label, options, value, lambda new: replace(conduct, **{key: new}), hint=_SENTENCES.get(value, ""))

    questions = [
        picked("Escalate to", "escalation", _ESCALATION),
        picked("Coherence", "coherence", _COHERENCE),
        picked("MTD", "final", _FINAL),
        _optional(
            conduct, "Largest step", "max_relative_step", _parse_step, format_percent,
            "The dose rises by at most {} of the last cohort's.", "such as 100%",
        ),
        _optional(
            conduct, "Overdose control", "max_overdose_probability", parse_probability, format_percent,
            "No dose above the lowest is given, or named the MTD, if it is more than {} likely to be an overdose.",
            "such as 25%",
        ),
    ]  # fmt: skip
    if design.method.uses_pending:
        until = "been followed for {} of the window" if design.method.window else "finished follow-up"
        follow_up = _optional(
            conduct, "Follow-up first", "follow_up_before_escalation", parse_probability, format_percent,
            f"There is no escalation past a dose until a cohort there has {until}.", "such as 50%", rare=False,
        )  # fmt: skip
        questions.insert(1, follow_up)
    return questions


def _safety_stop(design: Design) -> list[Question[Conduct]]:
    conduct, scale, stop = design.conduct, design.scale, design.conduct.stop_if_lowest_too_toxic

    def with_stop(new: SafetyStop | None) -> Conduct:
        return replace(conduct, stop_if_lowest_too_toxic=new)

    def set_probability(text: str) -> Conduct:
        return with_stop(SafetyStop(parse_probability(text), conduct.safety_limit) if text else None)

    if stop is None:
        hint = "There is no safety stop: the trial goes on at the lowest dose, however toxic that proves."
        if design.method.stops_for_safety:
            hint = "The method's own rule stops the trial if the lowest dose is too toxic."
        return [Question("Safety stop", "", set_probability, hint=hint, when_blank="off; such as 90%")]
    sure = format_percent(stop.probability)
    hint = f"The trial stops with no MTD once it is more than {sure} likely that {unsafe_start(design)}."
    return [
        Question("Safety stop", sure, set_probability, hint=hint, when_blank="off; such as 90%"),
        Question(
            "Safety limit",
            "" if stop.limit is None else scale.typed(stop.limit),
            lambda text: with_stop(replace(stop, limit=scale.parse(text) if text else None)),
            when_blank="the target",
            rare=True,
        ),
    ]


def _early_stops(design: Design) -> list[Question[Conduct]]:
    conduct, scale = design.conduct, design.scale
    stops = [
        _optional(
            conduct, "Patients at the dose", "stop_when_dose_has", parse_whole_number, str,
            "The trial ends once it would stay at a dose at which {} patients have been evaluated.", "such as 12",
        ),
        _optional(
            conduct, "Precision", "stop_when_interval_within", scale.parse, scale.typed,
            f"The trial ends once the {CREDIBLE_MASS:.0%} interval at the model's dose is no wider than {{}}.",
            "an interval's width",
        ),
        _optional(
            conduct, "Settling", "stop_when_estimate_settles", scale.parse, scale.typed,
            "The trial ends once the estimates at the last two cohorts' doses, each as it stood before that cohort, "
            "differ by under {}.", "a change in the estimate",
        ),
    ]  # fmt: skip
    stops = stops if design.method.has_model or conduct.stops_early else stops[:1]
    if not conduct.stops_early:
        return [question.then(_with_a_minimum) for question in stops]
    minimum = _optional(
        conduct, "Minimum sample size", "min_patients", parse_whole_number, str,
        "Only the safety stop ends the trial before {} patients have been evaluated.", "such as 15",
    )  # fmt: skip
    return [*stops, minimum]


def _with_a_minimum(conduct: Conduct) -> Conduct:
    """The first early stop brings a minimum with it: without one, chance ends many trials in their first cohorts."""
    half = -(-(conduct.max_patients or 30) // 2)
    return replace(conduct, min_patients=conduct.min_patients or half) if conduct.stops_early else conduct


def _optional(
    conduct: Conduct,
    label: str,
    key: str,
    parse: Callable[[str], float],
    show: Callable[[Any], str],
    sentence: str,
    example: str,
    rare: bool = True,
) -> Question[Conduct]:
    shown = "" if (value := getattr(conduct, key)) is None else show(value)
    return Question(
        label,
        shown,
        lambda text: replace(conduct, **{key: parse(text) if text else None}),
        hint=sentence.format(shown or "…"),
        when_blank=f"off; {example}",
        rare=rare,
    )


def _parse_step(text: str) -> float:
    if not text.endswith("%"):
        raise InputError("Write it as a percentage: 100% allows a doubling.")
    return parse_number(text[:-1]) / 100
