"""The base of the methods that aim at a DLT rate."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.base import Bools, Floats, require
from dosefind_gui.design.design import Design
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.fit import Effort, Fit, Portrait
from dosefind_gui.design.method import Method, OutcomeKind
from dosefind_gui.design.outcomes import Continuous, Graded, Outcome
from dosefind_gui.design.patients import Trials
from dosefind_gui.design.questions import Question, Sketch, choice
from dosefind_gui.design.scale import Scale
from dosefind_gui.design.truth import WELL_OVER, DltTruth, Standing, Truth
from dosefind_gui.figure import Axis, Exhibit, Figure, Series
from dosefind_gui.methods.dlt.fitting import Aim, Estimate, Evidence, draw_rates, fit_dlts
from dosefind_gui.methods.dlt.grid import Model
from dosefind_gui.methods.priors import quantile
from dosefind_gui.methods.selection import Selection, true_best
from dosefind_gui.numerics.distinct import distinct_counts
from dosefind_gui.wording import listed, parse_probability, percent, plain_percent

DLT_OUTCOMES = (OutcomeKind.DLT, OutcomeKind.ONE_GRADED, OutcomeKind.SEVERAL_GRADED)
_ESTIMATES = {"The posterior mean of the rate": "posterior-mean", "The rate at the mean parameters": "plug-in"}
_SELECTIONS = {"The dose nearest the target": "nearest", "The highest dose under the target": "below"}


class DltMethod(Method, frozen=True, kw_only=True):
    needs_dlts: ClassVar[bool] = True
    trials_at_once: ClassVar[int] = 10_000

    target: float
    estimate: Estimate = "posterior-mean"
    selection: Selection = "nearest"

    def __post_init__(self) -> None:
        require(0.001 <= self.target <= 0.999, "The target DLT rate must lie between 0% and 100%.", "target")

    def model(self, doses: Doses) -> Model:
        raise NotImplementedError

    def check(self, doses: Doses, outcome: Outcome) -> None:
        cause = f"{self.title} needs DLTs, and cannot use a measurement."
        require(not isinstance(outcome, Continuous), cause, "outcome.kind")
        if isinstance(outcome, Graded):
            cause = f"{self.title} needs DLTs. Say from which level a toxicity counts as one (dlt_from)."
            require(any(toxicity.dlt_from for toxicity in outcome.toxicities), cause, "outcome.toxicities")

    def evidence(self, design: Design, trials: Trials) -> Evidence:
        doses = len(design.doses.values)
        cells = (1 + trials.dose + np.int16(doses) * design.outcome.dlts(trials.observed)) * trials.evaluated
        counts, which = distinct_counts(cells, 2 * doses + 1)
        nobody = np.zeros((len(counts), 0))
        return Evidence(counts[:, 1:].astype(float), which, nobody.astype(np.int64), nobody)

    def fit(self, design: Design, trials: Trials, effort: Effort) -> Fit:
        aim = Aim(self.target, self.estimate, self.selection)
        return fit_dlts(design, self.model(design.doses), aim, self.evidence(design, trials), effort)

    def scores(self, outcome: Outcome, trials: Trials) -> Floats:
        return outcome.dlts(trials.observed).astype(float)

    def possible_cohorts(self, design: Design) -> dict[str, Sequence[Any]]:
        size, (clean, toxic) = design.conduct.cohort_size, design.outcome.without_and_with_dlt
        numbers = np.unique(np.linspace(0, size, min(size, 12) + 1).round().astype(int)).tolist()
        return {f"DLT in {n} of {size}": [toxic] * n + [clean] * (size - n) for n in numbers}

    def predictive(self, design: Design, trial: Trials, uniforms: Floats) -> Truth | None:
        return DltTruth(draw_rates(self.model(design.doses), self.evidence(design, trial), uniforms[:, 0]))

    def standing(self, design: Design, truth: Truth) -> Standing:
        rates = truth.dlt_rates
        best, target = true_best(rates, self.target, self.selection), np.full(len(rates), self.target)
        return Standing("DLT rate", rates, target, best, rates.min(axis=1) > WELL_OVER * self.target)

    def truth_from_prior(self, design: Design, uniforms: Callable[[int], Floats]) -> Truth:
        model, (first, second) = self.model(design.doses), uniforms(2).T
        parameter = quantile(model.parameter.prior, first, model.parameter.positive)
        slope = quantile(model.slope.prior, second) if model.slope else 0 * second
        return DltTruth(model.link.rate(model.predictors(parameter, slope)))

    def toxic(self, outcome: Outcome, trials: Trials) -> Bools:
        return outcome.dlts(trials.observed)

    def toxic_name(self, outcome: Outcome) -> str:
        return "DLTs"

    def target_setting(self, outcome: Outcome) -> Question[Self]:
        return self.target_questions(outcome)[0]

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        return [
            Question(
                "Target DLT rate",
                plain_percent(self.target),
                lambda text: replace(self, target=parse_probability(text)),
                hint="Of 100 patients at the right dose, how many may have a dose-limiting toxicity? "
                "Most trials accept 20% to 33%.",
            ),
            choice("Take", _SELECTIONS, self.selection, lambda new: replace(self, selection=new), rare=True),
            choice("Estimate", _ESTIMATES, self.estimate, lambda new: replace(self, estimate=new), rare=True),
        ]

    def target_sketch(self, outcome: Outcome) -> Sketch[Self]:
        toxic = round(100 * self.target)
        row, column = np.divmod(np.arange(100), 10)
        hit = Series("With a DLT", column[:toxic], 9 - row[:toxic], "series-1", None, marker="diamond", marker_size=20)
        spared = Series("Without", column[toxic:], 9 - row[toxic:], "line", None, marker="circle", marker_size=16)
        blank = Axis("", (), (-0.5, 9.5))
        caption = f"At the right dose, {toxic} of 100 patients have a DLT: about one in {1 / self.target:.2g}."
        return Sketch(Exhibit(Figure(blank, blank, [hit, spared]), caption))

    def succeeding(self, previous: Method) -> Self:
        return replace(self, target=previous.target) if isinstance(previous, DltMethod) else self

    def scale(self, outcome: Outcome) -> Scale:
        return Scale("DLT rate", "DLT rate")

    def aim(self, outcome: Outcome) -> str:
        target = plain_percent(self.target)
        if self.selection == "nearest":
            return f"It seeks the dose whose DLT rate is nearest {target}."
        return f"It seeks the highest dose whose DLT rate is under {target}."

    def describe(self, design: Design) -> list[str]:
        plug_in = "A dose's estimate is its rate at the posterior mean of the parameters."
        sentences = [plug_in if self.estimate == "plug-in" else "A dose's estimate is the posterior mean of its rate."]
        if isinstance(design.outcome, Graded):
            dlts = (
                toxicity.describe(toxicity.first_dlt) for toxicity in design.outcome.toxicities if toxicity.dlt_from
            )
            sentences.append(f"A DLT is {listed(dlts, 'or', most=20)}, or worse.")
        return sentences

    def justify(self, design: Design, portrait: Portrait, dose: int) -> str:
        rates, target = portrait.curve.mean, plain_percent(self.target)
        rate = f"estimated DLT rate, {percent(rates[dose])},"
        if rates[0] > self.target:
            return f"It is the lowest dose, and even its {rate} is above the target of {target}."
        if rates[-1] < self.target:
            return f"It is the highest dose, and its {rate} is still below the target of {target}."
        if self.selection == "below":
            return f"It is the highest dose whose {rate} is under the target of {target}."
        return f"Its {rate} is the nearest to the target of {target}."
