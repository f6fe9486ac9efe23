"""The bases of the methods that fit a model of the DLT rate."""

from collections.abc import Callable
from typing import Any, Self

from msgspec.structs import replace

from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.dlt_method import DltMethod, TargetMethod
from dosefind_gui.methods.dlt_models.fitting import DltCounts, DoseCriterion, Estimate, draw_rates, fit_dlts
from dosefind_gui.methods.dlt_models.model import Model
from dosefind_gui.methods.fit import BatchFit, FitOptions, PosteriorSummary
from dosefind_gui.methods.questions import Question, choice
from dosefind_gui.methods.selection import Selection, why_selected
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.support.wording import format_percent, percent
from dosefind_gui.trial.batch import TrialBatch
from dosefind_gui.trial.truth import DltTruth, Truth

_ESTIMATES = {"The posterior mean of the rate": "posterior-mean", "The rate at the mean parameters": "plug-in"}
ESTIMATE_SENTENCES = {
    "posterior-mean": "A dose's estimate is the posterior mean of its rate.",
    "plug-in": "A dose's estimate is its rate at the posterior mean of the parameters.",
}
_SELECTIONS = {"The dose nearest the target": "nearest", "The highest dose under the target": "below"}


class ModelMethod(DltMethod, frozen=True, kw_only=True):
    def model(self, doses: Doses) -> Model:
        raise NotImplementedError

    def criterion(self) -> DoseCriterion:
        raise NotImplementedError

    def evidence(self, design: Design, trials: TrialBatch) -> DltCounts:
        return DltCounts.of(design, trials)

    def fit(self, design: Design, trials: TrialBatch, options: FitOptions) -> BatchFit:
        return fit_dlts(
            design.conduct, self.model(design.doses), self.criterion(), self.evidence(design, trials), options
        )

    def predictive(self, design: Design, trial: TrialBatch, uniforms: Floats) -> Truth | None:
        return DltTruth(draw_rates(self.model(design.doses), self.evidence(design, trial), uniforms[:, 0]))

    def truth_from_prior(self, design: Design, uniforms: Callable[[int], Floats]) -> Truth:
        return DltTruth(self.model(design.doses).draw(uniforms(2)))


class EstimatingMethod(TargetMethod, ModelMethod, frozen=True, kw_only=True):
    """It takes the dose whose estimated rate fits the target."""

    estimate: Estimate = "posterior-mean"
    selection: Selection = "nearest"

    @property
    def sought(self) -> Selection:
        return self.selection

    def criterion(self) -> DoseCriterion:
        return DoseCriterion(self.target, self.estimate, self.selection)

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        return [*super().target_questions(outcome), *estimate_questions(self)]

    def describe(self, design: Design) -> list[str]:
        return [ESTIMATE_SENTENCES[self.estimate], *super().describe(design)]

    def justify(self, design: Design, summary: PosteriorSummary, dose: int) -> str:
        rates = summary.curve.mean
        rate = f"estimated DLT rate, {percent(rates[dose])},"
        return why_selected(rates, self.target, self.selection, rate, format_percent(self.target))


def estimate_questions(method: Any) -> list[Question[Any]]:
    return [
        choice("Choose", _SELECTIONS, method.selection, lambda new: replace(method, selection=new), rare=True),
        choice("Estimate", _ESTIMATES, method.estimate, lambda new: replace(method, estimate=new), rare=True),
    ]
