"""The bases of the methods that fit a model of the DLT rate."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, Self

from msgspec.structs import replace

from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.methods.abilities import Bayesian
from dosefind_gui.methods.contract import Design, Method, Traits
from dosefind_gui.methods.dlt_counts import DltCounts
from dosefind_gui.methods.dlt_method import DLT_TRAITS, DltMethod, check_target_rate, target_rate_question
from dosefind_gui.methods.dlt_models.criterion import DoseCriterion, EstimateKind
from dosefind_gui.methods.dlt_models.fitting import draw_rates, fit_dlts
from dosefind_gui.methods.dlt_models.model import Model
from dosefind_gui.methods.dlt_objectives import DltRate, target_rate
from dosefind_gui.methods.fit import BatchFit, FitOptions, PosteriorSummary
from dosefind_gui.methods.late_onset import GEOMETRIC_WARNING, Geometric, LateOnset, Tite, with_late_onset_traits
from dosefind_gui.methods.questions import Question, choice
from dosefind_gui.methods.selection import Selection, why_selected
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.support.wording import format_number, format_percent, percent
from dosefind_gui.trial.batch import TrialBatch
from dosefind_gui.trial.truth import DltTruth, Truth

_ESTIMATES = {"The posterior mean of the rate": "posterior-mean", "The rate at the mean parameters": "plug-in"}
_SHARING_TRAITS = DLT_TRAITS._replace(trials_per_chunk=25_000)  # the more trials, the more of them share a fit
_SELECTIONS = {"The dose nearest the target": "nearest", "The highest dose under the target": "below"}


class ModelMethod(DltMethod, Bayesian, LateOnset, frozen=True, kw_only=True):
    """A model of the DLT rate, fitted by quadrature."""

    late_onset: Tite | Geometric | None = None

    @abstractmethod
    def model(self, doses: Doses) -> Model:
        """Return the curves that the prior allows."""

    @abstractmethod
    def criterion(self) -> DoseCriterion:
        """Return how a posterior becomes a dose."""

    def counts(self, design: Design, trials: TrialBatch) -> DltCounts:
        """Return the data as the likelihood reads them."""
        if self.late_onset is None:
            return DltCounts.of(design, trials)
        return self.late_onset.counts(trials, design.outcome.dlts(trials.observed), len(design.doses.values))

    def fit(self, design: Design, trials: TrialBatch, options: FitOptions) -> BatchFit:
        model = self.model(design.doses)
        return fit_dlts(design.conduct, model, self.criterion(), self.counts(design, trials), options)

    def truth_from_posterior(self, design: Design, trial: TrialBatch, uniforms: Floats) -> Truth:
        return DltTruth(draw_rates(self.model(design.doses), self.counts(design, trial), uniforms[:, 0]))

    def truth_from_prior(self, design: Design, uniforms: Callable[[int], Floats]) -> Truth:
        return DltTruth(self.model(design.doses).draw(uniforms(2)))

    @property
    def traits(self) -> Traits:
        return with_late_onset_traits(DLT_TRAITS, self.late_onset) if self.late_onset else _SHARING_TRAITS

    def cautions(self, design: Design) -> list[str]:
        return [GEOMETRIC_WARNING] if isinstance(self.late_onset, Geometric) else []

    def common_details(self, design: Design) -> list[str]:
        details = list(super().common_details(design))
        if isinstance(self.late_onset, Tite):
            days = format_number(self.late_onset.window)
            details.append(f"A pending patient counts by the share of {days} days that has passed.")
        elif self.late_onset:
            details.append("The time to a DLT is geometric, in whole periods.")
        return details


class TargetRateMethod(ModelMethod, frozen=True, kw_only=True):
    """A model that seeks one DLT rate."""

    target: float

    def __post_init__(self) -> None:
        check_target_rate(self.target)

    def carry_over_from(self, previous: Method, outcome: Outcome) -> Self:
        return replace(self, target=target_rate(previous.objective(outcome)) or self.target)


class EstimatingMethod(TargetRateMethod, frozen=True, kw_only=True):
    """A model that takes the dose whose estimated rate fits the target."""

    estimate: EstimateKind = "posterior-mean"
    selection: Selection = "nearest"

    def objective(self, outcome: Outcome) -> DltRate:
        return DltRate(outcome, self.target, self.selection)

    def criterion(self) -> DoseCriterion:
        return DoseCriterion(self.target, self.estimate, self.selection)

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        return [target_rate_question(self), *estimate_questions(self)]

    def common_details(self, design: Design) -> list[str]:
        return [estimate_sentence(self.estimate, "rate"), *super().common_details(design)]

    def explain(self, design: Design, summary: PosteriorSummary, dose: int, *, is_final: bool) -> str:
        rates = summary.curve.mean
        estimate = f"estimated DLT rate, {percent(rates[dose])},"
        return why_selected(rates, self.target, self.selection, estimate, format_percent(self.target))


def estimate_sentence(estimate: EstimateKind, quantity: str) -> str:
    """Return how the quantity is estimated at a dose."""
    if estimate == "posterior-mean":
        return f"A dose's estimate is the posterior mean of its {quantity}."
    return f"A dose's estimate is its {quantity} at the posterior mean of the parameters."


def estimate_questions(method: Any) -> list[Question[Any]]:
    """Return the questions for a method's fields `selection` and `estimate`."""
    return [
        choice("Choose", _SELECTIONS, method.selection, lambda new: replace(method, selection=new), rare=True),
        choice("Estimate", _ESTIMATES, method.estimate, lambda new: replace(method, estimate=new), rare=True),
    ]
