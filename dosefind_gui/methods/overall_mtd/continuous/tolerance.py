"""The most that P(response ≥ y) may be, as a function of y."""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.residuals import ResidualShape, residual_quantile
from dosefind_gui.numerics import normal
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.support.records import Record, require, require_finite
from dosefind_gui.support.wording import format_number, format_percent, rounded

_CURVE_KEYS = ("lower", "upper", "floor", "power")
_MAX_STEPS = 20


class Tolerance(Record, frozen=True):
    """A curve that falls from 1 at `lower` to `floor` at `upper`; or steps, a tolerance from each threshold on."""

    lower: float | None = None
    upper: float | None = None
    floor: float | None = None
    power: float | None = None
    thresholds: tuple[float, ...] | None = None
    tolerances: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        either = "Give lower, upper, floor and power; or thresholds and tolerances."
        for key in _CURVE_KEYS:
            require((getattr(self, key) is None) == self.is_steps, either, key)
            require_finite([getattr(self, key) or 0], key)
        if not self.is_steps:
            lower, upper, floor, power = self.curve
            require(lower < upper, f"The curve must end above {format_number(lower)}, where it starts.", "upper")
            require(1e-6 <= floor < 1, "The tolerance at the curve's end must lie between 0% and 100%.", "floor")
            require(1e-3 <= power <= 1e5, "The power must be from 0.001 to 100,000.", "power")
            return
        thresholds = self.thresholds or ()
        tolerances = self.tolerances or ()
        require(0 < len(thresholds) <= _MAX_STEPS, f"Give from 1 to {_MAX_STEPS} thresholds.", "thresholds")
        require(len(thresholds) == len(tolerances), "Each threshold needs one tolerance.", "tolerances")
        require_finite(thresholds, "thresholds")
        require(all(a < b for a, b in pairwise(thresholds)), "The thresholds must rise.", "thresholds")
        usable = all(1e-6 <= tolerance <= 1 for tolerance in tolerances)
        require(usable, "A tolerance must be above 0 and at most 1 (100%).", "tolerances")
        require(min(tolerances) < 1, "At least one tolerance must be below 100%.", "tolerances")

    @property
    def is_steps(self) -> bool:
        """Whether it is given as steps."""
        return self.thresholds is not None or self.tolerances is not None

    @property
    def curve(self) -> tuple[float, float, float, float]:
        """The curve's lower, upper, floor and power."""
        return self.lower or 0.0, self.upper or 0.0, self.floor or 0.0, self.power or 0.0

    @property
    def steps(self) -> list[tuple[float, float]]:
        """Each threshold with its tolerance."""
        return list(zip(self.thresholds or (), self.tolerances or (), strict=True))

    @property
    def range(self) -> tuple[float, float]:
        """The responses that it speaks of. Their spread is the only scale that is known before the trial."""
        if not self.thresholds:
            return self.curve[:2]
        first = self.thresholds[0]
        last = self.thresholds[-1]
        return first - ((last - first) or abs(first) or 1.0), last

    def at(self, response: Floats) -> Floats:
        """Return the most that P(response ≥ y) may be, at each of these y."""
        if self.thresholds:
            limits: Floats = np.minimum.accumulate((1.0, *(self.tolerances or ())))
            return limits[np.searchsorted(self.thresholds, response, "right")]
        lower, upper, floor, power = self.curve
        return floor + (1 - floor) * np.clip((upper - response) / (upper - lower), 0, 1) ** power

    def through(self, response: float, tolerance: float) -> "Tolerance":
        """Return the curve with the power that takes it through one elicited point."""
        lower, upper, floor, _ = self.curve
        require(
            lower < response < upper,
            f"The point's response must lie between {format_number(lower)} and {format_number(upper)}.",
        )
        require(floor < tolerance < 1, f"The point's tolerance must lie between {format_percent(floor)} and 100%.")
        power = math.log((tolerance - floor) / (1 - floor)) / math.log((upper - response) / (upper - lower))
        return replace(self, power=rounded(power, 5))

    def highest_mean(self, sd: Floats, shape: ResidualShape = "normal") -> tuple[Floats, Floats]:
        """Return the highest mean that a response with this sd and shape may have, and the response that sets it."""
        turns, responses, margins = _envelope(self, shape)
        index = np.searchsorted(turns, sd)
        return responses[index] - sd * margins[index], responses[index]


@lru_cache(maxsize=8)
def _envelope(tolerance: Tolerance, shape: ResidualShape) -> tuple[Floats, Floats, Floats]:
    """Each response y allows a mean of y - sd × margin. The lowest of those lines is the global minimum.

    Returns the sds at which one line gives way to the next, and each line's y and margin.
    """
    if tolerance.thresholds:
        responses = np.array(tolerance.thresholds)
    else:
        lower, upper, floor, power = tolerance.curve
        shares = (normal.cdf(np.linspace(7, normal.quantile(floor), 1000)) - floor).clip(min=0) / (1 - floor)
        responses = np.unique(upper - (upper - lower) * np.append(shares ** (1 / power), np.linspace(0, 1, 1000)))
    limits = tolerance.at(responses)
    # A tolerance of 1 limits nothing, though a shape may have a lowest value.
    margins = np.where(limits < 1, residual_quantile(shape, np.maximum(1 - limits, 1e-16)), -np.inf)
    lines: list[tuple[float, float, float]] = []
    for response, margin in zip(responses.tolist(), margins.tolist(), strict=True):
        if margin > (lines[-1][2] if lines else -math.inf):
            turn = -math.inf
            while lines and (turn := (response - lines[-1][1]) / (margin - lines[-1][2])) <= lines[-1][0]:
                lines.pop()
            lines.append((turn, response, margin))
    turns, responses, margins = np.array(lines).T
    return turns[1:], responses, margins
