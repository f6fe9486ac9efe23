"""Escalation with overdose control (Babb, Rogatko and Zacks 1998)."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar, Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.distributions import Beta
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.design.rules import SAFE_CONDUCT, SafetyStop
from dosefind_gui.methods import papers
from dosefind_gui.methods.contract import Design, Template
from dosefind_gui.methods.dlt_method import DLT_OUTCOMES, TargetMethod
from dosefind_gui.methods.dlt_models.base import ModelMethod
from dosefind_gui.methods.dlt_models.fitting import DoseChoice, DoseCriterion
from dosefind_gui.methods.dlt_models.links import LOGIT
from dosefind_gui.methods.dlt_models.model import Lines, Model
from dosefind_gui.methods.fit import PosteriorSummary
from dosefind_gui.methods.priors import Stretched
from dosefind_gui.methods.questions import Question
from dosefind_gui.methods.selection import Selection
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.numerics.panels import Panels
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_number, format_percent, parse_number, parse_probability, rounded

_MAX_STEPS = 20  # steps


@dataclass(frozen=True)
class _Shortfall(Stretched):
    """The rate at the range's start is a uniform share of the target. Its value is how far their logits differ."""

    target: float = 0.5

    def value(self, position: Floats) -> Floats:
        return -np.logaddexp(0, -position - math.log1p(-self.target))

    def position(self, value: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return -np.log(np.expm1(np.clip(-value, 0, 700))) - math.log1p(-self.target)

    def quantile(self, probability: Floats) -> Floats:
        return self.value(LOGIT.predictor(probability))


@dataclass(frozen=True)
class _Curves(Model):
    """A line for each value of the MTD. Panels end at the doses, so that P(overdose) is exact."""

    target: float
    x: tuple[float, ...]
    start: float
    end: float

    def lines(self, fineness: float, reach: float) -> Lines:
        knots = np.unique([self.start, *self.x, self.end])
        parts = np.ceil(fineness * np.diff(knots) / (self.end - self.start) * 6).astype(int)
        edges = np.concatenate(
            [np.linspace(*ends, count, endpoint=False) for ends, count in zip(pairwise(knots), parts, strict=True)]
        )
        # The curve grows steep as the MTD nears the start, so the first panel is split toward it.
        first = self.start + (np.append(edges, self.end)[1] - self.start) * np.array([0.04, 0.2])
        edges = np.concatenate([edges[:1], first, edges[1:], [self.end]])
        panels = Panels(np.zeros(len(edges) - 1, dtype=np.int64), (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2)
        mtds = panels.nodes.ravel()
        gains = (mtds - np.array(self.x)[:, None]) / (mtds - self.start)
        return Lines(
            np.full(gains.shape, LOGIT.predictor(np.array(self.target))), gains, np.log(panels.weights.ravel()), mtds
        )


@dataclass(frozen=True)
class _Feasibility(DoseCriterion):
    bound: float

    def choose(self, estimates: Floats, exceeding: Floats) -> DoseChoice:
        proposal, selection = (
            np.count_nonzero(exceeding[:, 0] <= most + 1e-9, axis=1) - 1 for most in (self.bound, 0.5)
        )
        return DoseChoice(proposal.clip(0), selection.clip(0))


class Ewoc(TargetMethod, ModelMethod, frozen=True, kw_only=True, tag="ewoc"):
    """The MTD's range reaches `steps_below` the lowest dose and `steps_above` the highest, in mean steps of x."""

    manual_page: ClassVar[str] = "comparators.md"
    takes_guesses: ClassVar[bool] = False

    feasibility: float = 0.25
    steps_below: float = 1.0
    steps_above: float = 3.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require(0 < self.feasibility <= 0.5, "The feasibility bound must be above 0, and 50% at most.", "feasibility")
        for key in ("steps_below", "steps_above"):
            require(0 <= getattr(self, key) <= _MAX_STEPS, f"It must be from 0 to {_MAX_STEPS} steps.", key)

    @classmethod
    def templates(cls) -> tuple[Template, ...]:
        when = "A logistic model that gives the highest dose which is unlikely to be above the MTD."
        # Its prior is sure of the lowest dose, so the stop asks for less.
        conduct = replace(SAFE_CONDUCT, stop_if_lowest_too_toxic=SafetyStop(0.8))
        return (Template(cls(target=0.25), DLT_OUTCOMES, when, conduct, is_comparator=True),)

    @property
    def title(self) -> str:
        return "EWOC"

    @property
    def sought(self) -> Selection:
        return "below"

    def check(self, doses: Doses, outcome: Outcome) -> None:
        super().check(doses, outcome)
        start, end = self._range(doses)
        require(start < end, "With one dose, the MTD's range has to reach beyond it.", "method.steps_above")

    def model(self, doses: Doses) -> Model:
        shortfall = _Shortfall(Beta(1, 1), target=self.target)
        return _Curves(LOGIT, shortfall, self.target, tuple(doses.model_x.tolist()), *self._range(doses))

    def criterion(self) -> DoseCriterion:
        return _Feasibility(self.target, "posterior-mean", "below", self.feasibility)

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        bound = Question(
            "Feasibility bound",
            format_percent(self.feasibility),
            lambda text: replace(self, feasibility=parse_probability(text)),
            hint="The largest acceptable probability that the next dose is above the MTD.",
        )
        return [*super().target_questions(outcome), bound]

    def prior_questions(self, doses: Doses) -> list[Question[Self]]:
        def steps(label: str, key: str, hint: str) -> Question[Self]:
            return Question(
                label,
                format_number(getattr(self, key)),
                lambda text: replace(self, **{key: parse_number(text)}),
                hint=hint,
            )

        return [
            steps("Steps below", "steps_below", "How far below the lowest dose the MTD could lie."),
            steps("Steps above", "steps_above", "How far above the highest dose it could lie."),
        ]

    def introduce(self, design: Design) -> str:
        return (
            "Doses are chosen by escalation with overdose control, EWOC (Babb, Rogatko and Zacks 1998). "
            "The logit of the DLT rate is a rising line in x, set by the MTD and the rate at the start of its range."
        )

    @property
    def references(self) -> tuple[str, ...]:
        return (papers.BABB_ET_AL,)

    def describe(self, design: Design) -> list[str]:
        start, end = (format_number(rounded(edge, 4)).replace("-", "−") for edge in self._range(design.doses))
        return [
            f"The MTD has a uniform prior from x = {start} to {end}, and the rate at {start} one from 0 to the target.",
            f"The next dose is the highest that is at most {format_percent(self.feasibility)} likely to be above the "
            "MTD, or else the lowest. The dose selected is the highest that is under the MTD's posterior median.",
            *super().describe(design),
        ]

    def cautions(self, design: Design) -> list[str]:
        stops = design.conduct.stop_if_lowest_too_toxic is not None
        return [
            *["With no steps below, the lowest dose is taken to be safe, so the safety stop never acts."]
            * (stops and not self.steps_below),
            *["With no steps above, the highest dose is taken to be an overdose, and is never given."]
            * (not self.steps_above),
        ]

    def justify(self, design: Design, summary: PosteriorSummary, dose: int) -> str:
        return _highest_within(self.feasibility, dose)

    def justify_end(self, design: Design, summary: PosteriorSummary, dose: int | None) -> str:
        return _highest_within(0.5, dose or 0)

    def _range(self, doses: Doses) -> tuple[float, float]:
        x = doses.model_x
        step = (x[-1] - x[0]) / (len(x) - 1) if len(x) > 1 else 1.0
        return float(x[0] - self.steps_below * step), float(x[-1] + self.steps_above * step)


def _highest_within(bound: float, dose: int) -> str:
    likely = f"{format_percent(bound)} likely to be above the MTD"
    return f"It is the highest dose that is at most {likely}." if dose else f"Every higher dose is more than {likely}."
