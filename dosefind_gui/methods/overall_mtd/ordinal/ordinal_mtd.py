"""The settings of an ordinal overall-MTD design."""

import math
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.distributions import Exponential, Lognormal, Normal
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.guesses import Guess
from dosefind_gui.design.outcomes import Graded, Outcome, Toxicity
from dosefind_gui.design.scale import Scale
from dosefind_gui.methods import papers
from dosefind_gui.methods.contract import Design, OutcomeKind, Template
from dosefind_gui.methods.fit import BatchFit, FitOptions, PosteriorSummary
from dosefind_gui.methods.line_prior import (
    WIDE_LINE,
    LinePrior,
    default_guesses,
    line_questions,
    line_through,
    require_probabilities,
)
from dosefind_gui.methods.monitoring import ORDINAL_SEED
from dosefind_gui.methods.overall_mtd.base import OverallMtd
from dosefind_gui.methods.overall_mtd.ordinal.figures import (
    OrdinalSummary,
    idle_levels,
    mtds_figure,
    tolerances_figure,
)
from dosefind_gui.methods.priors import quantile
from dosefind_gui.methods.questions import EditableFigure, Question
from dosefind_gui.numerics import normal
from dosefind_gui.numerics.arrays import Bools, Floats, Ints
from dosefind_gui.support.figure import Axis, CaptionedFigure
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_percent, join_words, parse_probability, quoted, rounded
from dosefind_gui.trial.batch import TrialBatch
from dosefind_gui.trial.truth import WELL_OVER, GradedTruth, TrueOptimum, Truth

_USUAL_GAP = Lognormal(-0.5, 0.5)
_USUAL_TOLERANCES = {3: 0.3, 4: 0.1, 5: 0.01}  # by grade


class OrdinalPrior(LinePrior, frozen=True, kw_only=True):
    cutpoint_gap: Exponential | Lognormal | Normal


