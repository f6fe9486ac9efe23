"""The overall MTD for one graded toxicity (Yang and Ye 2012)."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.distributions import Exponential, Lognormal, Normal
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.guesses import Guess
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.design.toxicity import Toxicity
from dosefind_gui.methods import papers
from dosefind_gui.methods.abilities import FollowsLevels
from dosefind_gui.methods.contract import Description, Design, OutcomeKind, Template, Traits
from dosefind_gui.methods.fit import BatchFit, FitOptions, PosteriorSummary
from dosefind_gui.methods.late_onset import LateOnset, Tite, graded_late_onset_details, with_late_onset_traits
from dosefind_gui.methods.line_prior import (
    WIDE_LINE,
    default_guesses,
    line_questions,
    line_through,
    require_probabilities,
)
from dosefind_gui.methods.monitoring import ORDINAL_SEED
from dosefind_gui.methods.overall_mtd.base import OverallMtd
from dosefind_gui.methods.overall_mtd.ordinal.figures import OrdinalSummary, idle_levels, mtds_figure, tolerances_figure
from dosefind_gui.methods.overall_mtd.ordinal.objective import LevelTolerances
from dosefind_gui.methods.overall_mtd.ordinal.prior import OrdinalPrior
from dosefind_gui.methods.priors import quantile
from dosefind_gui.methods.questions import EditableFigure, Question
from dosefind_gui.numerics import normal
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.support.figure import CaptionedFigure
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_percent, parse_probability, quoted, rounded
from dosefind_gui.trial.batch import TrialBatch
from dosefind_gui.trial.truth import GradedTruth, Truth

_USUAL_GAP = Lognormal(-0.5, 0.5)
_USUAL_TOLERANCES = {3: 0.3, 4: 0.1, 5: 0.01}  # by grade


class OrdinalMtd(OverallMtd, FollowsLevels, LateOnset, frozen=True, kw_only=True, tag="overall-mtd"):
    """An ordinal probit model. `tolerances` has, for each level, the most that P(this level or worse) may be."""

    tolerances: tuple[float, ...]
    prior: OrdinalPrior
    late_onset: Tite | None = None

    def __post_init__(self) -> None:
        are_usable = all(1e-6 <= tolerance <= 1 for tolerance in self.tolerances)
        require(are_usable, "A tolerance must be above 0 and at most 1 (100%).", "tolerances")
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
    def traits(self) -> Traits:
        traits = Traits(
            manual_page="overall-mtd.md",
            trials_per_chunk=500,
            seed=ORDINAL_SEED,
            simulated_precision="A simulated fit takes 384 weighted draws, or 3,072 if its dose is unclear. "
            "A live fit takes 40,000 or more.",
        )
        return with_late_onset_traits(traits, self.late_onset)

    def check(self, doses: Doses, outcome: Outcome) -> None:
        counts = outcome.level_counts
        require(bool(counts), "Tolerances per level need a graded outcome.", "outcome.kind")
        cause = f"The overall MTD takes one toxicity, but there are {len(counts)}. Remove the others."
        require(len(counts) == 1, cause, "outcome.toxicities")
        cause = f"There are {len(self.tolerances)} tolerances, but {counts[0]} levels."
        require(counts[0] == len(self.tolerances), cause, "method.tolerances")

    def objective(self, outcome: Outcome) -> LevelTolerances:
        return LevelTolerances(outcome, self.selection, self.tolerances)

    def fit(self, design: Design, trials: TrialBatch, options: FitOptions) -> BatchFit:
        # Imported late, so that the window is on screen before numba loads.
        from dosefind_gui.methods.overall_mtd.ordinal.fitting import OrdinalFitter

        return OrdinalFitter(design, self.objective(design.outcome), self.prior).fit(trials, options)

    def truth_from_posterior(self, design: Design, trial: TrialBatch, uniforms: Floats) -> Truth:
        from dosefind_gui.methods.overall_mtd.ordinal.fitting import OrdinalFitter  # late, as in `fit`

        return OrdinalFitter(design, self.objective(design.outcome), self.prior).draw_truths(trial, len(uniforms))

    def truth_from_prior(self, design: Design, uniforms: Callable[[int], Floats]) -> Truth:
        intercept, slope = self.prior.draw(uniforms(2))
        gaps = quantile(self.prior.cutpoint_gap, uniforms(len(self.tolerances)))
        line = intercept[:, None] + slope[:, None] * design.doses.model_x
        cutpoints = gaps.cumsum(axis=1) - gaps[:, :1]
        return GradedTruth(normal.cdf(line[:, :, None, None] - cutpoints[:, None, None]), np.ones((1, 1, 1)))

    def swept_question(self, outcome: Outcome) -> Question[Self]:
        return self.target_questions(outcome)[self.objective(outcome).guessed_level - 1]

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        toxicity = self.objective(outcome).toxicity
        hint = "Of 100 patients at the right dose, how many may have each level, or a worse one?"

        def question(level: int) -> Question[Self]:
            tolerance = self.tolerances[level - 1]
            return Question(
                f"{toxicity.or_worse(level)}, at most",
                format_percent(tolerance) if tolerance < 1 else "",
                lambda text: self._with_tolerance(level - 1, parse_probability(text) if text else 1.0),
                hint=hint if level == len(self.tolerances) else "",
                when_blank="no limit",
            )

        return [*map(question, range(1, len(self.tolerances) + 1)), self.selection_question()]

    def target_figure(self, outcome: Outcome) -> EditableFigure[Self]:
        def drag(index: int, _x: float, y: float) -> Any:
            return self._with_tolerance(index, min(max(round(y, 2), 0.01), 1.0))

        return EditableFigure(tolerances_figure(self.objective(outcome).toxicity, self.tolerances), drag)

    def prior_questions(self, doses: Doses) -> list[Question[Self]]:
        positive = (Normal, Exponential, Lognormal)
        return line_questions(
            self.prior,
            lambda prior: replace(self, prior=prior),
            intercept=(Normal,),
            slope=positive,
            cutpoint_gap=positive,
        )

    def calibrated(self, doses: Doses, outcome: Outcome, guesses: Sequence[Guess]) -> Self:
        require_probabilities(guesses)
        gaps = self.objective(outcome).guessed_level - 1
        if len(guesses) < 2:
            guesses = default_guesses(doses, self.tolerances[gaps])
        line = line_through(doses, guesses, normal.quantile)
        # The guessed level's curve lies some gaps below the line, and shares in their uncertainty.
        mean_gap = _USUAL_GAP.centre * math.exp(_USUAL_GAP.sd**2 / 2)
        gaps_variance = gaps * mean_gap**2 * math.expm1(_USUAL_GAP.sd**2)
        variance = max(line.intercept.sd**2 - gaps_variance, line.intercept.sd**2 / 4)
        intercept = Normal(rounded(line.intercept.mean + gaps * mean_gap, 4), rounded(variance**0.5))
        prior = OrdinalPrior(intercept=intercept, slope=line.slope, centre=line.centre, cutpoint_gap=_USUAL_GAP)
        return replace(self, prior=prior)

    def adapted(self, outcome: Outcome, sources: Sequence[Sequence[int]] = ()) -> Self:
        """Give merged levels the stricter tolerance. Where none carries over, take the usual ones."""
        if len(outcome.level_counts) != 1 or outcome.level_counts[0] == len(self.tolerances):
            return self
        old_levels = [level for merged in sources for level in merged]
        if old_levels and max(old_levels) <= len(self.tolerances):
            kept = tuple(min((self.tolerances[level - 1] for level in merged), default=1.0) for merged in sources)
            if min(kept) < 1:
                return replace(self, tolerances=kept)
        return replace(self, tolerances=_usual_tolerances(outcome.graded_toxicities[0]))

    def describe(self, design: Design) -> Description:
        return Description(
            lead="Doses are chosen by the overall MTD of Yang and Ye (2012).",
            introduction="Each level of the toxicity has a tolerance: the largest acceptable probability of that level "
            "or worse. Each level therefore has an MTD of its own, and the overall MTD is the lowest of these. The "
            "model is P(level or worse) = Φ(intercept + slope × x − cutpoint). After each cohort the posterior is "
            "sampled anew from the patients so far.",
            references=[papers.YANG_YE, papers.CHEUNG_CHAPPELL] if self.late_onset else [papers.YANG_YE],
            details=[
                "The probit of P(level or worse) is a rising line in x, less the level's cutpoint.",
                str(self.prior),
                f"The first cutpoint is 0, and each gap to the next has the prior {self.prior.cutpoint_gap}.",
                *graded_late_onset_details(self.late_onset),
            ],
        )

    def cautions(self, design: Design) -> list[str]:
        toxicity = design.graded.toxicities[0]
        return [
            f"The tolerance for {quoted(toxicity.label(level))} can never bind, because that for "
            f"{quoted(toxicity.or_worse(milder))} is as strict or stricter."
            for level, milder in idle_levels(self.tolerances).items()
        ]

    def explain(self, design: Design, summary: PosteriorSummary, dose: int, *, is_final: bool) -> str:
        assert isinstance(summary, OrdinalSummary) and summary.mtd_x is not None
        objective = self.objective(design.outcome)
        binding = f"{quoted(objective.toxicity.or_worse(summary.binding))} (at most {format_percent(summary.target)})"
        reason = objective.why_chosen(design.doses, summary.mtd_x, binding)
        if summary.binding_is_unseen:
            reason += " No evaluated patient has had that level yet, so its risk rests largely on the prior."
        return reason

    def figures(self, design: Design, summary: PosteriorSummary) -> dict[str, dict[str, CaptionedFigure]]:
        assert isinstance(summary, OrdinalSummary)
        return {"By level": {"": mtds_figure(design.doses, design.graded.toxicities[0], self.tolerances, summary)}}

    def _with_tolerance(self, index: int, tolerance: float) -> Self:
        return replace(self, tolerances=(*self.tolerances[:index], tolerance, *self.tolerances[index + 1 :]))


def _usual_tolerances(toxicity: Toxicity) -> tuple[float, ...]:
    """Go by grade. Where no grade is 3 or more, the worst two levels stand for grades 3 and 4."""
    if max(toxicity.grades or (0,)) >= 3:
        return tuple(_USUAL_TOLERANCES.get(grade, 1.0) for grade in toxicity.grades or ())
    count = len(toxicity.levels)
    return (*[1.0] * (count - 2), *(_USUAL_TOLERANCES[3], _USUAL_TOLERANCES[4])[:count])
