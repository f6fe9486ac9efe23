"""The Bayesian logistic regression model with overdose control (Neuenschwander, Branson and Gsponer 2008)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.distributions import Lognormal, Normal
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.guesses import Guess
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.design.rules import SAFE_CONDUCT
from dosefind_gui.methods import papers
from dosefind_gui.methods.contract import Design, Method, Template
from dosefind_gui.methods.dlt_method import DLT_OUTCOMES
from dosefind_gui.methods.dlt_models.base import ModelMethod
from dosefind_gui.methods.dlt_models.fitting import DoseChoice, DoseCriterion
from dosefind_gui.methods.dlt_models.links import LOGIT
from dosefind_gui.methods.dlt_models.model import Model, Regression
from dosefind_gui.methods.dose_figures import dose_axis, dose_positions
from dosefind_gui.methods.fit import NO_DOSE, PosteriorSummary
from dosefind_gui.methods.line_prior import default_guesses, line_through, require_probabilities
from dosefind_gui.methods.priors import Stretched, quantile
from dosefind_gui.methods.questions import Question
from dosefind_gui.methods.selection import true_best
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.support.figure import (
    MARKERS,
    PROBABILITY_TICKS,
    Axis,
    CaptionedFigure,
    Figure,
    Rule,
    Series,
    series_colour,
)
from dosefind_gui.support.records import Record, require, require_finite
from dosefind_gui.support.wording import (
    format_number,
    format_percent,
    parse_number,
    parse_probability,
    percent,
    rounded,
    split_list,
)
from dosefind_gui.trial.truth import TrueOptimum, Truth

_IN_THE_INTERVAL = "P(in the interval)"
_NOTABLE = 0.05  # below this at every allowed dose, the highest is taken


class BlrmPrior(Record, frozen=True):
    """A bivariate normal of the intercept, which is the logit at x = `centre`, and the logarithm of the slope."""

    mean: tuple[float, float]
    covariance: tuple[tuple[float, float], tuple[float, float]]
    centre: float = 0.0

    def __post_init__(self) -> None:
        (first, shared), (other, second) = self.covariance
        require_finite([*self.mean, first, shared, second, self.centre], "mean")
        require(shared == other, "The covariance matrix must be symmetric.", "covariance")
        definite = min(first, second) >= 1e-12 and shared**2 < 0.9801 * first * second
        require(definite, "The variances must be above 0, and the correlation within 0.99 of 0.", "covariance")
        require(
            abs(self.mean[1]) <= 30 and second <= 100,
            "The slope's values are those of its logarithm, and are too large.",
        )

    @property
    def parts(self) -> tuple[float, ...]:
        """The two means, the two sds and the correlation."""
        (first, shared), (_, second) = self.covariance
        return *self.mean, math.sqrt(first), math.sqrt(second), shared / math.sqrt(first * second)

    @classmethod
    def of(cls, parts: Sequence[float], centre: float) -> "BlrmPrior":
        *mean, first, second, correlation = parts
        require(min(first, second) > 0, "A standard deviation must be above 0.")
        low, shared, high = (rounded(one, 12) for one in (first**2, correlation * first * second, second**2))
        return cls((mean[0], mean[1]), ((low, shared), (shared, high)), centre)


@dataclass(frozen=True)
class _Interval(DoseCriterion):
    floor: float
    most: float

    @property
    def thresholds(self) -> tuple[float, ...]:
        return self.target, self.floor

    def choose(self, estimates: Floats, exceeding: Floats) -> DoseChoice:
        allowed = exceeding[:, 0] <= self.most
        inside, top = (exceeding[:, 1] - exceeding[:, 0]) * allowed, allowed.sum(axis=1) - 1
        selection = np.where(inside.max(axis=1) > _NOTABLE, inside.argmax(axis=1), top)
        return DoseChoice(selection.clip(0), selection, top == NO_DOSE)

    def finish(self, summary: PosteriorSummary, exceeding: Floats, moments: Floats) -> PosteriorSummary:
        label, inside = f"Overdose above {format_percent(self.target)}", (exceeding[1] - exceeding[0]).clip(0)
        own = {**vars(summary), "target_label": label, "columns": {_IN_THE_INTERVAL: inside}}
        return _IntervalSummary(**own, overdose=exceeding[0])


@dataclass(frozen=True, kw_only=True)
class _IntervalSummary(PosteriorSummary):
    overdose: Floats


class Blrm(ModelMethod, frozen=True, kw_only=True, tag="blrm"):
    manual_page: ClassVar[str] = "comparators.md"
    stops_for_safety: ClassVar[bool] = True

    target_interval: tuple[float, float] = (0.16, 0.33)
    max_overdose_probability: float = 0.25
    prior: BlrmPrior

    def __post_init__(self) -> None:
        low, high = self.target_interval
        require(
            0.001 <= low < high <= 0.999, "The interval needs two rising rates between 0% and 100%.", "target_interval"
        )
        require(
            0 < self.max_overdose_probability < 1,
            "The probability must lie between 0 and 1.",
            "max_overdose_probability",
        )

    @classmethod
    def templates(cls) -> tuple[Template, ...]:
        when = (
            "The two-parameter logistic model that much of industry runs. It aims at an interval, "
            "and bars likely overdoses."
        )
        conduct = replace(SAFE_CONDUCT, coherence=None, stop_if_lowest_too_toxic=None)
        return (
            Template(cls(prior=BlrmPrior.of((-1, 0, 2, 1, 0), 0)), DLT_OUTCOMES, when, conduct, is_comparator=True),
        )

    @property
    def title(self) -> str:
        return "BLRM"

    @property
    def aimed_rate(self) -> float:
        return round(sum(self.target_interval) / 2 + 1e-9, 2) or self.target_interval[1]

    def model(self, doses: Doses) -> Model:
        height, log_slope, height_sd, slope_sd, correlation = self.prior.parts
        lean, x = correlation * height_sd / slope_sd, doses.model_x - self.prior.centre
        rest = Stretched(Normal(height - lean * log_slope, height_sd * math.sqrt(1 - correlation**2)), positive=False)
        return Regression(LOGIT, rest, Stretched(Lognormal(log_slope, slope_sd)), tuple(x.tolist()), lean)

    def criterion(self) -> DoseCriterion:
        low, high = self.target_interval
        return _Interval(high, "posterior-mean", "below", low, self.max_overdose_probability)

    def optimum(self, design: Design, truth: Truth) -> TrueOptimum:
        rates, high = truth.dlt_rates, self.target_interval[1]
        best = true_best(np.where(rates > high, np.inf, rates), self.aimed_rate)
        return TrueOptimum("DLT rate", rates, np.full(len(rates), self.aimed_rate), best, rates.min(axis=1) > high)

    def carry_over_from(self, previous: Method) -> Self:
        low, high = self.target_interval
        if (rate := previous.aimed_rate) is None or low + 0.03 < rate < high - 0.02:
            return self
        reach = min(rate, 1 - rate) / 3
        return replace(
            self, target_interval=(max(rounded(rate - reach, 2), 0.001), min(rounded(rate + reach, 2), 0.999))
        )

    def calibrated(self, doses: Doses, outcome: Outcome, guesses: Sequence[Guess]) -> Self:
        """The slope's lognormal has the mean and sd of the normal that the guesses give."""
        require_probabilities(guesses)
        line = line_through(
            doses, guesses if len(guesses) > 1 else default_guesses(doses, self.aimed_rate), LOGIT.predictor
        )
        slopes = quantile(line.slope, (np.arange(1000) + 0.5) / 1000)
        spread = math.log1p(slopes.var() / slopes.mean() ** 2)
        parts = line.intercept.mean, math.log(slopes.mean()) - spread / 2, line.intercept.sd, math.sqrt(spread), 0
        return replace(self, prior=BlrmPrior.of([rounded(one, 4) for one in parts], line.centre))

    def target_setting(self, outcome: Outcome) -> Question[Self]:
        """The interval's upper end, with the lower in proportion."""
        low, high = self.target_interval

        def scaled(text: str) -> Any:
            return replace(
                self, target_interval=(rounded(low * parse_probability(text) / high), parse_probability(text))
            )

        return Question("Overdose above", format_percent(high), scaled)

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        def interval(text: str) -> Any:
            ends = tuple(map(parse_probability, split_list(text.replace("to", " "))))
            require(len(ends) == 2, "Give two rates, such as 16% to 33%.")
            return replace(self, target_interval=ends)

        return [
            Question("Target interval", self._interval, interval, hint="A DLT rate above it is an overdose."),
            Question(
                "Overdose control",
                format_percent(self.max_overdose_probability),
                lambda text: replace(self, max_overdose_probability=parse_probability(text)),
                hint="No dose is given if it is more likely than this to be an overdose.",
            ),
        ]

    def prior_questions(self, doses: Doses) -> list[Question[Self]]:
        values = (*self.prior.parts, self.prior.centre)

        def put(index: int, text: str) -> Any:
            new = [*values[:index], parse_number(text), *values[index + 1 :]]
            return replace(self, prior=BlrmPrior.of(new[:-1], new[-1]))

        labels = (
            "Intercept's mean",
            "Log slope's mean",
            "Intercept's sd",
            "Log slope's sd",
            "Correlation",
            "Intercept at x =",
        )
        return [
            Question(label, format_number(rounded(value, 6)), partial(put, index), rare=True, fixes_prior=True)
            for index, (label, value) in enumerate(zip(labels, values, strict=True))
        ]

    def aim(self, outcome: Outcome) -> str:
        return f"It seeks a dose whose DLT rate is from {self._interval}, and is unlikely to be higher."

    def introduce(self, design: Design) -> str:
        return (
            "Doses are chosen by a Bayesian logistic regression model with overdose control, BLRM (Neuenschwander, "
            "Branson and Gsponer 2008). The logit of the DLT rate is a rising line in x."
        )

    @property
    def references(self) -> tuple[str, ...]:
        return (papers.NEUENSCHWANDER_ET_AL,)

    def describe(self, design: Design) -> list[str]:
        height, slope, height_sd, slope_sd, correlation = (format_number(rounded(one, 4)) for one in self.prior.parts)
        return [
            f"The intercept at x = {format_number(self.prior.centre)} and the "
            "log slope have a bivariate normal prior, with "
            f"means {height} and {slope}, sds {height_sd} and {slope_sd}, and correlation {correlation}.",
            f"A dose is allowed if it is at most {format_percent(self.max_overdose_probability)} likely to be above "
            "the interval. If none is, the trial stops.",
            f"Of the allowed doses, it takes the likeliest to be in the interval; or the highest, if none is more than "
            f"{_NOTABLE:.0%} likely.",
            *super().describe(design),
        ]

    def justify(self, design: Design, summary: PosteriorSummary, dose: int) -> str:
        assert isinstance(summary, _IntervalSummary)
        inside, risk, most = (
            summary.columns[_IN_THE_INTERVAL][dose],
            summary.overdose[dose],
            self.max_overdose_probability,
        )
        risks = f"{percent(risk)} likely to be an overdose, against a limit of {format_percent(most)}"
        if risk > most:
            return f"No dose passes overdose control: even the lowest is {risks}."
        if inside <= _NOTABLE:
            return f"It is the highest dose that passes overdose control, being {risks}."
        return f"Of the allowed doses it is the likeliest, at {percent(inside)}, to be in the interval. It is {risks}."

    def figures(self, design: Design, summary: PosteriorSummary) -> dict[str, dict[str, CaptionedFigure]]:
        assert isinstance(summary, _IntervalSummary)
        x, chances = (
            dose_positions(design.doses),
            {"In the interval": summary.columns[_IN_THE_INTERVAL], "An overdose": summary.overdose},
        )
        lines = [
            Series(name, x, own, series_colour(index), marker=MARKERS[index], tips=list(map(percent, own)))
            for index, (name, own) in enumerate(chances.items())
        ]
        limit = Rule(
            f"Limit on overdose, {format_percent(self.max_overdose_probability)}", self.max_overdose_probability
        )
        figure = Figure(dose_axis(design.doses), Axis("Probability", PROBABILITY_TICKS, (0, 1)), lines, [limit])
        return {"Intervals": {"": CaptionedFigure(figure, f"The interval is {self._interval}.")}}

    @property
    def _interval(self) -> str:
        return " to ".join(map(format_percent, self.target_interval))