class OrdinalMtd(OverallMtd, frozen=True, kw_only=True, tag="overall-mtd"):
    """`tolerances` has, for each level, the most that P(this level or worse) may be."""

    trials_per_chunk: ClassVar[int] = 100
    simulated_precision: ClassVar[str] = (
        "A simulated fit takes 300 or 1,800 draws, and stops once its dose is clear. A live fit takes 40,000 or more."
    )

    tolerances: tuple[float, ...]
    prior: OrdinalPrior

    def __post_init__(self) -> None:
        usable = all(1e-6 <= tolerance <= 1 for tolerance in self.tolerances)
        require(usable, "A tolerance must be above 0 and at most 1 (100%).", "tolerances")
        require(min(self.tolerances, default=1) < 1, "At least one level needs a tolerance below 100%.", "tolerances")

    @classmethod
    def templates(cls) -> tuple[Template, ...]:
        prior = OrdinalPrior(**WIDE_LINE._asdict(), cutpoint_gap=_USUAL_GAP)
        when = (
            "Use it when one toxicity limits the dose, and its worse grades are less acceptable than its milder ones. "
            "The physicians give a tolerance for each grade, and no weights."
        )
        return (Template(cls(tolerances=(0.3,), prior=prior, selection="below"), (OutcomeKind.ONE_GRADED,), when),)

    @property
    def title(self) -> str:
        return "Overall MTD for a graded toxicity"

    @property
    def guessed_level(self) -> int:
        """The mildest level with a limit."""
        return next(level for level, tolerance in enumerate(self.tolerances, start=1) if tolerance < 1)

    def check(self, doses: Doses, outcome: Outcome) -> None:
        cause = "Tolerances per level need a graded outcome."
        require(isinstance(outcome, Graded), cause, "outcome.kind")
        assert isinstance(outcome, Graded)
        cause = f"The overall MTD takes one toxicity, but there are {len(outcome.toxicities)}. Remove the others."
        require(len(outcome.toxicities) == 1, cause, "outcome.toxicities")
        cause = f"There are {len(self.tolerances)} tolerances, but {outcome.level_counts[0]} levels."
        require(outcome.level_counts == (len(self.tolerances),), cause, "method.tolerances")

    def fit(self, design: Design, trials: TrialBatch, options: FitOptions) -> BatchFit:
        # Imported late, so that the window is on screen before numba loads.
        from dosefind_gui.methods.overall_mtd.ordinal.fitting import fit_trials

        return fit_trials(self, design, trials, options)

    @property
    def seed_in_use(self) -> int:
        return ORDINAL_SEED

    def scores(self, outcome: Outcome, trials: TrialBatch) -> Floats:
        return trials.observed[:, :, 0].astype(float)

    def excess(self, outcome: Outcome, trials: TrialBatch, group: Bools, fit: BatchFit) -> Floats:
        """At the level that comes nearest to breaking its tolerance."""
        excesses = [
            (group & (trials.observed[:, :, 0] >= level)).sum(axis=1) - tolerance * group.sum(axis=1)
            for level, tolerance in enumerate(self.tolerances, start=1)
            if tolerance < 1
        ]
        return np.sign(np.max(excesses, axis=0).round(9))

    def possible_cohorts(self, design: Design) -> dict[str, Sequence[Any]]:
        size, toxicity = design.conduct.cohort_size, design.graded.toxicities[0]
        cohorts: dict[str, Sequence[Any]] = {"No toxicity": [(0,)] * size}
        for level, label in enumerate(toxicity.levels, start=1):
            for number in sorted({1, (size + 1) // 2, size}):
                cohorts[f"{label} in {number} of {size}"] = [(level,)] * number + [(0,)] * (size - number)
        return cohorts

    def predictive(self, design: Design, trial: TrialBatch, uniforms: Floats) -> Truth:
        from dosefind_gui.methods.overall_mtd.ordinal.fitting import posterior_truth  # late, as in `fit`

        return posterior_truth(self, design, trial, len(uniforms))

    def group_cohorts(self, design: Design, summary: PosteriorSummary, cohorts: TrialBatch) -> tuple[Ints, list[str]]:
        """By the worst level, and how many have it."""
        levels, labels = cohorts.observed[:, :, 0], design.graded.toxicities[0].levels
        worst, size = levels.max(axis=1), levels.shape[1]
        names = [f"Worst: {label} in {number} of {size}" for label in labels for number in range(1, size + 1)]
        return np.where(worst, (worst - 1) * size + (levels == worst[:, None]).sum(axis=1), 0), ["No toxicity", *names]

    def optimum(self, design: Design, truth: Truth) -> TrueOptimum:
        """A level's true MTD is where its probit, taken as straight between doses, reaches the tolerance."""
        assert isinstance(truth, GradedTruth)
        risks, tolerances = truth.at_least[:, :, 0], np.array(self.tolerances)
        x = np.concatenate([[-np.inf], design.doses.model_x, [np.inf]])
        excess = normal.quantile(risks.clip(1e-4, 1 - 1e-4)) - normal.quantile(tolerances.clip(max=1 - 1e-5))
        excess = np.pad(excess.round(9), ((0, 0), (1, 1), (0, 0)), constant_values=((0, 0), (-1, 1), (0, 0)))
        over = (excess > 0).argmax(axis=1)
        under, above = (np.take_along_axis(excess, at[:, None], 1)[:, 0] for at in (over - 1, over))
        with np.errstate(invalid="ignore"):
            between = x[over - 1] + (x[over] - x[over - 1]) * under / (under - above)
        mtds = np.where(over == 1, -np.inf, np.where(over == len(x) - 1, np.inf, between))
        binding = np.lexsort((-excess[:, 1:-1].mean(axis=1), mtds))[:, 0]
        too_toxic = (risks[:, 0] > WELL_OVER * tolerances).any(axis=1)
        name = f"P({design.graded.toxicities[0].or_worse(int(binding[0]) + 1)})"
        curve, mtd_x = risks[np.arange(len(risks)), :, binding], mtds.min(axis=1)
        return TrueOptimum(
            name, curve, tolerances[binding], self.dose_for(design.doses, mtd_x.round(9)), too_toxic, mtd_x
        )

    def truth_from_prior(self, design: Design, uniforms: Callable[[int], Floats]) -> Truth:
        intercept, slope = self.prior.draw(uniforms(2))
        gaps = quantile(self.prior.cutpoint_gap, uniforms(len(self.tolerances)))
        line = intercept[:, None] + slope[:, None] * design.doses.model_x
        cutpoints = gaps.cumsum(axis=1) - gaps[:, :1]
        return GradedTruth(normal.cdf(line[:, :, None, None] - cutpoints[:, None, None]), np.ones((1, 1, 1)))

    def toxic(self, outcome: Outcome, trials: TrialBatch) -> Bools:
        return trials.observed[:, :, 0] >= self.guessed_level

    def toxic_name(self, outcome: Outcome) -> str:
        return f"Patients with {quoted(self._toxicity(outcome).or_worse(self.guessed_level))}"

    def target_setting(self, outcome: Outcome) -> Question[Self]:
        return self.target_questions(outcome)[self.guessed_level - 1]

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        toxicity = self._toxicity(outcome)

        def question(level: int) -> Question[Self]:
            tolerance, last = self.tolerances[level - 1], level == len(self.tolerances)
            return Question(
                toxicity.or_worse(level) + ", at most",
                format_percent(tolerance) if tolerance < 1 else "",
                lambda text: self._with_tolerance(level - 1, parse_probability(text) if text else 1.0),
                hint="Of 100 patients at the right dose, how many may have each level, or a worse one?" * last,
                when_blank="no limit",
            )

        return [*map(question, range(1, len(self.tolerances) + 1)), self.selection_question()]

    def target_figure(self, outcome: Outcome) -> EditableFigure[Self]:
        captioned = tolerances_figure(self._toxicity(outcome), self.tolerances)
        return EditableFigure(
            captioned, lambda index, _, y: self._with_tolerance(index, min(max(round(y, 2), 0.01), 1.0))
        )

    def prior_questions(self, doses: Doses) -> list[Question[Self]]:
        positive = (Normal, Exponential, Lognormal)
        return line_questions(
            self.prior,
            lambda prior: replace(self, prior=prior),
            intercept=(Normal,),
            slope=positive,
            cutpoint_gap=positive,
        )

    def guessed(self, outcome: Outcome) -> str:
        return f"risk of {quoted(self._toxicity(outcome).or_worse(self.guessed_level))}"

    def guessed_summary(self, design: Design, summary: PosteriorSummary) -> PosteriorSummary:
        assert isinstance(summary, OrdinalSummary)
        return summary.at_level(design.graded.toxicities[0], self.tolerances, self.guessed_level)

    def calibrated(self, doses: Doses, outcome: Outcome, guesses: Sequence[Guess]) -> Self:
        require_probabilities(guesses)
        gaps = self.guessed_level - 1
        guesses = guesses if len(guesses) > 1 else default_guesses(doses, self.tolerances[gaps])
        line = line_through(doses, guesses, normal.quantile)
        # The guessed level's curve lies some gaps below the line, and shares in their uncertainty.
        gap = _USUAL_GAP.centre * math.exp(_USUAL_GAP.sd**2 / 2)
        variance = max(line.intercept.sd**2 - gaps * gap**2 * math.expm1(_USUAL_GAP.sd**2), line.intercept.sd**2 / 4)
        intercept = Normal(rounded(line.intercept.mean + gaps * gap, 4), rounded(variance**0.5))
        return replace(
            self, prior=OrdinalPrior(**line._replace(intercept=intercept)._asdict(), cutpoint_gap=_USUAL_GAP)
        )

    def adapted(self, outcome: Outcome, sources: Sequence[Sequence[int]] = ()) -> Self:
        """Merged levels keep the stricter tolerance."""
        if not isinstance(outcome, Graded) or len(outcome.toxicities) != 1:
            return self
        if outcome.level_counts[0] == len(self.tolerances):
            return self
        if max((old for own in sources for old in own), default=99) <= len(self.tolerances):
            kept = tuple(min((self.tolerances[old - 1] for old in own), default=1.0) for own in sources)
            if min(kept) < 1:
                return replace(self, tolerances=kept)
        return replace(self, tolerances=_usual_tolerances(outcome.toxicities[0]))

    def scale(self, outcome: Outcome) -> Scale:
        return Scale("risk", "Binding level")

    def score_axis(self, outcome: Outcome) -> Axis:
        toxicity = self._toxicity(outcome)
        ticks = [(float(level), toxicity.label(level)[:14]) for level in range(len(toxicity.levels) + 1)]
        return Axis(toxicity.name, ticks, (0, len(toxicity.levels)))

    def observations(self, outcome: Outcome, trials: TrialBatch, summary: PosteriorSummary) -> Floats:
        assert isinstance(summary, OrdinalSummary)
        return (self.scores(outcome, trials) >= summary.binding).astype(float)

    def aim(self, outcome: Outcome) -> str:
        toxicity = self._toxicity(outcome)
        limits = (
            f"{format_percent(tolerance)} have {quoted(toxicity.or_worse(level))}"
            for level, tolerance in enumerate(self.tolerances, start=1)
            if tolerance < 1
        )
        return f"{self.sought} at which at most {join_words(limits)}."

    def introduce(self, design: Design) -> str:
        return (
            "Doses are chosen by the overall MTD of Yang and Ye (2012). Each level of the toxicity has a tolerance: "
            "the largest acceptable probability of that level or worse. Each level therefore has an MTD of its own, "
            "and the overall MTD is the lowest of these. The model is P(level or worse) = Φ(intercept + slope × x − "
            "cutpoint). After each cohort the posterior is sampled anew from all evaluated patients."
        )

    @property
    def references(self) -> tuple[str, ...]:
        return (papers.YANG_YE,)

    def describe(self, design: Design) -> list[str]:
        return [
            "The probit of P(level or worse) is a rising line in x, less the level's cutpoint.",
            str(self.prior),
            f"The first cutpoint is 0, and each gap to the next has the prior {self.prior.cutpoint_gap}.",
        ]

    def cautions(self, design: Design) -> list[str]:
        toxicity = self._toxicity(design.outcome)
        return [
            f"The tolerance for {quoted(toxicity.label(level))} can never bind, because that for "
            f"{quoted(toxicity.or_worse(milder))} is as strict or stricter."
            for level, milder in idle_levels(self.tolerances).items()
        ]

    def justify(self, design: Design, summary: PosteriorSummary, dose: int) -> str:
        assert isinstance(summary, OrdinalSummary) and summary.mtd_x is not None
        level = quoted(design.graded.toxicities[0].or_worse(summary.binding))
        unseen = ""
        if summary.binding_is_unseen:
            unseen = " No evaluated patient has had that level yet, so its risk rests largely on the prior."
        return self.verdict(design.doses, summary.mtd_x, f"{level} (at most {format_percent(summary.target)})") + unseen

    def figures(self, design: Design, summary: PosteriorSummary) -> dict[str, dict[str, CaptionedFigure]]:
        assert isinstance(summary, OrdinalSummary)
        return {"By level": {"": mtds_figure(design.doses, design.graded.toxicities[0], self.tolerances, summary)}}

    def _with_tolerance(self, index: int, tolerance: float) -> Self:
        return replace(self, tolerances=(*self.tolerances[:index], tolerance, *self.tolerances[index + 1 :]))

    @staticmethod
    def _toxicity(outcome: Outcome) -> Toxicity:
        assert isinstance(outcome, Graded)
        return outcome.toxicities[0]


def _usual_tolerances(toxicity: Toxicity) -> tuple[float, ...]:
    """By grade; where no grade is 3 or more, the worst two levels stand for grades 3 and 4."""
    if max(toxicity.grades or (0,)) >= 3:
        return tuple(_USUAL_TOLERANCES.get(grade, 1.0) for grade in toxicity.grades or ())
    count = len(toxicity.levels)
    return (*[1.0] * (count - 2), *(_USUAL_TOLERANCES[3], _USUAL_TOLERANCES[4])[:count])
