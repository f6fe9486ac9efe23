"""The one decision function. Live trials, what-ifs, pathways and the consistency check all go through it."""

import numpy as np

from dosefind_gui.conduct.decisions import CURRENT_RULES, FIRST_RULES, Decisions
from dosefind_gui.conduct.known_toxicity import no_higher_than, pending_with_toxicity, with_dlts_settled
from dosefind_gui.conduct.limits import LIMITS
from dosefind_gui.conduct.reasons import Reason
from dosefind_gui.conduct.stops import completions, lowest_dose_too_toxic
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import NO_DOSE, FitOptions
from dosefind_gui.numerics.arrays import Ints
from dosefind_gui.trial.batch import TrialBatch


def decide(design: Design, trials: TrialBatch, options: FitOptions, rules: int = CURRENT_RULES) -> Decisions:
    """Return each trial's next dose. It is no higher than if each pending patient with a toxicity had finished."""
    design.method.check_ready(design.outcome)
    trials = with_dlts_settled(design, trials)
    decisions = _by_the_rules(design, trials, options)
    if design.method.uses_pending or rules == FIRST_RULES or not trials.pending.any():
        return decisions
    toxic = pending_with_toxicity(trials)
    if not toxic.any():
        return decisions
    return no_higher_than(decisions, _by_the_rules(design, trials.with_finished(toxic), options))


def _by_the_rules(design: Design, trials: TrialBatch, options: FitOptions) -> Decisions:
    """The method proposes a dose, limits can only lower it, and a stop overrides both."""
    fit = design.method.fit(design, trials, options)
    limits = LIMITS.items() if trials.dose.size else ()
    caps = {reason: cap for reason, limit in limits if (cap := limit(design, trials, fit)) is not None}
    informed = (trials.counted if design.method.uses_pending else trials.evaluated).any(axis=1)
    next_dose, reasons = _capped(np.where(informed, fit.proposal, design.doses.start_index), caps)
    reasons[~informed] |= Reason.STARTING_DOSE

    final_caps: dict[Reason, Ints] = {reason: cap for reason, cap in caps.items() if reason is Reason.OVERDOSE_CONTROL}
    if design.conduct.final == "tried":
        final_caps[Reason.HIGHEST_TRIED] = trials.highest_tried
    best_dose, final_reasons = _capped(fit.proposal if fit.selection is None else fit.selection, final_caps)

    stops = completions(design, trials, fit, next_dose, best_dose, options)
    reasons = np.where(stops, final_reasons, reasons)
    reasons[(reasons == 0) & fit.close_call] = Reason.CLOSE_CALL

    too_toxic = lowest_dose_too_toxic(design, trials, fit) | (
        (stops & Reason.DESIGN_RULE.value > 0) & (best_dose == NO_DOSE)
    )
    return Decisions(
        next_dose=np.where((stops > 0) | too_toxic, NO_DOSE, next_dose),
        best_dose=np.where(too_toxic, NO_DOSE, best_dose),
        reasons=np.where(too_toxic, Reason.TOO_TOXIC.value, reasons | stops),
        fit=fit,
        evaluated=trials.evaluated,
    )


def _capped(proposal: Ints, caps: dict[Reason, Ints]) -> tuple[Ints, Ints]:
    """The dose after all caps, with a flag for each cap that binds."""
    dose, reasons = np.minimum.reduce([proposal, *caps.values()]), np.zeros(len(proposal), dtype=np.int64)
    for reason, cap in caps.items():
        reasons |= ((cap == dose) & (cap < proposal)) * reason.value
    return dose, reasons
