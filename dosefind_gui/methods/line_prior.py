"""The prior of a straight line in x, and deriving it from the physicians' guesses."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.distributions import Distribution, Exponential, Lognormal, Normal, parse_distribution
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.guesses import Guess
from dosefind_gui.methods.priors import quantile
from dosefind_gui.methods.questions import Question
from dosefind_gui.numerics import normal
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.numerics.roots import bisect
from dosefind_gui.support.records import Record, require, require_finite
from dosefind_gui.support.wording import capitalised, format_number, parse_number, rounded

T = TypeVar("T")

HIGH_GUESS_SDS = 1.6449  # a guess's high value is this many sds above its best


class LinePrior(Record, frozen=True, kw_only=True):
    """The prior of a rising line, whose intercept is its height at x = `centre`."""

    intercept: Normal
    slope: Exponential | Normal | Lognormal
    centre: float = 0.0

    def __post_init__(self) -> None:
        require_finite([self.centre], "centre")

    def draw(self, uniforms: Floats) -> tuple[Floats, Floats]:
        """Return intercepts at x = 0, and slopes, from uniform numbers: (trials, 2)."""
        slope = quantile(self.slope, uniforms[:, 1])
        return quantile(self.intercept, uniforms[:, 0], positive=False) - slope * self.centre, slope

    def __str__(self) -> str:
        at = f" at x = {format_number(self.centre)}" if self.centre else ""
        truncated = ", truncated at 0" if isinstance(self.slope, Normal) else ""
        return f"The intercept{at} has the prior {self.intercept}, and the slope {self.slope}{truncated}."


class LineDistributions(NamedTuple):
    """The normal priors that some guesses imply for a line."""

    intercept: Normal
    slope: Normal
    centre: float


WIDE_LINE = LineDistributions(Normal(0, 10), Normal(1, 10), 0.0)  # stands in until there are doses to calibrate on


def line_through(doses: Doses, guesses: Sequence[Guess], link: Callable[[Floats], Floats]) -> LineDistributions:
    """Fit the guesses by weighted least squares on the link's scale, widened so that many weigh as two do."""
    require_rising(doses, guesses)
    x = doses.model_x[[doses.index(guess.dose) for guess in guesses]]
    best, high = link(np.array([(guess.best, guess.high) for guess in guesses]).T)
    weights = (HIGH_GUESS_SDS / (high - best)) ** 2 * 2 / len(guesses)
    centre = float(np.average(x, weights=weights))
    if len(doses.values) == 1:
        return LineDistributions(Normal(rounded(best[0], 4), rounded(weights.sum() ** -0.5)), WIDE_LINE.slope, centre)
    spread = np.sum(weights * (x - centre) ** 2)
    slope = np.sum(weights * (x - centre) * best) / spread
    centre_in_use = rounded(centre, 4)
    height = np.average(best, weights=weights) + slope * (centre_in_use - centre)
    intercept = Normal(rounded(height, 4), rounded(weights.sum() ** -0.5))
    return LineDistributions(intercept, _with_truncated_mean(slope, spread**-0.5), centre_in_use)


def require_rising(doses: Doses, guesses: Sequence[Guess]) -> None:
    """Raise InputError unless the best guesses rise with dose."""
    for lower, higher in pairwise(guesses):
        cause = f"The best guess at {doses.label(higher.dose)} must be above that at {doses.label(lower.dose)}."
        require(lower.best < higher.best, cause)


def require_probabilities(guesses: Sequence[Guess]) -> None:
    """Raise InputError unless the guesses lie strictly between 0 and 1."""
    require(all(guess.best > 0 and guess.high < 1 for guess in guesses), "A guess must lie between 0% and 100%.")


def default_guesses(doses: Doses, target: float) -> list[Guess]:
    """Return unsure guesses, from well under the target at the lowest dose to well over it at the highest."""
    at_target = normal.quantile(target)
    low, high = (normal.cdf(at_target + shift + np.array([0, HIGH_GUESS_SDS])).tolist() for shift in (-0.9, 0.7))
    return [Guess(doses.values[0], *low), Guess(doses.values[-1], *high)][: len(doses.values)]


def line_questions(
    prior: LinePrior, change: Callable[[Any], T], **kinds: tuple[type[Distribution], ...]
) -> list[Question[T]]:
    """Return a question for each parameter named, with the distributions that it may have."""

    def question(key: str) -> Question[T]:
        others = [kind.name() for kind in kinds[key] if not isinstance(getattr(prior, key), kind)]
        return Question(
            capitalised(key.replace("_", " ")),
            str(getattr(prior, key)),
            lambda text: change(replace(prior, **{key: parse_distribution(text, *kinds[key])})),
            hint=f"Or {', or '.join(others)}. A normal is truncated at 0." if others else "",
            rare=True,
            fixes_prior=True,
        )

    centre = Question(
        "Intercept at x =",
        format_number(prior.centre),
        lambda text: change(replace(prior, centre=parse_number(text))),
        rare=True,
        fixes_prior=True,
    )
    first, *others = map(question, kinds)
    return [first, centre, *others]


def _with_truncated_mean(mean: float, sd: float) -> Normal:
    """Truncation raises a normal's mean, so this one starts lower."""

    def excess(z: Floats) -> Floats:
        return normal.half_line(np.ones_like(z), z)[1] - mean / sd

    return Normal(rounded(sd * float(bisect(excess, -1000, mean / sd, steps=30)), 4), rounded(sd))
