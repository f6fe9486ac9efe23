"""The normal distribution on arrays. SciPy is imported on first use, so that it does not delay the window."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dosefind_gui.numerics.arrays import Floats


def cdf(z: ArrayLike) -> Floats:
    """Return Φ(z)."""
    return np.asarray(_special().ndtr(z))


def log_cdf(z: ArrayLike) -> Floats:
    """Return ln Φ(z), which stays accurate far in the lower tail."""
    return np.asarray(_special().log_ndtr(z))


def quantile(probability: ArrayLike) -> Floats:
    """Return the z at which Φ is this probability."""
    return np.asarray(_special().ndtri(probability))


def half_line(precision: Floats, tilt: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the log integral, mean and variance of exp(tilt b - precision b²/2) over b > 0.

    It is a truncated normal that turns into an exponential as the precision falls to 0.
    """
    with np.errstate(all="ignore"):
        root = np.sqrt(precision)
        z = tilt / root
        log_ratio = np.where(z < 0, np.log(_special().erfcx(-z / np.sqrt(2)) / 2), z * z / 2 + log_cdf(z))
        log_ratio += np.log(2 * np.pi) / 2
        hazard = np.exp(-log_ratio)
        exact = log_ratio - np.log(root), (z + hazard) / root, (1 - hazard * (z + hazard)) / precision
        small = precision / tilt**2  # far in the tail those differences cancel, and a series takes over
        series = -np.log(-tilt) - small, (2 * small - 1) / tilt, (1 - 6 * small) / tilt**2
    log_integral, mean, variance = np.where(z < -300, series, exact)
    return log_integral, mean, variance


def _special() -> Any:
    from scipy import special

    return special
