"""The overall MTD for a measurement (Ye et al. 2021)."""

from collections.abc import Callable, Sequence
from typing import Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.distributions import Exponential, InverseGamma, Normal
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.guesses import Guess
from dosefind_gui.design.outcomes import Continuous, Outcome
from dosefind_gui.methods import papers
from dosefind_gui.methods.contract import Description, Design, OutcomeKind, Template, Traits
from dosefind_gui.methods.fit import BatchFit, FitOptions, PosteriorSummary
from dosefind_gui.methods.line_prior import HIGH_GUESS_SDS, WIDE_LINE, line_questions, line_through
from dosefind_gui.methods.overall_mtd.base import OverallMtd
from dosefind_gui.methods.overall_mtd.continuous.figures import ContinuousSummary, exceedance_figure, tolerance_figure
from dosefind_gui.methods.overall_mtd.continuous.fitting import ContinuousFitter, posterior_for
from dosefind_gui.methods.overall_mtd.continuous.objective import ResponseTolerance
from dosefind_gui.methods.overall_mtd.continuous.prior import ContinuousPrior
from dosefind_gui.methods.overall_mtd.continuous.questions import dragged, tolerance_questions
from dosefind_gui.methods.overall_mtd.continuous.tolerance import Tolerance
from dosefind_gui.methods.priors import quantile
from dosefind_gui.methods.questions import EditableFigure, Question
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.support.figure import CaptionedFigure
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_number, format_percent, parse_probability, rounded
from dosefind_gui.trial.batch import TrialBatch
from dosefind_gui.trial.truth import NormalTruth, Truth

_USUAL_SD = 0.2  # as a share of the tolerance's range
_FOR_QTC = Tolerance(lower=10.0, upper=60.0, floor=0.05, power=4.0)


class ContinuousMtd(OverallMtd, frozen=True, kw_only=True, tag="overall-mtd"):
    """The response is normal, with a mean that is a rising line in x."""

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

    @property
    def traits(self) -> Traits:
        return Traits(manual_page="overall-mtd.md", trials_per_chunk=500)

    def check(self, doses: Doses, outcome: Outcome) -> None:
        require(isinstance(outcome, Continuous), "A tolerance curve needs a continuous outcome.", "outcome.kind")

    def objective(self, outcome: Outcome) -> ResponseTolerance:
        variance = self.prior.variance
        usual_sd = (variance.scale / max(variance.shape - 1, 1)) ** 0.5
        return ResponseTolerance(outcome, self.selection, self.tolerance, usual_sd)

    def fit(self, design: Design, trials: TrialBatch, options: FitOptions) -> BatchFit:
        return ContinuousFitter(design, self.objective(design.outcome), self.prior).fit(trials, options)

    def truth_from_posterior(self, design: Design, trial: TrialBatch, uniforms: Floats) -> Truth:
        height, slope, sd = posterior_for(self.prior, design.doses, trial).draw(uniforms)
        return _normal_truth(design.doses, height - slope * self.prior.centre, slope, sd)

    def truth_from_prior(self, design: Design, uniforms: Callable[[int], Floats]) -> Truth:
        intercept, slope = self.prior.draw(uniforms(2))
        sd = np.sqrt(quantile(self.prior.variance, uniforms(1)[:, 0]))
        return _normal_truth(design.doses, intercept, slope, sd)

    def swept_question(self, outcome: Outcome) -> Question[Self]:
        """Vary the tolerance for the most severe response."""
        tolerance = self.tolerance
        *milder, last = tolerance.tolerances or (tolerance.curve[2],)

        def answer(text: str) -> Tolerance:
            limit = parse_probability(text)
            if tolerance.is_steps:
                return replace(tolerance, tolerances=(*milder, limit))
            return replace(tolerance, floor=limit)

        question = Question(f"Tolerance at {outcome.describe(tolerance.range[1])}", format_percent(last), answer)
        return question.then(self._with_tolerance)

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        questions = tolerance_questions(self.objective(outcome).measurement, self.tolerance)
        return [*(question.then(self._with_tolerance) for question in questions), self.selection_question()]

    def target_figure(self, outcome: Outcome) -> EditableFigure[Self]:
        figure = tolerance_figure(self.objective(outcome).measurement, self.tolerance)
        return EditableFigure(figure, lambda handle, x, y: self._with_tolerance(dragged(self.tolerance, handle, x, y)))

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
            highest_mean = float(self.tolerance.highest_mean(np.array(sd))[0])
            ends = ((doses.values[0], highest_mean - 1.5 * sd), (doses.values[-1], highest_mean + sd))
            guesses = [Guess(dose, best, best + 2 * HIGH_GUESS_SDS * sd) for dose, best in ends][: len(doses.values)]
        line = line_through(doses, guesses, lambda values: values)
        return replace(self, prior=ContinuousPrior(**line._asdict(), variance=InverseGamma(2, rounded(sd**2))))

    def describe(self, design: Design) -> Description:
        details = [
            "The response is normal, with a mean that is a rising line in x.",
            str(self.prior),
            f"The variance has the prior {self.prior.variance}.",
        ]
        if not self.tolerance.is_steps:
            details.insert(0, f"The tolerance curve has the power {format_number(self.tolerance.curve[3])}.")
        return Description(
            lead="Doses are chosen by the overall MTD of Ye et al. (2021).",
            introduction="A tolerance gives, for each value of the response, the largest acceptable probability of "
            "exceeding it. The overall MTD is the highest dose that meets all of these at once. After each cohort "
            "the posterior is computed anew from all evaluated patients.",
            references=[papers.YE_ET_AL],
            details=details,
        )

    def cautions(self, design: Design) -> list[str]:
        if self.tolerance == _FOR_QTC and "qt" not in self.objective(design.outcome).measurement.name.lower():
            return [
                "The tolerance is still the template's, for a QTc change in ms. "
                "Set your own under Design > Target, or name the measurement QTc."
            ]
        cautions = []
        strictest = 1.0
        for response, limit in self.tolerance.steps:
            if strictest <= limit < 1:
                where = design.outcome.describe(response)
                cautions.append(
                    f"The tolerance at {where} can never bind, because one at a lower response is as strict."
                )
            strictest = min(strictest, limit)
        return cautions

    def explain(self, design: Design, summary: PosteriorSummary, dose: int, *, is_final: bool) -> str:
        assert isinstance(summary, ContinuousSummary) and summary.mtd_x is not None
        binding = f"responses of {design.outcome.describe(rounded(summary.binding))} or more"
        return self.objective(design.outcome).why_chosen(design.doses, summary.mtd_x, binding)

    def figures(self, design: Design, summary: PosteriorSummary) -> dict[str, dict[str, CaptionedFigure]]:
        assert isinstance(summary, ContinuousSummary)
        measurement = self.objective(design.outcome).measurement
        return {"Exceedance": {"": exceedance_figure(design.doses, measurement, self.tolerance, summary)}}

    def _with_tolerance(self, tolerance: Tolerance) -> Self:
        return replace(self, tolerance=tolerance)


def _normal_truth(doses: Doses, intercept: Floats, slope: Floats, sd: Floats) -> NormalTruth:
    return NormalTruth(intercept[:, None] + slope[:, None] * doses.model_x, intercept, slope, sd)
