"""What the decision function hands back."""

from dataclasses import dataclass

from dosefind_gui.methods.fit import BatchFit
from dosefind_gui.numerics.arrays import Bools, Ints

# Which rules a confirmed decision was taken under. Those of version 1 left a pending patient's toxicity out.
FIRST_RULES = 1
CURRENT_RULES = 2


@dataclass(frozen=True)
class Decisions:
    """Dose indices (or NO_DOSE) and `Reason` flags, an entry per trial. `fit.proposal` is the method's own dose."""

    next_dose: Ints
    best_dose: Ints
    reasons: Ints
    fit: BatchFit
    evaluated: Bools  # (trials, patients): whose outcome is final, as far as the method is concerned
