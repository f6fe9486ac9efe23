"""The quasi-CRM (Yuan, Chappell and Bailey 2007): the CRM on scores that lie between 0 and 1."""

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from typing import ClassVar, Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.distributions import Beta, Exponential, Lognormal
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.guesses import Guess
from dosefind_gui.design.outcomes import Graded, Outcome
from dosefind_gui.methods import papers
from dosefind_gui.methods.burden.base import BurdenMethod, worst_burden
from dosefind_gui.methods.contract import Design, Method, OutcomeKind, Template
from dosefind_gui.methods.dlt_models.base import ESTIMATE_SENTENCES, estimate_questions
from dosefind_gui.methods.dlt_models.crm.crm import USUAL_SD, Crm
from dosefind_gui.methods.dlt_models.crm.curves import check_skeleton, parse_skeleton, skeleton_in_words
from dosefind_gui.methods.dlt_models.crm.questions import prior_question
from dosefind_gui.methods.dlt_models.fitting import DltCounts, Estimate, draw_rates, fit_dlts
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


class QuasiCrm(BurdenMethod, frozen=True, kw_only=True, tag="quasi-crm"):
    """A score is a burden over the worst possible one. The skeleton is of scores; the target is a burden."""

    manual_page: ClassVar[str] = "comparators.md"
    trials_per_chunk: ClassVar[int] = 5000

    skeleton: tuple[float, ...] | None = None
    prior: Lognormal | Exponential | Beta
    estimate: Estimate = "posterior-mean"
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
    def sought(self) -> Selection:
        return self.selection

    @property
    def uses_dose_scale(self) -> bool:
        return False

    def check(self, doses: Doses, outcome: Outcome) -> None:
        super().check(doses, outcome)
        require(worst_burden(outcome) > 0, "At least one weight must be above 0.", "outcome.toxicities")
        if self.target is not None:
            self._crm(outcome).gains(doses)

    def check_ready(self, outcome: Outcome) -> None:
        require(self.target is not None, "The design has no target burden yet.", "method.target")

    def fit(self, design: Design, trials: TrialBatch, options: FitOptions) -> BatchFit:
        crm, worst, conduct = self._crm(design.outcome), worst_burden(design.outcome), design.conduct
        if conduct.stop_if_lowest_too_toxic and conduct.safety_limit:
            stop = replace(conduct.stop_if_lowest_too_toxic, limit=min(conduct.safety_limit / worst, 1 - 1e-12))
            conduct = replace(conduct, stop_if_lowest_too_toxic=stop)
        fit = fit_dlts(conduct, crm.model(design.doses), crm.criterion(), self._evidence(design, trials), options)
        scaled = {key: worst * getattr(fit, key) for key in ("estimates", "target", "width")}
        return dataclasses.replace(
            fit, **scaled, summaries=tuple(self._in_burdens(one, worst) for one in fit.summaries)
        )

    def predictive(self, design: Design, trial: TrialBatch, uniforms: Floats) -> Truth:
        model = self._crm(design.outcome).model(design.doses)
        return _levels_with_means(design.graded, draw_rates(model, self._evidence(design, trial), uniforms[:, 0]))

    def truth_from_prior(self, design: Design, uniforms: Callable[[int], Floats]) -> Truth:
        return _levels_with_means(design.graded, self._crm(design.outcome).model(design.doses).draw(uniforms(2)))

    def carry_over_from(self, previous: Method) -> Self:
        return replace(self, target=previous.aimed_burden)

    def calibrated(self, doses: Doses, outcome: Outcome, guesses: Sequence[Guess]) -> Self:
        if len(guesses) < 2 or not isinstance(outcome, Graded) or not all(one.weights for one in outcome.toxicities):
            return replace(self, skeleton=None, prior=Lognormal(0, USUAL_SD))
        worst = worst_burden(outcome)
        cause = f"A guess must lie between 0 and the worst possible burden, {format_number(worst)}."
        require(all(guess.best > 0 and guess.high < worst for guess in guesses), cause)
        scores = [Guess(guess.dose, guess.best / worst, guess.high / worst) for guess in guesses]
        crm = Crm.on_skeleton(0.5).calibrated(doses, outcome, scores)
        return replace(self, skeleton=crm.skeleton, prior=crm.prior)

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        return [self.target_setting(outcome), *estimate_questions(self)]

    def target_figure(self, outcome: Outcome) -> EditableFigure[Self]:
        assert isinstance(outcome, Graded)
        levels = [(one.describe(k), w) for one in outcome.toxicities for k, w in enumerate(one.weights or (), start=1)]
        names, weights = zip(*sorted(levels, key=lambda level: level[1]), strict=True)
        rows = np.arange(len(names), dtype=float)
        drawn = [Series("Weight", weights, rows, "series-0", None, marker="circle", marker_size=11, tips=names)]
        if self.target:
            drawn.append(
                Series(
                    f"Target {format_number(self.target)}",
                    [self.target] * 2,
                    [-0.5, len(rows) - 0.5],
                    "text",
                    "dashed",
                    1.3,
                )
            )
        figure = Figure(Axis("Burden", from_zero=True), Axis("", list(zip(rows.tolist(), names, strict=True))), drawn)
        return EditableFigure(
            CaptionedFigure(figure, "The target is a mean over patients, of whom many have no toxicity.")
        )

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

    def aim(self, outcome: Outcome) -> str:
        return super().aim(outcome) if self.target else "It needs a target burden."

    def introduce(self, design: Design) -> str:
        return (
            "Doses are chosen by the quasi-CRM (Yuan, Chappell and Bailey 2007). A patient's burden is the sum of the "
            "weights of their toxicities. Its share of the worst possible burden enters the likelihood of a DLT as a "
            "fractional event."
        )

    @property
    def references(self) -> tuple[str, ...]:
        return (papers.YUAN_CHAPPELL_BAILEY,)

    def describe(self, design: Design) -> list[str]:
        skeleton = skeleton_in_words(self._crm(design.outcome).skeleton_in_use(design.doses))
        return [
            f"The expected burden, as a share of {format_number(worst_burden(design.outcome))}, "
            "follows the power curve.",
            f"Its skeleton is {skeleton}, and its parameter has the prior {self.prior}.",
            ESTIMATE_SENTENCES[self.estimate].replace("its rate", "its expected burden"),
        ]

    def _crm(self, outcome: Outcome) -> Crm:
        share = self.target_score / worst_burden(outcome)
        cause = f"The target must lie between 0 and the worst possible burden, {format_number(worst_burden(outcome))}."
        require(0.001 <= share <= 0.999, cause, "method.target")
        crm = Crm.on_skeleton(share, self.skeleton)
        return replace(crm, prior=self.prior, estimate=self.estimate, selection=self.selection)

    def _evidence(self, design: Design, trials: TrialBatch) -> DltCounts:
        count, scores = len(design.doses.values), self.scores(design.outcome, trials) / worst_burden(design.outcome)
        cells, size = (trials.dose + count * np.arange(len(trials))[:, None]).ravel(), count * len(trials)
        sums = (
            np.bincount(cells, (own * trials.evaluated).ravel(), size).reshape(-1, count)
            for own in (1 - scores, scores)
        )
        return DltCounts.complete(np.hstack(list(sums)).astype(float), np.arange(len(trials)))

    def _in_burdens(self, summary: PosteriorSummary, worst: float) -> PosteriorSummary:
        own = summary.curve
        curve = Curve("expected burden", worst * own.mean, worst * own.lower, worst * own.upper)
        return dataclasses.replace(
            summary, curve=curve, target=self.target_score, target_label=f"Target {format_number(self.target_score)}"
        )


def _levels_with_means(outcome: Graded, scores: Floats) -> Truth:
    """The model gives only a mean score, so the levels get the most even probabilities that have that mean."""
    weights = [np.array((0.0, *own)) / worst_burden(outcome) for own in outcome.weights()]

    def chances(tilt: Floats) -> Iterator[Floats]:
        for own in weights:
            odds = np.exp(tilt[..., None] * own - np.maximum(tilt[..., None] * own[-1], 0))
            yield odds / odds.sum(axis=-1, keepdims=True)

    def excess(position: Floats) -> Floats:
        return (
            np.sum([own @ values for own, values in zip(chances(np.sinh(position)), weights, strict=True)], axis=0)
            - scores
        )

    at_least = np.zeros((*scores.shape, len(weights), max(outcome.level_counts)))
    for j, own in enumerate(chances(np.sinh(bisect(excess, np.full(scores.shape, -10.0), 10, steps=22)))):
        at_least[:, :, j, : own.shape[-1] - 1] = own[..., :0:-1].cumsum(axis=-1)[..., ::-1]
    return GradedTruth(at_least, np.eye(len(weights))[None])
