"""BOIN's rarer settings as questions."""

from typing import Any

from msgspec.structs import replace

from dosefind_gui.methods.questions import Question, choice, percent_question
from dosefind_gui.support.wording import format_percent, parse_probability

_ONE_OF_THREE = {"By the boundaries": False, "Stay": True}
_ESTIMATORS = {"Impute their DLTs": "imputation", "Count them by follow-up (ESS)": "ess"}


def boundary_questions(boin: Any) -> list[Question[Any]]:
    """Return the questions for the two rates behind the boundaries, and for one DLT in three."""
    low, high = boin.boundaries

    def rate(label: str, key: str, usual: str, hint: str) -> Question[Any]:
        value = getattr(boin, key)
        return Question(
            label,
            format_percent(value) if value else "",
            lambda text: replace(boin, **{key: parse_probability(text) if text else None}),
            hint=hint,
            when_blank=f"{usual} times the target",
            rare=True,
        )

    def with_stay(stays: bool) -> Any:
        return replace(boin, stay_on_one_of_three=stays)

    return [
        rate("Safe rate", "safe_rate", "0.6", f"A true rate that should lead up. The boundary is now {low:.1%}."),
        rate("Toxic rate", "toxic_rate", "1.4", f"A true rate that should lead down. The boundary is now {high:.1%}."),
        choice("After 1 DLT in 3", _ONE_OF_THREE, boin.stay_on_one_of_three, with_stay, rare=True),
    ]


def pending_questions(boin: Any) -> list[Question[Any]]:
    """Return TITE-BOIN's questions, if it has late onset."""
    rule = boin.late_onset
    if rule is None:
        return []
    too_many = "It waits while more than this share of the dose's patients are pending."
    too_soon = "An escalation waits until each pending patient has had this share of the window."
    questions = [
        choice("Pending patients", _ESTIMATORS, rule.estimator, lambda new: replace(rule, estimator=new), rare=True),
        percent_question(rule, "Most pending", "max_pending", too_many, rare=True),
        percent_question(rule, "Least follow-up", "min_follow_up", too_soon, rare=True),
    ]
    return [question.then(lambda new: replace(boin, late_onset=new)) for question in questions]
