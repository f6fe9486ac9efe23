"""The settings of a total-burden design."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, ClassVar, Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design import papers
from dosefind_gui.design.base import Bools, Floats, Ints, Record, require, require_finite
from dosefind_gui.design.design import Design
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.fit import Effort, Fit, Portrait
from dosefind_gui.design.method import Method, OutcomeKind, Template
from dosefind_gui.design.outcomes import Graded, Outcome
from dosefind_gui.design.patients import Trials
from dosefind_gui.design.questions import Question
from dosefind_gui.design.rules import SAFE_CONDUCT
from dosefind_gui.design.scale import Scale
from dosefind_gui.design.truth import WELL_OVER, GradedTruth, Standing, Truth
from dosefind_gui.figure import Axis, Exhibit
from dosefind_gui.methods.bands import in_bands
from dosefind_gui.methods.dose_figures import levels_exhibit
from dosefind_gui.methods.monitoring import BURDEN_SEED
from dosefind_gui.methods.selection import true_best
from dosefind_gui.methods.total_burden.figures import BurdenPortrait, shares_exhibit
from dosefind_gui.wording import counted, parse_number, plain

_LARGEST_COEFFICIENT = 1e6


class BurdenPrior(Record, frozen=True):
    """Independent normals, a value per toxicity. A slope's are those before it is truncated at 0."""

    intercept_mean: tuple[float, ...]
    intercept_sd: tuple[float, ...]
    slope_mean: tuple[float, ...]
    slope_sd: tuple[float, ...]

    def __post_init__(self) -> None:
        for key, values in zip(self.__struct_fields__, self.rows, strict=True):
            require_finite(values, key)
            require(len(values) == len(self.intercept_mean), "Each list needs a value per toxicity.", key)
            usable = all(abs(value) <= _LARGEST_COEFFICIENT for value in values)
            require(usable, "A prior's values must lie within a million of 0.", key)
            if key.endswith("_sd"):
                wide = all(value >= 1 / _LARGEST_COEFFICIENT for value in values)
                require(wide, "A standard deviation must be above 0 (0.000001 at least).", key)

    @property
    def rows(self) -> tuple[tuple[float, ...], ...]:
        return self.intercept_mean, self.intercept_sd, self.slope_mean, self.slope_sd


