"""The settings of a total-burden design."""

from collections.abc import Callable
from itertools import pairwise
from typing import ClassVar

from msgspec.structs import replace

from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import Graded, Outcome
from dosefind_gui.design.rules import SAFE_CONDUCT
from dosefind_gui.methods import papers
from dosefind_gui.methods.burden.base import BurdenMethod
from dosefind_gui.methods.burden.figures import BurdenSummary, shares_figure
from dosefind_gui.methods.contract import Design, OutcomeKind, Template
from dosefind_gui.methods.dose_figures import levels_figure
from dosefind_gui.methods.fit import BatchFit, FitOptions, PosteriorSummary
from dosefind_gui.methods.monitoring import BURDEN_SEED
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.support.figure import CaptionedFigure
from dosefind_gui.support.records import Record, require, require_finite
from dosefind_gui.support.wording import aligned_decimals, pluralize
from dosefind_gui.trial.batch import TrialBatch
from dosefind_gui.trial.truth import Truth

_MAX_COEFFICIENT = 1e6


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
            usable = all(abs(value) <= _MAX_COEFFICIENT for value in values)
            require(usable, "A prior's values must lie within a million of 0.", key)
            if key.endswith("_sd"):
                wide = all(value >= 1 / _MAX_COEFFICIENT for value in values)
                require(wide, "A standard deviation must be above 0 (0.000001 at least).", key)

    @property
    def rows(self) -> tuple[tuple[float, ...], ...]:
        return self.intercept_mean, self.intercept_sd, self.slope_mean, self.slope_sd


class TotalBurden(BurdenMethod, frozen=True, tag="total-burden"):
    manual_page: ClassVar[str] = "total-burden.md"
    is_slow: ClassVar[bool] = True
    trials_per_chunk: ClassVar[int] = 5
    pathway_draws: ClassVar[int] = 300
    simulated_precision: ClassVar[str] = (
        "A simulated fit takes 160 to 1,280 iterations, until its dose is clear. A live fit takes 33,000 or more."
    )
    elicited_with_cohorts: ClassVar[bool] = True

    prior: BurdenPrior | None = None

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
        super().check(doses, outcome)
        assert isinstance(outcome, Graded)
        if self.prior is not None:
            given, needed = len(self.prior.slope_mean), len(outcome.toxicities)
            cause = f"Each list has {pluralize(given, 'value')}, but needs {needed}: one per toxicity."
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
        self.check_target(outcome)

    @property
    def seed_in_use(self) -> int:
        return BURDEN_SEED

    def fit(self, design: Design, trials: TrialBatch, options: FitOptions) -> BatchFit:
        # Imported late, so that the window is on screen before numba loads.
        from dosefind_gui.methods.burden.fitting import fit_trials

        assert self.prior is not None
        return fit_trials(design, self.target_score, self.prior.rows, trials, options)

    def predictive(self, design: Design, trial: TrialBatch, uniforms: Floats) -> Truth:
        from dosefind_gui.methods.burden.fitting import posterior_truth  # late, as in `fit`

        assert self.prior is not None
        return posterior_truth(design, self.prior.rows, trial, len(uniforms))

    def truth_from_prior(self, design: Design, uniforms: Callable[[int], Floats]) -> Truth:
        from dosefind_gui.methods.burden.prior_truth import draw_truth  # late, as in `fit`

        assert self.prior is not None
        return draw_truth(design.doses.model_x, design.graded.level_counts, self.prior.rows, uniforms)

    def introduce(self, design: Design) -> str:
        return (
            "Doses are chosen by the total toxicity burden method of Bekele and Thall (2004). Each level of each "
            "toxicity has a severity weight, and a patient's burden is the sum of the weights of what they had. "
            "After each cohort the posterior is sampled anew from all evaluated patients, and the model proposes the "
            "dose whose posterior expected burden is nearest the target."
        )

    @property
    def references(self) -> tuple[str, ...]:
        return (papers.BEKELE_THALL,)

    def describe(self, design: Design) -> list[str]:
        return [
            "For each toxicity, P(level or worse) = Φ(intercept + slope × x − cutpoint).",
            "The toxicities are correlated through their latent normal values.",
            "Intercepts and slopes have normal priors, with the slopes truncated at 0.",
        ]

    def tables(self, design: Design) -> dict[str, list[list[str]]]:
        assert self.prior is not None
        lines = zip(design.graded.toxicities, *map(aligned_decimals, self.prior.rows), strict=True)
        header = ["Toxicity", "Intercept", "Intercept sd", "Slope", "Slope sd"]
        return {"The prior's means and sds": [header, *([one.name, *line] for one, *line in lines)]}

    def figures(self, design: Design, summary: PosteriorSummary) -> dict[str, dict[str, CaptionedFigure]]:
        assert isinstance(summary, BurdenSummary)
        levels = {name: levels_figure(design.doses, curves) for name, curves in summary.level_curves.items()}
        return {"By toxicity": {"": shares_figure(design, summary)}, "By level": levels}
