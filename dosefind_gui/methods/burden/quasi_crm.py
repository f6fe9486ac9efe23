"""The quasi-CRM (Yuan, Chappell and Bailey 2007): the CRM on scores that lie between 0 and 1."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.distributions import Beta, Exponential, Lognormal
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.guesses import Guess
from dosefind_gui.design.outcomes import Graded, Outcome
from dosefind_gui.methods import papers
from dosefind_gui.methods.abilities import FollowsGuesses
from dosefind_gui.methods.burden.base import BurdenMethod
from dosefind_gui.methods.burden.objective import ExpectedBurden, target_burden, worst_burden
from dosefind_gui.methods.contract import Description, Design, Method, OutcomeKind, Template, Traits
from dosefind_gui.methods.dlt_counts import DltCounts, tally
from dosefind_gui.methods.dlt_models.base import estimate_questions, estimate_sentence
from dosefind_gui.methods.dlt_models.criterion import EstimateKind
from dosefind_gui.methods.dlt_models.crm.crm import USUAL_SD, Crm
from dosefind_gui.methods.dlt_models.crm.curves import check_skeleton, parse_skeleton, skeleton_in_words
from dosefind_gui.methods.dlt_models.crm.questions import prior_question
from dosefind_gui.methods.dlt_models.fitting import draw_rates, fit_dlts
from dosefind_gui.methods.fit import BatchFit, Curve, FitOptions, PosteriorSummary
from dosefind_gui.methods.questions import EditableFigure, Question
from dosefind_gui.methods.selection import Selection
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.numerics.roots import bisect
from dosefind_gui.support.figure import Axis, CaptionedFigure, Figure, Series
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_number
from dosefind_gui.trial.batch import TrialBatch
from dosefind_gui.trial.truth import GradedTruth, Truth


class QuasiCrm(BurdenMethod, FollowsGuesses, frozen=True, kw_only=True, tag="quasi-crm"):
    """A score is a burden over the worst possible one. The skeleton is of scores; the target is a burden."""

    skeleton: tuple[float, ...] | None = None
    prior: Lognormal | Exponential | Beta
    estimate: EstimateKind = "posterior-mean"
    selection: Selection = "nearest"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_skeleton(self.skeleton or (), "skeleton")

    @classmethod
    def templates(cls) -> tuple[Template, ...]:
        when = "The CRM on each patient's weighted score. It uses the grades, but fits one curve to their sum."
        outcomes = (OutcomeKind.ONE_GRADED, OutcomeKind.SEVERAL_GRADED)
        return (Template(cls(prior=Lognormal(0, USUAL_SD)), outcomes, when, is_comparator=True),)

    @property
    def title(self) -> str:
        return "Quasi-CRM"

    @property
    def traits(self) -> Traits:
        traits = Traits(manual_page="comparators.md", trials_per_chunk=5000, uses_weights=True, uses_dose_scale=False)
        return traits._replace(fits_any_doses=self.skeleton is None)

    def objective(self, outcome: Outcome) -> ExpectedBurden:
        return ExpectedBurden(outcome, self.target, self.selection)

    def check(self, doses: Doses, outcome: Outcome) -> None:
        super().check(doses, outcome)
        require(worst_burden(outcome) > 0, "At least one weight must be above 0.", "outcome.toxicities")
        if self.target is not None:
            self._crm(outcome).gains(doses)

    def check_ready(self, outcome: Outcome) -> None:
        require(self.target is not None, "The design has no target burden yet.", "method.target")

    def fit(self, design: Design, trials: TrialBatch, options: FitOptions) -> BatchFit:
        crm = self._crm(design.outcome)
        worst = worst_burden(design.outcome)
        conduct = design.conduct
        if conduct.stop_if_lowest_too_toxic and conduct.safety_limit:
            stop = replace(conduct.stop_if_lowest_too_toxic, limit=min(conduct.safety_limit / worst, 1 - 1e-12))
            conduct = replace(conduct, stop_if_lowest_too_toxic=stop)
        fit = fit_dlts(conduct, crm.model(design.doses), crm.criterion(), _summed_scores(design, trials), options)
        target = self.objective(design.outcome).target
        return dataclasses.replace(
            fit,
            estimates=worst * fit.estimates,
            target=worst * fit.target,
            interval_width=worst * fit.interval_width,
            summaries=tuple(_in_burdens(summary, worst, target) for summary in fit.summaries),
        )

    def truth_from_posterior(self, design: Design, trial: TrialBatch, uniforms: Floats) -> Truth:
        model = self._crm(design.outcome).model(design.doses)
        return _levels_with_means(design.graded, draw_rates(model, _summed_scores(design, trial), uniforms[:, 0]))

    def truth_from_prior(self, design: Design, uniforms: Callable[[int], Floats]) -> Truth:
        model = self._crm(design.outcome).model(design.doses)
        return _levels_with_means(design.graded, model.draw(uniforms(2)))

    def carry_over_from(self, previous: Method, outcome: Outcome) -> Self:
        return replace(self, target=target_burden(previous.objective(outcome)))

    def calibrated(self, doses: Doses, outcome: Outcome, guesses: Sequence[Guess]) -> Self:
        if len(guesses) < 2 or not isinstance(outcome, Graded) or not outcome.has_weights:
            return replace(self, skeleton=None, prior=Lognormal(0, USUAL_SD))
        worst = worst_burden(outcome)
        cause = f"A guess must lie between 0 and the worst possible burden, {format_number(worst)}."
        require(all(guess.best > 0 and guess.high < worst for guess in guesses), cause)
        scores = [Guess(guess.dose, guess.best / worst, guess.high / worst) for guess in guesses]
        crm = Crm.on_skeleton(0.5).calibrated(doses, outcome, scores)
        return replace(self, skeleton=crm.skeleton, prior=crm.prior)

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        return [*super().target_questions(outcome), *estimate_questions(self)]

    def target_figure(self, outcome: Outcome) -> EditableFigure[Self]:
        levels = [
            (toxicity.describe(level), weight)
            for toxicity in outcome.graded_toxicities
            for level, weight in enumerate(toxicity.weights or (), start=1)
        ]
        names, weights = zip(*sorted(levels, key=lambda level: level[1]), strict=True)
        rows = np.arange(len(names), dtype=float)
        drawn = [Series("Weight", weights, rows, "series-0", None, marker="circle", marker_size=11, tips=names)]
        if self.target:
            label = f"Target {format_number(self.target)}"
            drawn.append(Series(label, [self.target] * 2, [-0.5, len(rows) - 0.5], "text", "dashed", 1.3))
        figure = Figure(Axis("Burden", from_zero=True), Axis("", list(zip(rows.tolist(), names, strict=True))), drawn)
        caption = "The target is a mean over patients, of whom many have no toxicity."
        return EditableFigure(CaptionedFigure(figure, caption))

    def prior_questions(self, doses: Doses) -> list[Question[Self]]:
        skeleton = Question(
            "Skeleton",
            ", ".join(map(format_number, self.skeleton or ())),
            lambda text: replace(self, skeleton=parse_skeleton(text) or None),
            hint="The expected burden at each dose, as a share of the worst possible.",
            when_blank="calibrated",
            fixes_prior=True,
        )
        return [skeleton, prior_question(self)]

    def describe(self, design: Design) -> Description:
        skeleton = skeleton_in_words(self._crm(design.outcome).skeleton_in_use(design.doses))
        worst = format_number(worst_burden(design.outcome))
        return Description(
            lead="Doses are chosen by the quasi-CRM (Yuan, Chappell and Bailey 2007).",
            introduction="A patient's burden is the sum of the weights of their toxicities. Its share of the worst "
            "possible burden enters the likelihood of a DLT as a fractional event.",
            references=[papers.YUAN_CHAPPELL_BAILEY],
            details=[
                f"The expected burden, as a share of {worst}, follows the power curve.",
                f"Its skeleton is {skeleton}, and its parameter has the prior {self.prior}.",
                estimate_sentence(self.estimate, "expected burden"),
            ],
        )

    def _crm(self, outcome: Outcome) -> Crm:
        """Return the CRM that is run on the scores."""
        worst = worst_burden(outcome)
        share = self.objective(outcome).target / worst
        cause = f"The target must lie between 0 and the worst possible burden, {format_number(worst)}."
        require(0.001 <= share <= 0.999, cause, "method.target")
        crm = Crm.on_skeleton(share, self.skeleton)
        return replace(crm, prior=self.prior, estimate=self.estimate, selection=self.selection)


def _summed_scores(design: Design, trials: TrialBatch) -> DltCounts:
    """Return the data with each patient's score as a fraction of a DLT."""
    doses = len(design.doses.values)
    scores = design.objective.scores(trials) / worst_burden(design.outcome)
    without_dlt = tally(trials.dose, (1 - scores) * trials.evaluated, doses)
    with_dlt = tally(trials.dose, scores * trials.evaluated, doses)
    return DltCounts.complete(np.hstack([without_dlt, with_dlt]), np.arange(len(trials)))


