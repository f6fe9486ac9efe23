"""The one decision function. Live trials, what-ifs and the consistency check all go through it."""

from dataclasses import dataclass

import numpy as np

from dosefind_gui.conduct.limits import LIMITS
from dosefind_gui.conduct.reasons import Reason
from dosefind_gui.conduct.stops import lowest_dose_too_toxic, sample_size_reached
from dosefind_gui.design.base import Ints
from dosefind_gui.design.design import Design
from dosefind_gui.design.fit import Effort, Fit
from dosefind_gui.design.patients import Trials

NO_DOSE = -1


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
    next_dose, reasons = _limited(design, trials, fit)

    best_dose = fit.proposal
    if design.conduct.final == "tried":
        best_dose = np.minimum(best_dose, trials.highest_tried)

    full = sample_size_reached(design, trials)
    close_call = np.where(fit.close_call, Reason.CLOSE_CALL, 0)
    at_end = Reason.SAMPLE_SIZE | np.where(best_dose < fit.proposal, Reason.HIGHEST_TRIED, close_call)
    reasons = np.where(full, at_end, np.where(reasons == 0, close_call, reasons))

    too_toxic = lowest_dose_too_toxic(design, trials, fit)
    return Decisions(
        next_dose=np.where(full | too_toxic, NO_DOSE, next_dose),
        best_dose=np.where(too_toxic, NO_DOSE, best_dose),
        reasons=np.where(too_toxic, Reason.TOO_TOXIC, reasons),
        fit=fit,
    )


def _limited(design: Design, trials: Trials, fit: Fit) -> tuple[Ints, Ints]:
    """The dose after all limits, with a flag for each limit that binds."""
    informed = trials.evaluated.any(axis=1)
    proposal = np.where(informed, fit.proposal, design.doses.start_index)
    limits = LIMITS.items() if trials.dose.size else ()
    caps = {reason: cap for reason, limit in limits if (cap := limit(design, trials)) is not None}
    dose = np.minimum.reduce([proposal, *caps.values()])
    reasons = np.where(informed, 0, Reason.STARTING_DOSE)
    for reason, cap in caps.items():
        reasons |= np.where((cap == dose) & (cap < proposal), reason, 0)
    return dose, reasons
