"""The bases of the methods that count DLTs."""

from collections.abc import Sequence
from typing import Any, ClassVar, Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import Continuous, Graded, Outcome
from dosefind_gui.design.scale import Scale
from dosefind_gui.methods.contract import Design, Method, OutcomeKind
from dosefind_gui.methods.questions import EditableFigure, Question
from dosefind_gui.methods.selection import Selection, true_best
from dosefind_gui.numerics.arrays import Bools, Floats
from dosefind_gui.support.figure import Axis, CaptionedFigure, Figure, Series
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_percent, parse_probability
from dosefind_gui.trial.batch import TrialBatch
from dosefind_gui.trial.truth import WELL_OVER, TrueOptimum, Truth

DLT_OUTCOMES = (OutcomeKind.DLT, OutcomeKind.ONE_GRADED, OutcomeKind.SEVERAL_GRADED)


class DltMethod(Method, frozen=True, kw_only=True):
    needs_dlts: ClassVar[bool] = True
    trials_per_chunk: ClassVar[int] = 10_000

    @property
    def aimed_rate(self) -> float:
        raise NotImplementedError

    def check(self, doses: Doses, outcome: Outcome) -> None:
        cause = f"{self.title} needs DLTs, and cannot use a measurement."
        require(not isinstance(outcome, Continuous), cause, "outcome.kind")
        if isinstance(outcome, Graded):
            cause = f"{self.title} needs DLTs. Say from which level a toxicity counts as one (dlt_from)."
            require(outcome.has_dlts, cause, "outcome.toxicities")

    def scores(self, outcome: Outcome, trials: TrialBatch) -> Floats:
        return outcome.dlts(trials.observed).astype(float)

    def possible_cohorts(self, design: Design) -> dict[str, Sequence[Any]]:
        size, (clean, toxic) = design.conduct.cohort_size, design.outcome.without_and_with_dlt
        numbers = np.unique(np.linspace(0, size, min(size, 12) + 1).round().astype(int)).tolist()
        return {f"DLT in {n} of {size}": [toxic] * n + [clean] * (size - n) for n in numbers}

    def toxic(self, outcome: Outcome, trials: TrialBatch) -> Bools:
        return outcome.dlts(trials.observed)

    def toxic_name(self, outcome: Outcome) -> str:
        return "DLTs"

    def target_setting(self, outcome: Outcome) -> Question[Self]:
        return self.target_questions(outcome)[0]

    def target_figure(self, outcome: Outcome) -> EditableFigure[Self]:
        toxic = round(100 * self.aimed_rate)
        row, column = np.divmod(np.arange(100), 10)
        hit = Series("With a DLT", column[:toxic], 9 - row[:toxic], "series-1", None, marker="diamond", marker_size=20)
        spared = Series("Without", column[toxic:], 9 - row[toxic:], "line", None, marker="circle", marker_size=16)
        blank = Axis("", (), (-0.5, 9.5))
        caption = f"At the right dose, {toxic} of 100 patients have a DLT: about one in {1 / self.aimed_rate:.2g}."
        return EditableFigure(CaptionedFigure(Figure(blank, blank, [hit, spared]), caption))

    def scale(self, outcome: Outcome) -> Scale:
        return Scale("DLT rate", "DLT rate")

    def describe(self, design: Design) -> list[str]:
        return [design.outcome.dlts_in_words] if isinstance(design.outcome, Graded) else []


class TargetMethod(DltMethod, frozen=True, kw_only=True):
    """It seeks one DLT rate."""

    target: float

    def __post_init__(self) -> None:
        require(0.001 <= self.target <= 0.999, "The target DLT rate must lie between 0% and 100%.", "target")

    @property
    def aimed_rate(self) -> float:
        return self.target

    @property
    def sought(self) -> Selection:
        return "nearest"

    def optimum(self, design: Design, truth: Truth) -> TrueOptimum:
        rates = truth.dlt_rates
        best, target = true_best(rates, self.target, self.sought), np.full(len(rates), self.target)
        return TrueOptimum("DLT rate", rates, target, best, rates.min(axis=1) > WELL_OVER * self.target)

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        return [
            Question(
                "Target DLT rate",
                format_percent(self.target),
                lambda text: replace(self, target=parse_probability(text)),
                hint="Of 100 patients at the right dose, how many may have a dose-limiting toxicity? "
                "Most trials accept 20% to 33%.",
            ),
        ]

    def carry_over_from(self, previous: Method) -> Self:
        return replace(self, target=previous.aimed_rate or self.target)

    def aim(self, outcome: Outcome) -> str:
        target = format_percent(self.target)
        if self.sought == "nearest":
            return f"It seeks the dose whose DLT rate is nearest {target}."
        return f"It seeks the highest dose whose DLT rate is under {target}."
