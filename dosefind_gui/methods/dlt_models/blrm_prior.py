"""The prior of the BLRM."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

from dosefind_gui.support.records import Record, require, require_finite
from dosefind_gui.support.wording import rounded

_MAX_CORRELATION = 0.99


class PriorParts(NamedTuple):
    """A bivariate normal as it is typed."""

    intercept_mean: float
    log_slope_mean: float
    intercept_sd: float
    log_slope_sd: float
    correlation: float


class BlrmPrior(Record, frozen=True):
    """A bivariate normal of the intercept, which is the logit at x = `centre`, and the logarithm of the slope."""

    mean: tuple[float, float]
    covariance: tuple[tuple[float, float], tuple[float, float]]
    centre: float = 0.0

    def __post_init__(self) -> None:
        (intercept_variance, covariance), (mirrored, slope_variance) = self.covariance
        require_finite([*self.mean, intercept_variance, covariance, slope_variance, self.centre], "mean")
        require(covariance == mirrored, "The covariance matrix must be symmetric.", "covariance")
        cause = f"The variances must be above 0, and the correlation within {_MAX_CORRELATION} of 0."
        require(min(intercept_variance, slope_variance) >= 1e-12, cause, "covariance")
        require(covariance**2 < _MAX_CORRELATION**2 * intercept_variance * slope_variance, cause, "covariance")
        cause = "The slope's values are those of its logarithm, and are too large."
        require(abs(self.mean[1]) <= 30 and slope_variance <= 100, cause)

    @property
    def parts(self) -> PriorParts:
        """The two means, the two sds and the correlation."""
        (intercept_variance, covariance), (_, slope_variance) = self.covariance
        correlation = covariance / math.sqrt(intercept_variance * slope_variance)
        return PriorParts(*self.mean, math.sqrt(intercept_variance), math.sqrt(slope_variance), correlation)

    @classmethod
    def of(cls, values: Sequence[float], centre: float) -> Self:
        """Return the prior with these values, in the order of `PriorParts`."""
        parts = PriorParts(*values)
        require(min(parts.intercept_sd, parts.log_slope_sd) > 0, "A standard deviation must be above 0.")
        intercept_variance = rounded(parts.intercept_sd**2, 12)
        slope_variance = rounded(parts.log_slope_sd**2, 12)
        covariance = rounded(parts.correlation * parts.intercept_sd * parts.log_slope_sd, 12)
        matrix = ((intercept_variance, covariance), (covariance, slope_variance))
        return cls((parts.intercept_mean, parts.log_slope_mean), matrix, centre)
