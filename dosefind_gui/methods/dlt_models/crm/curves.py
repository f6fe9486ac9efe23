"""The CRM's curves. Each is link(DLT rate) = offset + a × gain, with a gain per dose."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from dosefind_gui.methods.dlt_models.links import LOG, LOGIT, NORMAL_CDF, Link
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_number, format_percent, parse_probability, rounded, split_list

CurveName = Literal["power", "tanh", "logistic", "normal-cdf"]
CURVE_TITLES: dict[CurveName, str] = {
    "power": "Power", "tanh": "Tanh", "logistic": "Logistic", "normal-cdf": "Normal CDF",
}  # fmt: skip
CURVE_FORMULAS: dict[CurveName, str] = {
    "power": "u to the power a",
    "tanh": "(1 + tanh u)/2 to the power a",
    "logistic": "1/(1 + exp(−intercept − a × u))",
    "normal-cdf": "2F/(1 + F) for F = Φ((intercept + a × u − mean)/sd)",
}


@dataclass(frozen=True)
class Shape:
    """One of the four curves, with its fixed constants."""

    curve: CurveName
    intercept: float
    mean: float
    sd: float

    @property
    def link(self) -> Link:
        """The function of the DLT rate that is linear in a."""
        return {"logistic": LOGIT, "normal-cdf": NORMAL_CDF}.get(self.curve, LOG)

    @property
    def offset(self) -> float:
        """The link's value at a = 0."""
        return {"logistic": self.intercept, "normal-cdf": (self.intercept - self.mean) / self.sd}.get(self.curve, 0.0)

    def rates(self, gains: Floats) -> Floats:
        """Return the DLT rates at a = 1."""
        return self.link.rate(self.offset + gains)

    def gains_through(self, rates: Floats) -> Floats:
        """Return the gains that give these rates at a = 1."""
        return self.link.predictor(rates) - self.offset

    def gains_at(self, x: Floats) -> Floats:
        """Return the gains of doses that are given as x, with no skeleton."""
        if self.curve == "power":
            require(
                x[0] > 0 and x[-1] < 1, "With no skeleton, the power curve needs every x between 0 and 1.", "doses.x"
            )
            return np.log(x)
        if self.curve == "tanh":
            return -np.logaddexp(0, -2 * x)
        return x / self.sd if self.curve == "normal-cdf" else x

    def calibrate(self, target: float, half_width: float, mtd: int, doses: int) -> Floats:
        """Return the gains of Lee and Cheung's skeleton: when a dose is at target - δ, the next is at target + δ."""
        cause = "The half-width must be above 0, and smaller than both the target and 100% less the target."
        require(0 < half_width < min(target, 1 - target), cause, "method.calibration.half_width")
        low, middle, high = self.gains_through(target + half_width * np.array([-1, 0, 1]))
        cause = "With this intercept, the curve cannot move across the target. Change the intercept."
        require(low * high > 0, cause, "method.intercept")
        return middle * (high / low) ** (np.arange(doses) - mtd)


def check_skeleton(skeleton: Sequence[float], key: str) -> None:
    """Raise InputError unless the rates rise, and lie between 0 and 1."""
    require(all(0 < rate < 1 for rate in skeleton), "A skeleton's rates lie between 0 and 1.", key)
    for lower, higher in pairwise(skeleton):
        require(
            lower < higher, f"The skeleton must rise, but {format_number(higher)} follows {format_number(lower)}.", key
        )


def parse_skeleton(text: str) -> tuple[float, ...]:
    """Return the rates in a typed list, which may be R's c(...)."""
    return tuple(map(parse_probability, split_list(text.removeprefix("c(").removesuffix(")"))))


def skeleton_in_words(skeleton: Sequence[float]) -> str:
    """Return the rates as percentages."""
    return ", ".join(format_percent(rounded(rate)) for rate in skeleton)
