"""Escalation with overdose control (Babb, Rogatko and Zacks 1998)."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.distributions import Beta
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.design.rules import SAFE_CONDUCT, SafetyStop
from dosefind_gui.methods import papers
from dosefind_gui.methods.contract import Description, Design, Template
from dosefind_gui.methods.dlt_method import DLT_OUTCOMES, target_rate_question
from dosefind_gui.methods.dlt_models.base import TargetRateMethod
from dosefind_gui.methods.dlt_models.criterion import DoseChoice, DoseCriterion
from dosefind_gui.methods.dlt_models.links import LOGIT
from dosefind_gui.methods.dlt_models.model import Lines, Model
from dosefind_gui.methods.dlt_objectives import DltRate
from dosefind_gui.methods.fit import PosteriorSummary
from dosefind_gui.methods.priors import Stretched
from dosefind_gui.methods.questions import Question, choice, number_question, percent_question
from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.numerics.panels import Panels
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import (
    format_number,
    format_percent,
    rounded,
    true_minus,
)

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
    final_bound: float

    def choose(self, estimates: Floats, exceeding: Floats) -> DoseChoice:
        def highest_within(bound: float) -> Ints:
            return (np.count_nonzero(exceeding[:, 0] <= bound + 1e-9, axis=1) - 1).clip(0)

        return DoseChoice(proposal=highest_within(self.bound), selection=highest_within(self.final_bound))


class Ewoc(TargetRateMethod, frozen=True, kw_only=True, tag="ewoc"):
    """The MTD's range reaches `steps_below` the lowest dose and `steps_above` the highest, in mean steps of x."""

    feasibility: float = 0.25
    steps_below: float = 1.0
    steps_above: float = 3.0
    select_at_feasibility: bool = False  # and not at the median

    def __post_init__(self) -> None:
        super().__post_init__()
        require(0 < self.feasibility <= 0.5, "The feasibility bound must be above 0, and 50% at most.", "feasibility")
        for key in ("steps_below", "steps_above"):
            require(0 <= getattr(self, key) <= _MAX_STEPS, f"It must be from 0 to {_MAX_STEPS} steps.", key)

    @classmethod
    def templates(cls) -> tuple[Template, ...]:
        when = "A logistic model that gives the highest dose which is unlikely to be above the MTD."
        # Its prior is sure of the lowest dose, so the stop asks for less.
        conduct = replace(SAFE_CONDUCT, stop_if_lowest_too_toxic=SafetyStop(probability=0.8))
        return (
            Template(cls(target=0.25, select_at_feasibility=True), DLT_OUTCOMES, when, conduct, is_comparator=True),
        )

    @property
    def title(self) -> str:
        return "EWOC"

    def objective(self, outcome: Outcome) -> DltRate:
        return DltRate(outcome, self.target, "below")

    def check(self, doses: Doses, outcome: Outcome) -> None:
        super().check(doses, outcome)
        start, end = self._range(doses)
        require(start < end, "With one dose, the MTD's range has to reach beyond it.", "method.steps_above")

    def model(self, doses: Doses) -> Model:
        shortfall = _Shortfall(Beta(1, 1), target=self.target)
        return _Curves(LOGIT, shortfall, self.target, tuple(doses.model_x.tolist()), *self._range(doses))

    def criterion(self) -> DoseCriterion:
        return _Feasibility(self.target, "posterior-mean", "below", self.feasibility, self._final_bound)

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        hint = "The largest acceptable probability that the next dose is above the MTD."
        selections = {"Within the same bound": True, "Under the MTD's median": False}
        final = choice(
            "Select at the end",
            selections,
            self.select_at_feasibility,
            lambda new: replace(self, select_at_feasibility=new),
            hint="The median can select a dose that the design would not have given.",
            rare=True,
        )
        return [target_rate_question(self), percent_question(self, "Feasibility bound", "feasibility", hint), final]

    def prior_questions(self, doses: Doses) -> list[Question[Self]]:
        return [
            number_question(self, "Steps below", "steps_below", "How far below the lowest dose the MTD could lie."),
            number_question(self, "Steps above", "steps_above", "How far above the highest dose it could lie."),
        ]

    def describe(self, design: Design) -> Description:
        start, end = (true_minus(format_number(rounded(edge, 4))) for edge in self._range(design.doses))
        selected = "is the highest that is under the MTD's posterior median"
        if self.select_at_feasibility:
            selected = "follows from the same bound"
        return Description(
            lead="Doses are chosen by escalation with overdose control, EWOC (Babb, Rogatko and Zacks 1998).",
            introduction="The logit of the DLT rate is a rising line in x, set by the MTD and the rate at the start "
            "of its range.",
            references=[papers.BABB_ET_AL],
            details=[
                f"The MTD has a uniform prior from x = {start} to {end}, "
                f"and the rate at {start} one from 0 to the target.",
                f"The next dose is the highest that is at most {format_percent(self.feasibility)} likely to be above "
                f"the MTD, or else the lowest. The dose selected {selected}.",
                *self.common_details(design),
            ],
        )

    def cautions(self, design: Design) -> list[str]:
        cautions = []
        if design.conduct.stop_if_lowest_too_toxic and not self.steps_below:
            cautions.append("With no steps below, the lowest dose is taken to be safe, so the safety stop never acts.")
        if not self.steps_above:
            cautions.append("With no steps above, the highest dose is taken to be an overdose, and is never given.")
        return cautions

    def explain(self, design: Design, summary: PosteriorSummary, dose: int, *, is_final: bool) -> str:
        likely = f"{format_percent(self._final_bound if is_final else self.feasibility)} likely to be above the MTD"
        if dose > 0:
            return f"It is the highest dose that is at most {likely}."
        return f"Every higher dose is more than {likely}."

    @property
    def _final_bound(self) -> float:
        return self.feasibility if self.select_at_feasibility else 0.5

    def _range(self, doses: Doses) -> tuple[float, float]:
        x = doses.model_x
        step = (x[-1] - x[0]) / (len(x) - 1) if len(x) > 1 else 1.0
        return float(x[0] - self.steps_below * step), float(x[-1] + self.steps_above * step)
