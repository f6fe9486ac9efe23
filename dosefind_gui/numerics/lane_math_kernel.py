"""Logarithms and the normal distribution, on lanes.

The polynomials interpolate their functions at Chebyshev points. Their coefficients start with the constant.
"""

import math

from dosefind_gui.numerics.jit import inlined, routine
from dosefind_gui.numerics.lanes_kernel import (
    Lanes,
    Row,
    any_lane,
    exponent,
    greater,
    lesser,
    mantissa,
    power_of_two,
    spread,
    sqrt,
    uniform,
    where,
)

FAR = 1e15  # stands for infinity, which could not be subtracted from itself
TAIL_START = 4.5  # standard deviations, from which a truncated normal is drawn by rejection
LN_2 = math.log(2)

_POLYNOMIAL_END = 6.0  # standard deviations
_ROUNDER = 1.5 * 2**23  # a sum with this has no digits after the point
_EXP2 = (1.00000008, 0.693147188, 0.240221075, 0.0555035711, 0.00967603192, 0.00133908634)  # on ±½
# log2(1 + m) / m, for 1 + m from √½ to √2
_LOG2 = (1.44269652, -0.721360179, 0.480613125, -0.359524455, 0.296119557, -0.267963871, 0.168186591)
# log2 Φ(−t), for t from 0 to 6
_LOG2_TAIL = (
    -0.999992978, -1.15129588, -0.458322179, -0.0541314692, 0.00860892365, -0.000962689888, 6.7232336e-05,
    -2.34430774e-06, 1.85189729e-08,
)  # fmt: skip
# Φ⁻¹(p) in r − 3, for r = √(−log2 p) from 1 to 6.7
_QUANTILE = (
    -2.88563752, -1.30899844, 0.0314822437, -0.0081897479, 0.00217611973, -0.000480205783, 0.000112651791,
    -6.28780572e-05, 2.8114275e-05, -5.93670755e-06, 4.67242813e-07,
)  # fmt: skip


@inlined
def _polynomial(coefficients: tuple[float, ...], x: Lanes) -> Lanes:
    """Horner's rule in x², on pairs of terms, which the processor can work on side by side."""
    square = x * x
    last = len(coefficients) - 1
    value = coefficients[last - 1] + coefficients[last] * x if last % 2 else spread(coefficients[last])
    for pair in range(last // 2 - 1, -1, -1):
        value = value * square + (coefficients[2 * pair] + coefficients[2 * pair + 1] * x)
    return value


@inlined
def exp2(x: Lanes) -> Lanes:
    """Return 2 to the power x, for x under 64. Below −60 it gives 2⁻⁶⁰, so that products stay normal numbers."""
    return _exp2_in_range(greater(-60.0, x))


@inlined
def _exp2_in_range(x: Lanes) -> Lanes:
    whole = (x + _ROUNDER) - _ROUNDER
    return power_of_two(whole) * _polynomial(_EXP2, x - whole)


@inlined
def log2(x: Lanes) -> Lanes:
    """Return the binary logarithm of a positive number."""
    excess = mantissa(x) - 1
    return exponent(x) + excess * _polynomial(_LOG2, excess)


@inlined
def log(x: Lanes) -> Lanes:
    """Return the natural logarithm of a positive number."""
    return LN_2 * log2(x)


@inlined
def normal_cdf(z: Lanes) -> Lanes:
    """Return Φ(z). Beyond 6 standard deviations it is 0 or 1. What is no number stays so, and is noticed."""
    distance = abs(z)
    tail = _exp2_in_range(_polynomial(_LOG2_TAIL, lesser(_POLYNOMIAL_END, distance)))
    tail = where(distance > _POLYNOMIAL_END, 0.0, tail)
    return where(z > 0, 1 - tail, tail)


@inlined
def depth(p: Lanes) -> Lanes:
    """Return how far out the probability p is: the first half of Φ⁻¹(p)."""
    return sqrt(-log2(greater(lesser(p, 1 - p), 2.0**-44)))


@inlined
def quantile_at(p: Lanes, depth_of_p: Lanes) -> Lanes:
    """Return Φ⁻¹(p), given `depth(p)`. Two short loops over many values are quicker than one long one."""
    lower = _polynomial(_QUANTILE, depth_of_p - 3)
    return where(p > 0.5, -lower, lower)


@routine
def normal_quantile(p: Lanes) -> Lanes:
    """Return Φ⁻¹(p), down to p = 2⁻⁴⁴."""
    return quantile_at(p, depth(p))


@inlined
def _log2_tail(distance: Lanes) -> Lanes:
    """Return log2 Φ(−distance). Past the polynomial's end it falls as the density over the distance does."""
    near = lesser(distance, _POLYNOMIAL_END)
    both = distance + near + 1e-20
    return _polynomial(_LOG2_TAIL, near) - (distance - near) * (0.5 * both + 2 / both) * (1 / LN_2)


@routine
def log2_between(lower: Lanes, upper: Lanes) -> Lanes:
    """Return log2 P(lower < Z < upper), however far out the interval lies."""
    is_above = lower + upper > 0
    near = where(is_above, -lower, upper)  # the end nearer the peak, once the interval is mirrored to lie below it
    far = where(is_above, upper, -lower)
    log_near = _log2_tail(abs(near))
    log_far = _log2_tail(far)
    in_one_tail = near < 0
    outside = exp2(where(in_one_tail, log_far - log_near, log_far)) + where(in_one_tail, 0.0, exp2(log_near))
    return where(in_one_tail, log_near, 0.0) + log2(greater(1 - outside, 1e-7))


@routine
def truncated_normal(random: Row, mean: Lanes, sd: Lanes, lower: Lanes, upper: Lanes) -> Lanes:
    """Return a draw from N(mean, sd²) between the bounds, however far out they lie."""
    is_above = lower + upper > 2 * mean
    signed_sd = where(is_above, -sd, sd)  # which mirrors the interval into the lower tail, where Φ keeps its digits
    near = (where(is_above, lower, upper) - mean) / signed_sd
    far = (where(is_above, upper, lower) - mean) / signed_sd
    below = normal_cdf(far)
    z = normal_quantile(below + uniform(random) * (normal_cdf(near) - below))
    if any_lane(near < -TAIL_START):
        z = where(near < -TAIL_START, -_tail_draw(random, greater(-near, TAIL_START), -far), z)
    return lesser(greater(mean + signed_sd * z, lower), upper)


@routine
def _tail_draw(random: Row, near: Lanes, far: Lanes) -> Lanes:
    """Rejection from a Rayleigh distribution (Marsaglia 1964), which accepts over 95% of its proposals out here."""
    inside = 1 - exp2(lesser(near - far, 0.0) * (near + far) * (0.5 / LN_2))
    z = near
    is_open = near > 0
    for _ in range(20):
        proposal = sqrt(near * near - 2 * log(greater(1 - uniform(random) * inside, 1e-8)))
        z = where(is_open, proposal, z)
        is_open = is_open & (uniform(random) * proposal > near)
        if not any_lane(is_open):
            break
    return z
