"""The one decision function. Live trials, what-ifs, pathways and the simulator all go through it."""

import numpy as np

from dosefind_gui.conduct.cohort_size import next_cohort_sizes
from dosefind_gui.conduct.decisions import CURRENT_RULES, FIRST_RULES, Decisions
from dosefind_gui.conduct.known_toxicity import no_higher_than, pending_with_toxicity, with_dlts_settled
from dosefind_gui.conduct.limits import highest_allowed
from dosefind_gui.conduct.reasons import Reason
from dosefind_gui.conduct.stops import completions, lowest_dose_too_toxic
from dosefind_gui.design.doses import NO_DOSE
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import BatchFit, FitOptions
from dosefind_gui.numerics.arrays import Ints
from dosefind_gui.trial.batch import TrialBatch


def decide(design: Design, trials: TrialBatch, options: FitOptions, rules: int = CURRENT_RULES) -> Decisions:
    """Return each trial's next dose. It is no higher than if each pending patient with a toxicity had finished."""
    design.method.check_ready(design.outcome)
    trials = with_dlts_settled(design, trials)
    decisions = _by_the_rules(design, trials, options)
    if design.method.traits.weighs_pending or rules == FIRST_RULES or not trials.pending.any():
        return decisions
    toxic = pending_with_toxicity(trials)
    if not toxic.any():
        return decisions
    return no_higher_than(decisions, _by_the_rules(design, trials.with_finished(toxic), options))


def _by_the_rules(design: Design, trials: TrialBatch, options: FitOptions) -> Decisions:
    """The method proposes a dose, limits can only lower it, and a stop overrides both."""
    fit = design.method.fit(design, trials, options)
    ceilings = highest_allowed(design, trials, fit)
    next_dose, next_reasons = _next_dose(design, trials, fit, ceilings)
    best_dose, best_reasons = _best_dose(design, trials, fit, ceilings)
    stops = completions(design, trials, fit, next_dose, best_dose, options)
    reasons = np.where(stops > 0, best_reasons | stops, next_reasons)
    is_too_toxic = lowest_dose_too_toxic(design, trials, fit)
    if fit.finished is not None:  # a method's own rule that ends with no dose is a safety stop too
        is_too_toxic |= (stops & Reason.DESIGN_RULE.value > 0) & (best_dose == NO_DOSE)
    next_dose = np.where((stops > 0) | is_too_toxic, NO_DOSE, next_dose)
    return Decisions(
        next_dose=next_dose,
        cohort_size=next_cohort_sizes(design, trials, next_dose),
        best_dose=np.where(is_too_toxic, NO_DOSE, best_dose),
        reasons=np.where(is_too_toxic, Reason.TOO_TOXIC.value, reasons),
        fit=fit,
        evaluated=trials.evaluated,
    )


def _next_dose(design: Design, trials: TrialBatch, fit: BatchFit, ceilings: dict[Reason, Ints]) -> tuple[Ints, Ints]:
    """Return the dose that each trial would go on with, and the reasons for it."""
    if not trials.has_patients:
        return np.full(len(trials), design.doses.start_index), np.full(len(trials), Reason.STARTING_DOSE.value)
    return _lowered(fit, fit.proposal, ceilings)


def _best_dose(design: Design, trials: TrialBatch, fit: BatchFit, ceilings: dict[Reason, Ints]) -> tuple[Ints, Ints]:
    """Return the dose that each trial would select now. Of the limits, only overdose control applies to it."""
    ceilings = {reason: ceiling for reason, ceiling in ceilings.items() if reason is Reason.OVERDOSE_CONTROL}
    if design.conduct.final == "tried":
        ceilings[Reason.HIGHEST_TRIED] = trials.highest_tried
    return _lowered(fit, fit.proposal if fit.selection is None else fit.selection, ceilings)


def _lowered(fit: BatchFit, wanted: Ints, ceilings: dict[Reason, Ints]) -> tuple[Ints, Ints]:
    """Return the wanted dose or the lowest ceiling, and the flag of each ceiling that holds it there."""
    dose = wanted
    for ceiling in ceilings.values():
        dose = np.minimum(dose, ceiling)
    is_lowered = dose < wanted
    reasons = (fit.close_call & ~is_lowered) * Reason.CLOSE_CALL.value
    for reason, ceiling in ceilings.items():
        reasons |= (is_lowered & (ceiling == dose)) * reason.value
    return dose, reasons
