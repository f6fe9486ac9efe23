"""The rules for waiting and for backfill, as a form."""

from msgspec.structs import replace

from dosefind_gui.conduct.rule_sentences import backfill_sentences, rule_sentence, rule_value
from dosefind_gui.design.rules import Backfill, Conduct
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.questions import Question, choice, count_question
from dosefind_gui.support.wording import parse_probability, parse_whole_number

_UNTIL_THEN = {"Wait": True, "Treat more patients at the same dose": False}
_OPENING = {"As soon as it is passed": False, "After a response at it or below it": True}


def calendar_questions(design: Design) -> list[Question[Conduct]]:
    """Return the questions on time that the design can have."""
    questions = _follow_up(design) if design.method.traits.weighs_pending else []
    return [*questions, *_backfill(design)] if design.window else questions


def _follow_up(design: Design) -> list[Question[Conduct]]:
    conduct = design.conduct
    key = "follow_up_before_escalation"

    def with_share(text: str) -> Conduct:
        if not text:
            return replace(conduct, follow_up_before_escalation=None, wait_to_escalate=False)
        share = 1.0 if text.replace(" ", "") in ("1", "100%") else parse_probability(text)
        return replace(conduct, follow_up_before_escalation=share)

    hint = rule_sentence(design, key)
    share = Question("Follow-up first", rule_value(design, key), with_share, hint=hint, when_blank="off; such as 50%")
    if not design.window or not conduct.follow_up_before_escalation:
        return [share]
    waits = choice(
        "Until then", _UNTIL_THEN, conduct.wait_to_escalate, lambda new: replace(conduct, wait_to_escalate=new)
    )
    return [share, waits]


def _backfill(design: Design) -> list[Question[Conduct]]:
    conduct = design.conduct
    rule = conduct.backfill

    def with_rule(new: Backfill | None) -> Conduct:
        return replace(conduct, backfill=new)

    options = {"Turn patients away": None, "Backfill at a lower dose": rule or Backfill()}
    switch = choice("During a wait", options, rule, with_rule, hint=backfill_sentences(design)[0])
    if rule is None:
        return [switch]
    details: list[Question[Backfill]] = [
        count_question(rule, "Backfill up to", "most_per_dose", "Patients at one dose, escalation included."),
        Question(
            "End the trial at",
            str(rule.stop_at or ""),
            lambda text: replace(rule, stop_at=parse_whole_number(text) if text else None),
            hint="Patients at a dose at which the trial would stay.",
            when_blank="off; such as 9",
        ),
        choice(
            "A dose opens",
            _OPENING,
            rule.needs_efficacy,
            lambda new: replace(rule, needs_efficacy=new),
            hint="" if design.efficacy else "For a response, name the efficacy outcome in the Study panel first.",
        ),
    ]
    return [switch, *(question.then(with_rule) for question in details)]