def _in_burdens(summary: PosteriorSummary, worst: float, target: float) -> PosteriorSummary:
    scores = summary.curve
    curve = Curve("expected burden", worst * scores.mean, worst * scores.lower, worst * scores.upper)
    return dataclasses.replace(summary, curve=curve, target=target, target_label=f"Target {format_number(target)}")


def _levels_with_means(outcome: Graded, mean_scores: Floats) -> Truth:
    """The model gives only a mean score, so give the levels the most even probabilities that have that mean."""
    level_scores = [np.array((0.0, *weights)) / worst_burden(outcome) for weights in outcome.weights()]

    def probabilities(scores: Floats, tilt: Floats) -> Floats:
        odds = np.exp(tilt[..., None] * scores - np.maximum(tilt[..., None] * scores[-1], 0))
        return odds / odds.sum(axis=-1, keepdims=True)

    def excess(position: Floats) -> Floats:
        means = [probabilities(scores, np.sinh(position)) @ scores for scores in level_scores]
        return np.sum(means, axis=0) - mean_scores

    tilt = np.sinh(bisect(excess, np.full(mean_scores.shape, -10.0), 10, steps=22))
    at_least = np.zeros((*mean_scores.shape, len(level_scores), max(outcome.level_counts)))
    for index, scores in enumerate(level_scores):
        from_the_worst = probabilities(scores, tilt)[..., :0:-1]
        at_least[:, :, index, : len(scores) - 1] = from_the_worst.cumsum(axis=-1)[..., ::-1]
    return GradedTruth(at_least, np.eye(len(level_scores))[None])
