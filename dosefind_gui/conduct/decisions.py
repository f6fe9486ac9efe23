"""What the decision function hands back."""

from dataclasses import dataclass

from dosefind_gui.methods.fit import BatchFit
from dosefind_gui.numerics.arrays import Bools, Ints

# Which rules a confirmed decision was taken under. The first left a pending patient's graded toxicity out.
FIRST_RULES = 1
CURRENT_RULES = 2


@dataclass(frozen=True, kw_only=True)
class Decisions:
    """The decision for each trial of a batch."""

    next_dose: Ints  # (trials,): a dose's index, or NO_DOSE where the trial stops
    cohort_size: Ints  # (trials,): the patients to treat at it
    best_dose: Ints  # (trials,): the MTD if the trial ended now, or NO_DOSE
    reasons: Ints  # (trials,): flags of `Reason`
    fit: BatchFit  # the method's own view
    evaluated: Bools  # (trials, patients): whose outcome is final, as far as the method is concerned
