"""Computing with priors: their quantiles, and their form on the whole real line, which quadrature needs."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dosefind_gui.design.distributions import Beta, Distribution, Exponential, Lognormal, Normal
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.numerics.roots import bisect

_FARTHEST = 600.0  # exp() of it is finite
_POINTS = 65


def quantile(prior: Distribution, probability: Floats, positive: bool = True) -> Floats:
    """Return the prior's quantiles. A normal is truncated at 0 if `positive`."""
    from scipy import special  # late, so that it does not delay the window

    match prior:
        case Normal(mean, sd) if positive:
            return positive_normal_quantile(mean, sd, probability)
        case Normal(mean, sd):
            return mean + sd * special.ndtri(probability)
        case Lognormal(mean, sd):
            return np.exp(mean + sd * special.ndtri(probability))
        case Exponential(rate):
            return -np.log1p(-probability) / rate
        case Beta(a, b):
            return special.betaincinv(a, b, probability)
    return prior.scale / np.maximum(special.gammainccinv(prior.shape, probability), 1e-100)


def positive_normal_quantile(mean: Floats | float, sd: Floats | float, probability: Floats) -> Floats:
    """Return the quantiles of a normal that is truncated at 0."""
    from scipy import special

    return np.maximum(mean - sd * special.ndtri_exp(np.log1p(-probability) + special.log_ndtr(mean / sd)), 0)


@dataclass(frozen=True)
class Stretched:
    """A prior on the whole real line: a positive parameter as its log, and a beta as its logit.

    A normal is truncated at 0 if `positive`. A point on that line is called a position.
    """

    prior: Normal | Lognormal | Exponential | Beta
    positive: bool = True

    def value(self, position: Floats) -> Floats:
        """Return the parameter at a position."""
        if isinstance(self.prior, Beta):
            return np.exp(-np.logaddexp(0, -position))
        return np.exp(position) if self.positive else position

    def quantile(self, probability: Floats) -> Floats:
        """Return the parameter's own quantiles."""
        return quantile(self.prior, probability, self.positive)

    def position(self, value: Floats) -> Floats:
        """Return the position of a value of the parameter."""
        if not self.positive:
            return value
        with np.errstate(divide="ignore"):
            logs = np.log(np.maximum(value, 0))
            return logs - np.log1p(-np.clip(value, 0, 1)) if isinstance(self.prior, Beta) else logs

    def log_density(self, position: Floats) -> Floats:
        """Return the log density of a position, up to a constant."""
        match self.prior:
            case Beta(a, b):
                return -a * np.logaddexp(0, -position) - b * np.logaddexp(0, position)
            case Exponential(rate):
                return position - rate * np.exp(position)
            case Normal(mean, sd) if self.positive:
                value = np.exp(np.minimum(position, 100))
                squares = (value - mean) ** 2 if mean > 0 else value * (value - 2 * mean)  # whichever stays small
                return position - squares / (2 * sd**2)
        return -0.5 * ((position - self.prior.mean) / self.prior.sd) ** 2

    @cached_property
    def mode(self) -> float:
        """The position of highest density."""
        match self.prior:
            case Beta(a, b):
                return math.log(a / b)
            case Exponential(rate):
                return -math.log(rate)
            case Normal(mean, sd) if self.positive:
                root = math.hypot(mean, 2 * sd)
                return math.log((mean + root) / 2 if mean > 0 else 2 * sd**2 / (root - mean))
        return self.prior.mean

    def distance(self, position: Floats) -> Floats:
        """Return how far a position is from the mode, in the sds of a normal whose density has fallen as far."""
        fall = self.log_density(np.array(self.mode)) - self.log_density(position)
        return np.sign(position - self.mode) * np.sqrt(2 * np.maximum(fall, 0))

    def points(self, reach: float) -> Floats:
        """Positions at even distances, out to `reach` on either side."""
        distances = np.linspace(-reach, reach, _POINTS)
        if isinstance(self.prior, Lognormal) or not self.positive:
            return self.mode + self.prior.sd * distances  # type: ignore[union-attr]
        return bisect(lambda position: self.distance(position) - distances, -_FARTHEST, _FARTHEST, steps=45)
