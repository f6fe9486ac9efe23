"""Prior distributions. All are proper: a flat prior gives no posterior until someone has had a toxicity."""

import math
import re

from msgspec.structs import astuple

from dosefind_gui.support.errors import InputError
from dosefind_gui.support.records import Record, require, require_finite
from dosefind_gui.support.wording import format_number, join_words, normalize_name, parse_numbers, quoted

_IMPROPER = "must be above 0, or the prior is improper."


class _Distribution(Record, frozen=True, tag_field="dist"):
    def __post_init__(self) -> None:
        for key, value in zip(self.__struct_fields__, astuple(self), strict=True):
            require_finite([value], key)
            require(key == "mean" or value >= 1e-15, f"The {key} {_IMPROPER}", key)

    @classmethod
    def name(cls) -> str:
        """Return its name in a design file."""
        return str(cls.__struct_config__.tag)

    def __str__(self) -> str:
        parts = (
            f"{key} {format_number(value)}" for key, value in zip(self.__struct_fields__, astuple(self), strict=True)
        )
        return f"{self.name()}({', '.join(parts)})"


class Normal(_Distribution, frozen=True, tag="normal"):
    """A normal distribution. For a parameter that is positive, the mean and sd are before truncation at 0."""

    mean: float
    sd: float


class Lognormal(_Distribution, frozen=True, tag="lognormal"):
    """A lognormal distribution, with the mean and sd of its logarithm."""

    mean: float
    sd: float

    def __post_init__(self) -> None:
        super().__post_init__()
        require(abs(self.mean) <= 30, "The mean is that of the logarithm, and must lie within 30 of 0.", "mean")
        require(self.sd <= 10, "The sd is that of the logarithm, and can be 10 at most.", "sd")

    @property
    def centre(self) -> float:
        """The median."""
        return math.exp(self.mean)


class Exponential(_Distribution, frozen=True, tag="exponential"):
    """An exponential distribution."""

    rate: float

    @property
    def centre(self) -> float:
        """The mean."""
        return 1 / self.rate


class Beta(_Distribution, frozen=True, tag="beta"):
    """A beta distribution."""

    a: float
    b: float

    def __post_init__(self) -> None:
        super().__post_init__()
        require(min(self.a, self.b) >= 0.05, "With a or b below 0.05, the prior is all but improper.")

    @property
    def centre(self) -> float:
        """The mean."""
        return self.a / (self.a + self.b)


class InverseGamma(_Distribution, frozen=True, tag="inverse-gamma"):
    """An inverse gamma distribution, for a variance."""

    shape: float
    scale: float


Distribution = Normal | Lognormal | Exponential | Beta | InverseGamma


def parse_distribution(text: str, *kinds: type[Distribution]) -> Distribution:
    """Return the distribution in a text such as "normal(mean 0, sd 1)". The parameters' names may be left out."""
    name, _, inside = normalize_name(text).removesuffix(")").partition("(")
    name = name.strip().replace(" ", "-")
    for kind in kinds:
        if name and kind.name().startswith(name):
            keys = kind.__struct_fields__
            given = tuple(re.findall(r"\b[a-z]+\b", inside))
            values = parse_numbers(re.sub(r"\b[a-z]+\b|=", " ", inside))
            require(len(values) == len(keys) and given in ((), keys), f"Write {_form(kind)}.")
            return kind(*values)
    raise InputError(f"{quoted(text)} is not a proper prior for this. Write {join_words(map(_form, kinds), 'or')}.")


def _form(kind: type[Distribution]) -> str:
    return f"{kind.name()}({', '.join(kind.__struct_fields__)})"
