"""The prior of the continuous overall MTD."""

from dosefind_gui.design.distributions import Exponential, InverseGamma, Normal
from dosefind_gui.methods.line_prior import LinePrior


class ContinuousPrior(LinePrior, frozen=True, kw_only=True):
    """The line of the mean response, and the variance around it."""

    slope: Exponential | Normal
    variance: InverseGamma
