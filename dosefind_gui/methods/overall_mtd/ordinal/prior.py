"""The prior of the graded overall MTD."""

from dosefind_gui.design.distributions import Exponential, Lognormal, Normal
from dosefind_gui.methods.line_prior import LinePrior


class OrdinalPrior(LinePrior, frozen=True, kw_only=True):
    """The line of the mildest level's probit, and each gap from one cutpoint to the next."""

    cutpoint_gap: Exponential | Lognormal | Normal
