"""The one decision function. Live trials, what-ifs, pathways and the consistency check all go through it."""

from dataclasses import dataclass

import numpy as np

from dosefind_gui.conduct.limits import LIMITS
from dosefind_gui.conduct.reasons import Reason
from dosefind_gui.conduct.stops import completions, lowest_dose_too_toxic
from dosefind_gui.design.base import Ints
from dosefind_gui.design.design import Design
from dosefind_gui.design.fit import NO_DOSE, Effort, Fit
from dosefind_gui.design.patients import Trials


@dataclass(frozen=True)
class Decisions:
    """Dose indices (or NO_DOSE) and `Reason` flags, an entry per trial. `fit.proposal` is the method's own dose."""

    next_dose: Ints
    best_dose: Ints
    reasons: Ints
    fit: Fit


def decide(design: Design, trials: Trials, effort: Effort) -> Decisions:
    """The method proposes a dose, limits can only lower it, and a stop overrides both."""
    design.method.check_ready(design.outcome)
    fit = design.method.fit(design, trials, effort)
    limits = LIMITS.items() if trials.dose.size else ()
    caps = {reason: cap for reason, limit in limits if (cap := limit(design, trials, fit)) is not None}
    informed = (trials.counted if design.method.uses_pending else trials.evaluated).any(axis=1)
    next_dose, reasons = _capped(np.where(informed, fit.proposal, design.doses.start_index), caps)
    reasons[~informed] |= Reason.STARTING_DOSE

    final_caps: dict[Reason, Ints] = {reason: cap for reason, cap in caps.items() if reason is Reason.OVERDOSE_CONTROL}
    if design.conduct.final == "tried":
        final_caps[Reason.HIGHEST_TRIED] = trials.highest_tried
    best_dose, final_reasons = _capped(fit.proposal if fit.selection is None else fit.selection, final_caps)

    stops = completions(design, trials, fit, next_dose, best_dose, effort)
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
    )


def _capped(proposal: Ints, caps: dict[Reason, Ints]) -> tuple[Ints, Ints]:
    """The dose after all caps, with a flag for each cap that binds."""
    dose, reasons = np.minimum.reduce([proposal, *caps.values()]), np.zeros(len(proposal), dtype=np.int64)
    for reason, cap in caps.items():
        reasons |= ((cap == dose) & (cap < proposal)) * reason.value
    return dose, reasons
