"""Confirming dose decisions."""

from typing import NamedTuple

from dosefind_gui.conduct.confirmed import ConfirmedDecision, DoseDecision
from dosefind_gui.conduct.plausibility import suspect_data
from dosefind_gui.conduct.recommendation import Recommendation
from dosefind_gui.conduct.sentences import explanation, headline, unguarded
from dosefind_gui.study.lock import unfollowed
from dosefind_gui.study.study import Change, Study


def confirm(study: Study, entry: int, result: Recommendation, chosen: DoseDecision, reason: str = "") -> Change:
    """`entry` is the history's last, and `result` the recommendation for the study as it stands there."""
    decision = ConfirmedDecision.of(result, entry, chosen, reason.strip())
    deed = f"Confirm decision {len(study.decisions) + 1}" if study.decisions else "Start the trial"
    return Change(f"{deed}: {chosen.in_words(study.require_doses())}", study.with_decision(decision))


def possible_rulings(result: Recommendation) -> dict[str, DoseDecision]:
    """By their words, with the recommended one first."""
    doses = result.design.doses
    recommended = DoseDecision.of(result)
    tried = {patient.dose for patient in result.patients}
    rulings = [
        recommended,
        *map(DoseDecision, doses.values),
        *(DoseDecision(dose, ends=True) for dose in sorted(tried)),
    ]
    rulings += [DoseDecision(None, ends=True)] * bool(tried)
    return {one.as_order(doses) + " (recommended)" * (one == recommended): one for one in rulings}


def is_overtaken(decision: ConfirmedDecision, result: Recommendation) -> bool:
    """Whether the recommendation has become another since it was confirmed."""
    return DoseDecision.of(result) not in (decision.recommended, decision.chosen)


def overruling(study: Study, result: Recommendation) -> ConfirmedDecision | None:
    """The standing decision, if it holds in place of the recommendation. No correction reopens an ended trial."""
    decision = study.standing_decision
    holds = decision and (decision.chosen.ends or not is_overtaken(decision, result))
    return decision if decision and holds and decision.chosen != DoseDecision.of(result) else None


def planned_dose(study: Study, result: Recommendation) -> float | None:
    """Of the next cohort: as confirmed, or else as recommended."""
    if result.is_held or (decision := overruling(study, result)) is None:
        return result.next_dose
    return None if decision.chosen.ends else decision.chosen.dose


class Instruction(NamedTuple):
    """What is to be done now, why, and what to beware of."""

    headline: str
    detail: str
    tone: str
    warnings: list[str]


def order_of(study: Study, result: Recommendation) -> Instruction:
    """What the investigators have decided comes before what the design recommends."""
    doses = study.require_doses()
    decision = study.standing_decision
    name = f"Decision {len(study.decisions)}"
    sentence = headline(result)
    why = " ".join(explanation(result))
    warnings = [*suspect_data(result.design, result.patients), *filter(None, [unfollowed(study)])]
    if result.is_held:
        return Instruction(sentence, why, "warning", warnings)
    if decision and is_overtaken(decision, result):
        chosen = decision.chosen.in_words(doses)
        warnings.append(f"{name} chose {chosen}, but the recommendation has changed since. Confirm the decision again.")
    if decision and overruling(study, result):
        reason = f" Reason: {decision.reason.removesuffix('.')}." * bool(decision.reason)
        recommended = f"The design recommends {DoseDecision.of(result).in_words(doses)} instead. {why}"
        return Instruction(
            f"{name}: {decision.chosen.as_order(doses)}.", f"{reason} {recommended}".strip(), "warning", warnings
        )
    confirmed = decision is not None and decision.chosen == DoseDecision.of(result)
    return Instruction(sentence, why + f" ✓ {name} has confirmed this." * confirmed, _tone(result), warnings)


def _tone(result: Recommendation) -> str:
    if result.chosen_dose is None:
        return "error"
    if unguarded(result):
        return "warning"
    return "good" if result.stop else "accent"
