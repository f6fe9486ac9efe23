"""Confirming dose decisions."""

from dosefind_gui.conduct.confirmed import ConfirmedDecision, Ruling
from dosefind_gui.conduct.recommendation import Recommendation
from dosefind_gui.study.study import Change, Study


def confirm(study: Study, entry: int, result: Recommendation, chosen: Ruling, reason: str = "") -> Change:
    """`entry` is the history's last, and `result` the recommendation for the study as it stands there."""
    decision = ConfirmedDecision.of(result, entry, chosen, reason.strip())
    deed = f"Confirm decision {len(study.decisions) + 1}" if study.decisions else "Start the trial"
    return Change(f"{deed}: {chosen.in_words(study.require_doses())}", study.with_decision(decision))


def possible_rulings(result: Recommendation) -> dict[str, Ruling]:
    """By their words, with the recommended one first."""
    doses, recommended = result.design.doses, Ruling.of(result)
    tried = {patient.dose for patient in result.patients}
    rulings = [recommended, *map(Ruling, doses.values), *(Ruling(dose, ends=True) for dose in sorted(tried))]
    rulings += [Ruling(None, ends=True)] * bool(tried)
    return {one.as_order(doses) + " (recommended)" * (one == recommended): one for one in rulings}


def is_overtaken(decision: ConfirmedDecision, result: Recommendation) -> bool:
    """Whether the recommendation has become another since it was confirmed."""
    return Ruling.of(result) not in (decision.recommended, decision.chosen)


def planned_dose(study: Study, result: Recommendation) -> float | None:
    """Of the next cohort: as confirmed, or else as recommended."""
    decision = study.standing_decision
    if decision is None or is_overtaken(decision, result):
        return result.next_dose
    return None if decision.chosen.ends else decision.chosen.dose


def standing_in_words(study: Study, result: Recommendation) -> str:
    if (decision := study.standing_decision) is None:
        return ""
    name, chosen = f"Decision {len(study.decisions)}", decision.chosen.in_words(study.require_doses())
    if is_overtaken(decision, result):
        return f"{name} chose {chosen}, but the recommendation has changed since. Confirm the decision again."
    if decision.chosen == Ruling.of(result):
        return f"{name} has confirmed this."
    return f"{name} chose {chosen} instead. Reason: {decision.reason}"
