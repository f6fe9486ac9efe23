"""The base of the methods that aim at an expected burden."""

from collections.abc import Sequence
from typing import Any, ClassVar, Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import Graded, Outcome
from dosefind_gui.design.scale import Scale
from dosefind_gui.methods.bands import in_bands
from dosefind_gui.methods.contract import Design, Method
from dosefind_gui.methods.fit import PosteriorSummary
from dosefind_gui.methods.questions import Question
from dosefind_gui.methods.selection import Selection, true_best, why_selected
from dosefind_gui.numerics.arrays import Bools, Floats, Ints
from dosefind_gui.support.figure import Axis
from dosefind_gui.support.records import require, require_finite
from dosefind_gui.support.wording import format_number, parse_number
from dosefind_gui.trial.batch import TrialBatch
from dosefind_gui.trial.truth import WELL_OVER, GradedTruth, TrueOptimum, Truth


class BurdenMethod(Method, frozen=True):
    uses_weights: ClassVar[bool] = True

    target: float | None = None

    def __post_init__(self) -> None:
        if self.target is not None:
            require_finite([self.target], "target")
            require(self.target > 0, "The target burden must be above 0.", "target")

    @property
    def target_score(self) -> float:
        assert self.target is not None
        return self.target

    @property
    def aimed_burden(self) -> float | None:
        return self.target

    @property
    def sought(self) -> Selection:
        return "nearest"

    def check(self, doses: Doses, outcome: Outcome) -> None:
        require(isinstance(outcome, Graded), f"{self.title} needs graded toxicities.", "outcome.kind")

    def check_target(self, outcome: Graded) -> None:
        cause = "The target is not below the burden of the worst possible patient, so no dose could exceed it."
        require(self.target_score < worst_burden(outcome), cause, "method.target")

    def scores(self, outcome: Outcome, trials: TrialBatch) -> Floats:
        assert isinstance(outcome, Graded)
        total = np.zeros(trials.dose.shape)
        for toxicity, weights in enumerate(outcome.weights()):
            total += np.array((0.0, *weights))[trials.observed[:, :, toxicity]]
        return total

    def possible_cohorts(self, design: Design) -> dict[str, Sequence[Any]]:
        """From no toxicity to the heaviest level in everyone."""
        outcome, size = design.graded, design.conduct.cohort_size
        clean = (0,) * len(outcome.toxicities)
        weighed = sorted((w, j, k) for j, own in enumerate(outcome.weights()) for k, w in enumerate(own, start=1))
        cohorts: dict[str, Sequence[Any]] = {"No toxicity": [clean] * size}
        for _, j, level in (weighed[len(weighed) // 2], weighed[-1]):
            levels = (*clean[:j], level, *clean[j + 1 :])
            for number in sorted({1, (size + 1) // 2, size}):
                cohorts[f"{outcome.describe(levels)} in {number} of {size}"] = [levels] * number + [clean] * (
                    size - number
                )
        return cohorts

    def group_cohorts(self, design: Design, summary: PosteriorSummary, cohorts: TrialBatch) -> tuple[Ints, list[str]]:
        edges = [self.target_score * share for share in (0.5, 1, 1.5, 2)]
        return in_bands("Mean burden", self.scores(design.outcome, cohorts).mean(axis=1), edges)

    def optimum(self, design: Design, truth: Truth) -> TrueOptimum:
        assert isinstance(truth, GradedTruth)
        weights, target = enumerate(design.graded.weights()), self.target_score
        burdens = np.sum([truth.at_least[:, :, j, : len(own)] @ np.diff(own, prepend=0) for j, own in weights], axis=0)
        too_toxic = burdens.min(axis=1) > WELL_OVER * target
        return TrueOptimum(
            design.scale.name,
            burdens,
            np.full(len(burdens), target),
            true_best(burdens, target, self.sought),
            too_toxic,
        )

    def toxic(self, outcome: Outcome, trials: TrialBatch) -> Bools:
        return self.scores(outcome, trials) > self.target_score

    def toxic_name(self, outcome: Outcome) -> str:
        return "Patients above the target burden"

    def target_setting(self, outcome: Outcome) -> Question[Self]:
        return Question(
            "Target burden",
            format_number(self.target) if self.target else "",
            lambda text: replace(self, target=parse_number(text)),
            hint="The mean burden, on the scale of the weights, at which a dose would be repeated.",
        )

    def scale(self, outcome: Outcome) -> Scale:
        return Scale("expected burden", "Burden", self.target or 1.0)

    def score_axis(self, outcome: Outcome) -> Axis:
        return Axis("Burden", from_zero=True)

    def aim(self, outcome: Outcome) -> str:
        if self.sought == "below":
            return f"It seeks the highest dose whose expected burden is under {format_number(self.target_score)}."
        return f"It seeks the dose whose expected burden is nearest {format_number(self.target_score)}."

    def justify(self, design: Design, summary: PosteriorSummary, dose: int) -> str:
        estimates, target = summary.curve.mean, self.target_score
        estimate = f"expected burden, {design.scale.show(estimates[dose])},"
        return why_selected(estimates, target, self.sought, estimate, format_number(target))


def worst_burden(outcome: Outcome) -> float:
    assert isinstance(outcome, Graded)
    return sum(own[-1] for own in outcome.weights())
