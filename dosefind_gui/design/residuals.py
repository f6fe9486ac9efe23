"""The shapes that a measurement can have about its mean. Each has a mean of 0 and an sd of 1."""

import math
from typing import Literal

import numpy as np

from dosefind_gui.numerics import normal
from dosefind_gui.numerics.arrays import Floats

ResidualShape = Literal["normal", "skewed", "heavy-tailed"]
_LOG_SD = 0.5  # of the skewed shape, a lognormal whose skewness is 1.75
_DEGREES = 4  # of freedom of the heavy-tailed shape, Student's t


def residual_quantile(shape: ResidualShape, probability: Floats) -> Floats:
    """Return the residual, in sds, that this share of the patients lie below."""
    if shape == "normal":
        return normal.quantile(probability)
    if shape == "skewed":
        over_mean = np.exp(_LOG_SD * normal.quantile(probability) - _LOG_SD**2 / 2)
        return (over_mean - 1) / math.sqrt(math.expm1(_LOG_SD**2))
    from scipy import special  # late, so that it does not delay the window

    return special.stdtrit(_DEGREES, probability) / math.sqrt(_DEGREES / (_DEGREES - 2))
