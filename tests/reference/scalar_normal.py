"""The normal distribution, for use inside kernels."""

import math

from numpy.random import Generator

from dosefind_gui.numerics.jit import routine


@routine
def normal_cdf(z: float) -> float:
    """Return Φ(z)."""
    return 0.5 * math.erfc(-z * math.sqrt(0.5))


@routine
def log_normal_between(lower: float, upper: float) -> float:
    """Return ln P(lower < Z < upper), however far out the interval lies."""
    if lower + upper < 0:
        lower, upper = -upper, -lower
    if lower < 30:
        return math.log(max(normal_cdf(-lower) - normal_cdf(-upper), 0.0))
    beyond = math.exp(0.5 * (lower * lower - upper * upper)) * lower / upper
    return math.log1p(-min(beyond, 1.0)) - 0.5 * lower * lower - math.log(lower * math.sqrt(2 * math.pi)) - 1 / lower**2


@routine
def truncated_normal(rng: Generator, mean: float, sd: float, lower: float, upper: float) -> float:
    """Return an exact draw from N(mean, sd²) between the bounds, however far out they lie (Robert 1995)."""
    near = (lower - mean) / sd
    far = (upper - mean) / sd
    if not near < far:  # no room, or a NaN: rejection would never end
        return lower
    if near + far < 0:
        near, far, sd = -far, -near, -sd
    return min(max(mean + sd * _standard_draw(rng, near, far), lower), upper)


@routine
def _standard_draw(rng: Generator, near: float, far: float) -> float:
    """The interval is mirrored so that |near| <= far. Each branch accepts over a third of its proposals."""
    peak = max(near, 0.0)
    if far * far - peak * peak < 2.5:
        while True:
            z = near + (far - near) * rng.random()
            if z * z - peak * peak <= 2 * rng.standard_exponential():
                return z
    if near < 0.6:
        while True:
            z = rng.standard_normal()
            if near >= 0:
                z = abs(z)
            if near <= z <= far:
                return z
    rate = 0.5 * (near + math.hypot(near, 2.0))
    while True:
        z = near + rng.standard_exponential() / rate
        if z <= far and (z - rate) ** 2 <= 2 * rng.standard_exponential():
            return z
