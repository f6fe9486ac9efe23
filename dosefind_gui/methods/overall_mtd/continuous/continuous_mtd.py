"""The settings of a continuous overall-MTD design."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any, ClassVar, Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.distributions import Exponential, InverseGamma, Normal
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.guesses import Guess
from dosefind_gui.design.outcomes import Continuous, Outcome
from dosefind_gui.design.scale import Scale
from dosefind_gui.methods import papers
from dosefind_gui.methods.bands import in_bands
from dosefind_gui.methods.contract import Design, OutcomeKind, Template
from dosefind_gui.methods.fit import BatchFit, FitOptions, PosteriorSummary
from dosefind_gui.methods.line_prior import SURE, WIDE_LINE, LinePrior, line_questions, line_through
from dosefind_gui.methods.overall_mtd.base import OverallMtd
from dosefind_gui.methods.overall_mtd.continuous import figures
from dosefind_gui.methods.overall_mtd.continuous.fitting import fit_trials, posterior_for
from dosefind_gui.methods.overall_mtd.continuous.questions import dragged, tolerance_questions
from dosefind_gui.methods.overall_mtd.continuous.tolerance import Tolerance
from dosefind_gui.methods.priors import quantile
from dosefind_gui.methods.questions import EditableFigure, Question
from dosefind_gui.numerics import normal
from dosefind_gui.numerics.arrays import Bools, Floats, Ints
from dosefind_gui.support.figure import Axis, CaptionedFigure
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_number, format_percent, join_words, parse_probability, rounded
from dosefind_gui.trial.batch import TrialBatch
from dosefind_gui.trial.truth import NormalTruth, TrueOptimum, Truth

_USUAL_SD = 0.2  # as a share of the tolerance's range
_FOR_QTC = Tolerance(10.0, 60.0, 0.05, 4.0)


class ContinuousPrior(LinePrior, frozen=True, kw_only=True):
    slope: Exponential | Normal
    variance: InverseGamma


class ContinuousMtd(OverallMtd, frozen=True, kw_only=True, tag="overall-mtd"):
    trials_per_chunk: ClassVar[int] = 500

    tolerance: Tolerance
    prior: ContinuousPrior

    @classmethod
    def templates(cls) -> tuple[Template, ...]:
        prior = ContinuousPrior(**WIDE_LINE._asdict(), variance=InverseGamma(2, 144))
        when = (
            "Use it when toxicity is a roughly normal measurement, such as a change in QTc, of which more is worse. "
            "The physicians say how many patients may reach each value, so nothing is lost to a cut-off."
        )
        return (Template(cls(tolerance=_FOR_QTC, prior=prior, selection="below"), (OutcomeKind.MEASUREMENT,), when),)

    @property
    def title(self) -> str:
        return "Overall MTD for a measurement"

    def check(self, doses: Doses, outcome: Outcome) -> None:
        require(isinstance(outcome, Continuous), "A tolerance curve needs a continuous outcome.", "outcome.kind")

    def fit(self, design: Design, trials: TrialBatch, options: FitOptions) -> BatchFit:
        return fit_trials(self, design, trials, options)

    def scores(self, outcome: Outcome, trials: TrialBatch) -> Floats:
        return trials.observed

    @property
    def plausible_responses(self) -> tuple[float, float]:
        low, high = self.tolerance.range
        return low - 2 * (high - low), high + 2 * (high - low)

    def excess(self, outcome: Outcome, trials: TrialBatch, group: Bools, fit: BatchFit) -> Floats:
        """More severe responses than are tolerated count as toxic, however low the others bring the mean."""
        severe = np.array(self.tolerance.range[1])
        too_many = ((trials.observed >= severe) & group).sum(axis=1) > self.tolerance.at(severe) * group.sum(axis=1)
        return np.where(too_many, 1.0, super().excess(outcome, trials, group, fit))

    def possible_cohorts(self, design: Design) -> dict[str, Sequence[Any]]:
        size, variance = design.conduct.cohort_size, self.prior.variance
        sd = (variance.scale / max(variance.shape - 1, 1)) ** 0.5
        highest = float(self.tolerance.highest_mean(np.array(sd))[0])
        spread = sd * normal.quantile((np.arange(size) + 0.5) / size)
        means = (rounded(highest + sd * distance, 2) for distance in (-2.5, -1.5, -0.5, 0.5, 1.5, 3))
        describe = design.outcome.describe
        return {f"Mean {describe(mean)}, sd {describe(rounded(sd, 2))}": (mean + spread).tolist() for mean in means}

    def predictive(self, design: Design, trial: TrialBatch, uniforms: Floats) -> Truth:
        height, slope, sd = posterior_for(self, design, trial).draw(uniforms)
        intercept = height - slope * self.prior.centre
        return NormalTruth(intercept[:, None] + slope[:, None] * design.doses.model_x, intercept, slope, sd)

    def group_cohorts(self, design: Design, summary: PosteriorSummary, cohorts: TrialBatch) -> tuple[Ints, list[str]]:
        assert isinstance(summary, figures.ContinuousSummary)
        edges = [summary.target + summary.sd * distance for distance in (-2, -1, 0, 1)]
        return in_bands("Mean", cohorts.observed.mean(axis=1), edges)

    def optimum(self, design: Design, truth: Truth) -> TrueOptimum:
        assert isinstance(truth, NormalTruth)
        highest = self.tolerance.highest_mean(truth.sd)[0]
        room, rising = highest - truth.intercept, truth.slope > 0
        tolerable = truth.means[:, -1] <= highest  # decides where the line is flat or falls
        mtd_x = np.where(rising, room / np.where(rising, truth.slope, 1), np.where(tolerable, np.inf, -np.inf))
        too_toxic = truth.means.min(axis=1) > highest + truth.sd / 2
        best = self.dose_for(design.doses, mtd_x.round(9))
        return TrueOptimum(design.scale.name, truth.means, highest, best, too_toxic, mtd_x)

    def truth_from_prior(self, design: Design, uniforms: Callable[[int], Floats]) -> Truth:
        intercept, slope = self.prior.draw(uniforms(2))
        sd = np.sqrt(quantile(self.prior.variance, uniforms(1)[:, 0]))
        return NormalTruth(intercept[:, None] + slope[:, None] * design.doses.model_x, intercept, slope, sd)

    def toxic(self, outcome: Outcome, trials: TrialBatch) -> Bools:
        return trials.observed >= self.tolerance.range[1]

    def toxic_name(self, outcome: Outcome) -> str:
        return f"Responses of {outcome.describe(self.tolerance.range[1])} or more"

    def target_setting(self, outcome: Outcome) -> Question[Self]:
        tolerance = self.tolerance
        *milder, last = tolerance.tolerances or (tolerance.curve[2],)

        def answer(text: str) -> Tolerance:
            limit = parse_probability(text)
            change = {"tolerances": (*milder, limit)} if tolerance.is_steps else {"floor": limit}
            return replace(tolerance, **change)

        question = Question(f"Tolerance at {outcome.describe(tolerance.range[1])}", format_percent(last), answer)
        return question.then(lambda new: replace(self, tolerance=new))

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        questions = tolerance_questions(_measured(outcome), self.tolerance)
        lifted = [question.then(lambda tolerance: replace(self, tolerance=tolerance)) for question in questions]
        return [*lifted, self.selection_question()]

    def target_figure(self, outcome: Outcome) -> EditableFigure[Self]:
        captioned = figures.tolerance_figure(_measured(outcome), self.tolerance)
        return EditableFigure(
            captioned, lambda handle, x, y: replace(self, tolerance=dragged(self.tolerance, handle, x, y))
        )

    def prior_questions(self, doses: Doses) -> list[Question[Self]]:
        return line_questions(
            self.prior,
            lambda prior: replace(self, prior=prior),
            intercept=(Normal,),
            slope=(Normal, Exponential),
            variance=(InverseGamma,),
        )

    def calibrated(self, doses: Doses, outcome: Outcome, guesses: Sequence[Guess]) -> Self:
        lower, upper = self.tolerance.range
        sd = _USUAL_SD * (upper - lower)
        if len(guesses) < 2:
            highest = float(self.tolerance.highest_mean(np.array(sd))[0])
            ends = ((doses.values[0], highest - 1.5 * sd), (doses.values[-1], highest + sd))
            guesses = [Guess(dose, best, best + 2 * SURE * sd) for dose, best in ends][: len(doses.values)]
        line = line_through(doses, guesses, lambda values: values)
        return replace(self, prior=ContinuousPrior(**line._asdict(), variance=InverseGamma(2, rounded(sd**2))))

    def scale(self, outcome: Outcome) -> Scale:
        (lower, upper), measured = self.tolerance.range, _measured(outcome)
        return Scale(f"mean {measured.name}", "Mean", upper - lower, measured.unit, lowest=-np.inf)

    def score_axis(self, outcome: Outcome) -> Axis:
        return figures.response_axis(_measured(outcome))

    def aim(self, outcome: Outcome) -> str:
        if self.tolerance.is_steps:
            limits = join_words(
                f"{format_percent(limit)} reach {outcome.describe(at)}" for at, limit in self.tolerance.steps
            )
            return f"{self.sought} at which at most {limits}."
        lower, upper, floor, _ = self.tolerance.curve
        return (
            f"{self.sought} that keeps to a tolerance that falls from 100% at {outcome.describe(lower)} "
            f"to {format_percent(floor)} at {outcome.describe(upper)}."
        )

    def introduce(self, design: Design) -> str:
        return (
            "Doses are chosen by the overall MTD of Ye et al. (2021). A tolerance gives, for each value of the "
            "response, the largest acceptable probability of exceeding it. The overall MTD is the highest dose that "
            "meets all of these at once. After each cohort the posterior is computed anew from all evaluated patients."
        )

    @property
    def references(self) -> tuple[str, ...]:
        return (papers.YE_ET_AL,)

    def describe(self, design: Design) -> list[str]:
        power = (
            []
            if self.tolerance.is_steps
            else [f"The tolerance curve has the power {format_number(self.tolerance.curve[3])}."]
        )
        return [
            *power,
            "The response is normal, with a mean that is a rising line in x.",
            str(self.prior),
            f"The variance has the prior {self.prior.variance}.",
        ]

    def cautions(self, design: Design) -> list[str]:
        if self.tolerance == _FOR_QTC and "qt" not in _measured(design.outcome).name.lower():
            return [
                "The tolerance is still the template's, for a QTc change in ms. "
                "Set your own under Design > Target, or name the measurement QTc."
            ]
        steps = self.tolerance.steps
        strictest = accumulate((limit for _, limit in steps), min, initial=1.0)
        return [
            f"The tolerance at {design.outcome.describe(at)} can never bind, "
            "because one at a lower response is as strict."
            for (at, limit), before in zip(steps, strictest, strict=False)
            if before <= limit < 1
        ]

    def justify(self, design: Design, summary: PosteriorSummary, dose: int) -> str:
        assert isinstance(summary, figures.ContinuousSummary) and summary.mtd_x is not None
        binding = f"responses of {design.outcome.describe(rounded(summary.binding))} or more"
        return self.verdict(design.doses, summary.mtd_x, binding)

    def figures(self, design: Design, summary: PosteriorSummary) -> dict[str, dict[str, CaptionedFigure]]:
        assert isinstance(summary, figures.ContinuousSummary)
        captioned = figures.exceedance_figure(design.doses, _measured(design.outcome), self.tolerance, summary)
        return {"Exceedance": {"": captioned}}


def _measured(outcome: Outcome) -> Continuous:
    return outcome if isinstance(outcome, Continuous) else Continuous()