class TotalBurden(Method, frozen=True, tag="total-burden"):
    manual_page: ClassVar[str] = "total-burden.md"
    is_slow: ClassVar[bool] = True
    trials_at_once: ClassVar[int] = 5
    pathway_draws: ClassVar[int] = 300
    simulated_precision: ClassVar[str] = (
        "A simulated fit takes 240 to 1,920 iterations, until its dose is clear. A live fit takes 44,000 or more."
    )
    uses_weights: ClassVar[bool] = True
    elicited_with_cohorts: ClassVar[bool] = True

    target: float | None = None
    prior: BurdenPrior | None = None

    def __post_init__(self) -> None:
        if self.target is not None:
            require_finite([self.target], "target")
            require(self.target > 0, "The target burden must be above 0.", "target")

    @classmethod
    def templates(cls) -> tuple[Template, ...]:
        when = (
            "Use it when several toxicities matter, and some are much worse than others. "
            "The physicians weigh each level, and their answers on hypothetical cohorts give the target."
        )
        conduct = replace(SAFE_CONDUCT, cohort_size=4, max_patients=36, coherence=None)
        return (Template(cls(), (OutcomeKind.SEVERAL_GRADED,), when, conduct),)

    @property
    def title(self) -> str:
        return "Total toxicity burden"

    def check(self, doses: Doses, outcome: Outcome) -> None:
        require(isinstance(outcome, Graded), "Total burden needs graded toxicities.", "outcome.kind")
        assert isinstance(outcome, Graded)
        if self.prior is not None:
            given, needed = len(self.prior.slope_mean), len(outcome.toxicities)
            cause = f"Each list has {counted(given, 'value')}, but needs {needed}: one per toxicity."
            require(given == needed, cause, "method.prior")

    def check_ready(self, outcome: Outcome) -> None:
        assert isinstance(outcome, Graded)
        weights = outcome.weights()
        require(self.target is not None, "The design has no target yet. Elicit one first.", "method.target")
        require(self.prior is not None, "The design has no prior yet. Elicit one first.", "method.prior")
        for toxicity, own in zip(outcome.toxicities, weights, strict=True):
            for level, (milder, worse) in enumerate(pairwise((0.0, *own))):
                cause = (
                    f"Weights must rise within {toxicity.name}, but {toxicity.label(level)} and "
                    f"{toxicity.label(level + 1)} weigh the same. Merge the levels, or change a weight."
                )
                require(milder < worse, cause, "outcome.toxicities")
        worst = sum(own[-1] for own in weights)
        cause = "The target is not below the burden of the worst possible patient, so no dose could exceed it."
        require(self.target_score < worst, cause, "method.target")

    @property
    def target_score(self) -> float:
        assert self.target is not None
        return self.target

    @property
    def seed_in_use(self) -> int:
        return BURDEN_SEED

    def scores(self, outcome: Outcome, trials: Trials) -> Floats:
        assert isinstance(outcome, Graded)
        total = np.zeros(trials.dose.shape)
        for toxicity, weights in enumerate(outcome.weights()):
            total += np.array((0.0, *weights))[trials.observed[:, :, toxicity]]
        return total

    def fit(self, design: Design, trials: Trials, effort: Effort) -> Fit:
        # Imported late, so that the window is on screen before numba loads.
        from dosefind_gui.methods.total_burden.fitting import fit_trials

        assert self.prior is not None
        return fit_trials(design, self.target_score, self.prior.rows, trials, effort)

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

    def predictive(self, design: Design, trial: Trials, uniforms: Floats) -> Truth:
        from dosefind_gui.methods.total_burden.fitting import posterior_truth  # late, as in `fit`

        assert self.prior is not None
        return posterior_truth(design, self.prior.rows, trial, len(uniforms))

    def group_cohorts(self, design: Design, portrait: Portrait, cohorts: Trials) -> tuple[Ints, list[str]]:
        edges = [self.target_score * share for share in (0.5, 1, 1.5, 2)]
        return in_bands("Mean burden", self.scores(design.outcome, cohorts).mean(axis=1), edges)

    def standing(self, design: Design, truth: Truth) -> Standing:
        assert isinstance(truth, GradedTruth)
        weights, target = enumerate(design.graded.weights()), self.target_score
        burdens = np.sum([truth.at_least[:, :, j, : len(own)] @ np.diff(own, prepend=0) for j, own in weights], axis=0)
        too_toxic = burdens.min(axis=1) > WELL_OVER * target
        return Standing(
            design.scale.name, burdens, np.full(len(burdens), target), true_best(burdens, target), too_toxic
        )

    def truth_from_prior(self, design: Design, uniforms: Callable[[int], Floats]) -> Truth:
        from dosefind_gui.methods.total_burden.prior_truth import draw_truth  # late, as in `fit`

        assert self.prior is not None
        return draw_truth(design.doses.model_x, design.graded.level_counts, self.prior.rows, uniforms)

    def toxic(self, outcome: Outcome, trials: Trials) -> Bools:
        return self.scores(outcome, trials) > self.target_score

    def toxic_name(self, outcome: Outcome) -> str:
        return "Patients above the target burden"

    def target_setting(self, outcome: Outcome) -> Question[Self]:
        return Question(
            "Target burden", plain(self.target_score), lambda text: replace(self, target=parse_number(text))
        )

    def scale(self, outcome: Outcome) -> Scale:
        return Scale("expected burden", "Burden", self.target or 1.0)

    def score_axis(self, outcome: Outcome) -> Axis:
        return Axis("Burden", from_zero=True)

    def aim(self, outcome: Outcome) -> str:
        return f"It seeks the dose whose expected burden is nearest {plain(self.target_score)}."

    def introduce(self, design: Design) -> str:
        return (
            "Doses are chosen by the total toxicity burden method of Bekele and Thall (2004). Each level of each "
            "toxicity has a severity weight, and a patient's burden is the sum of the weights of what they had. "
            "For each toxicity, P(level or worse) = Φ(intercept + slope × x − cutpoint). The toxicities are "
            "correlated through their latent normal values. Intercepts and slopes have normal priors, with the slopes "
            "truncated at 0. After each cohort the posterior is sampled anew from all evaluated patients, and the "
            "model proposes the dose whose posterior expected burden is nearest the target."
        )

    @property
    def references(self) -> tuple[str, ...]:
        return (papers.BEKELE_THALL,)

    def describe(self, design: Design) -> list[str]:
        return ["The toxicities follow a multivariate ordinal probit model, with a rising line in x for each."]

    def tables(self, design: Design) -> dict[str, list[list[str]]]:
        assert self.prior is not None
        lines = zip(design.graded.toxicities, *self.prior.rows, strict=True)
        header = ["Toxicity", "Intercept", "Intercept sd", "Slope", "Slope sd"]
        return {"The prior's means and sds": [header, *([one.name, *map(plain, line)] for one, *line in lines)]}

    def justify(self, design: Design, portrait: Portrait, dose: int) -> str:
        estimates, target = portrait.curve.mean, self.target_score
        estimate = f"expected burden, {design.scale.show(estimates[dose])},"
        if estimates[0] > target:
            return f"It is the lowest dose, and even its {estimate} is above the target of {plain(target)}."
        if estimates[-1] < target:
            return f"It is the highest dose, and its {estimate} is still below the target of {plain(target)}."
        return f"Its {estimate} is the nearest to the target of {plain(target)}."

    def exhibits(self, design: Design, portrait: Portrait) -> dict[str, dict[str, Exhibit]]:
        assert isinstance(portrait, BurdenPortrait)
        levels = {name: levels_exhibit(design.doses, curves) for name, curves in portrait.level_curves.items()}
        return {"By toxicity": {"": shares_exhibit(design, portrait)}, "By level": levels}
