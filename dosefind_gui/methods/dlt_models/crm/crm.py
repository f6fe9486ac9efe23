"""The settings of a CRM design."""

import math
from collections.abc import Sequence
from typing import ClassVar, Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.distributions import Beta, Exponential, Lognormal
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.guesses import Guess
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.design.rules import SAFE_CONDUCT
from dosefind_gui.methods import papers
from dosefind_gui.methods.contract import Design, Method, OutcomeKind, Template
from dosefind_gui.methods.dlt_method import DLT_OUTCOMES
from dosefind_gui.methods.dlt_models.base import EstimatingMethod
from dosefind_gui.methods.dlt_models.crm import questions
from dosefind_gui.methods.dlt_models.crm.curves import (
    CURVE_FORMULAS,
    CURVE_TITLES,
    CurveName,
    Shape,
    check_skeleton,
    skeleton_in_words,
)
from dosefind_gui.methods.dlt_models.crm.late_onset import GEOMETRIC_WARNING, Geometric, Tite
from dosefind_gui.methods.dlt_models.crm.shapes_figure import shapes_figure
from dosefind_gui.methods.dlt_models.fitting import DltCounts
from dosefind_gui.methods.dlt_models.model import Model, Skeletons
from dosefind_gui.methods.line_prior import SURE, require_probabilities, require_rising
from dosefind_gui.methods.priors import Stretched
from dosefind_gui.methods.questions import Question
from dosefind_gui.numerics import normal
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.support.figure import CaptionedFigure
from dosefind_gui.support.records import Record, require, require_finite
from dosefind_gui.support.wording import format_number, rounded
from dosefind_gui.trial.batch import TrialBatch

USUAL_SD = 1.16  # of ln a in the power curve: the root of the customary variance, 1.34


class Calibration(Record, frozen=True):
    """A skeleton that follows the target and the doses. `mtd_level` counts from 1; absent, it is the middle."""

    half_width: float = 0.05
    mtd_level: int | None = None

    @classmethod
    def usual(cls, target: float) -> "Calibration":
        return cls(min(0.05, target / 2, (1 - target) / 2))

    def mtd(self, doses: Doses) -> int:
        return (self.mtd_level or (len(doses.values) + 1) // 2) - 1


class Crm(EstimatingMethod, frozen=True, kw_only=True, tag="crm"):
    manual_page: ClassVar[str] = "crm.md"

    curve: CurveName = "power"
    skeleton: tuple[float, ...] | None = None
    calibration: Calibration | None = None
    intercept: float = 3.0
    mean: float = 0.0
    sd: float = 1.0
    prior: Lognormal | Exponential | Beta
    late_onset: Tite | Geometric | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        for key in ("intercept", "mean", "sd"):
            require_finite([getattr(self, key)], key)
        require(self.sd >= 1e-6, "The sd must be above 0.", "sd")
        if self.skeleton is not None:
            require(self.calibration is None, "Give a skeleton or a calibration, not both.", "skeleton")
            check_skeleton(self.skeleton, "skeleton")

    @classmethod
    def templates(cls) -> tuple[Template, ...]:
        method = cls(target=0.25, estimate="plug-in", calibration=Calibration(), prior=Lognormal(0, USUAL_SD))
        prompt = (
            "Use it when each cohort's DLTs are known before the next cohort is treated. "
            "It is the best-known model-based design, and its one parameter keeps it steady in a small trial."
        )
        late = (
            "Use it when toxicity takes weeks to show and the trial cannot wait. "
            "A patient who is still being followed counts by the share of the window that has passed."
        )
        waiting = replace(SAFE_CONDUCT, coherence="current-dose", follow_up_before_escalation=0.5)
        return (
            Template(method, DLT_OUTCOMES, prompt),
            Template(replace(method, late_onset=Tite(42)), (OutcomeKind.DLT,), late, waiting),
        )

    @classmethod
    def on_skeleton(cls, target: float, skeleton: tuple[float, ...] | None = None) -> Self:
        """The power curve with the usual prior. With no skeleton, one is calibrated."""
        calibration = None if skeleton else Calibration.usual(target)
        return cls(target=target, skeleton=skeleton or None, calibration=calibration, prior=Lognormal(0, USUAL_SD))

    @property
    def title(self) -> str:
        return "CRM with late onset" if self.late_onset else "CRM"

    @property
    def shape(self) -> Shape:
        return Shape(self.curve, self.intercept, self.mean, self.sd)

    @property
    def uses_pending(self) -> bool:
        return self.late_onset is not None

    @property
    def window(self) -> float | None:
        return self.late_onset.window if isinstance(self.late_onset, Tite) else None

    @property
    def fits_any_doses(self) -> bool:
        return self.calibration is not None and self.calibration.mtd_level is None

    @property
    def uses_dose_scale(self) -> bool:
        return self.skeleton is None and self.calibration is None

    def check(self, doses: Doses, outcome: Outcome) -> None:
        super().check(doses, outcome)
        self.gains(doses)

    def gains(self, doses: Doses) -> Floats:
        """A skeleton sets them so that the curve passes through it at the prior's centre."""
        count = len(doses.values)
        if self.skeleton is not None:
            cause = f"The skeleton has {len(self.skeleton)} rates, but there are {count} doses."
            require(len(self.skeleton) == count, cause, "method.skeleton")
            return self.shape.gains_through(np.array(self.skeleton)) / self.prior.centre
        if (calibration := self.calibration) is not None:
            cause = f"The likely MTD must be a dose level from 1 to {count}."
            require(calibration.mtd_level in (None, *range(1, count + 1)), cause, "method.calibration.mtd_level")
            gains = self.shape.calibrate(self.target, calibration.half_width, calibration.mtd(doses), count)
            return gains / self.prior.centre
        require(doses.x is not None, "The CRM needs a skeleton, or doses with their own x.", "method.skeleton")
        return self.shape.gains_at(doses.model_x)

    def skeleton_in_use(self, doses: Doses) -> list[float]:
        rates = self.shape.rates(self.gains(doses) * self.prior.centre)
        return list(self.skeleton or (rounded(rate, 4) for rate in rates))

    def model(self, doses: Doses) -> Model:
        return Skeletons(
            self.shape.link, Stretched(self.prior), (tuple(self.gains(doses).tolist()),), self.shape.offset
        )

    def evidence(self, design: Design, trials: TrialBatch) -> DltCounts:
        if self.late_onset is None:
            return super().evidence(design, trials)
        return self.late_onset.evidence(trials, design.outcome.dlts(trials.observed), len(design.doses.values))

    def calibrated(self, doses: Doses, outcome: Outcome, guesses: Sequence[Guess]) -> Self:
        require_probabilities(guesses)
        if len(guesses) < 2:
            unsure = Guess(0, self.target, self.target ** math.exp(-SURE * USUAL_SD))
            calibration = self.calibration or Calibration.usual(self.target)
            return replace(self, skeleton=None, calibration=calibration, prior=self._prior_for([unsure]))
        require_rising(doses, guesses)
        x, probits = doses.model_x, normal.quantile([guess.best for guess in guesses])
        at = x[[doses.index(guess.dose) for guess in guesses]]
        beyond = (x - x.clip(at[0], at[-1])) * (probits[-1] - probits[0]) / (at[-1] - at[0])
        rates = normal.cdf(np.interp(x, at, probits) + 2 * np.tanh(beyond / 2))  # which stays clear of 0 and 1
        skeleton = tuple(rounded(rate, 3) if rate < 0.5 else rounded(1 - rounded(1 - rate, 3), 12) for rate in rates)
        return replace(self, skeleton=skeleton, calibration=None, prior=self._prior_for(guesses))

    def _prior_for(self, guesses: Sequence[Guess]) -> Lognormal:
        best, high = self.shape.gains_through(np.array([(guess.best, guess.high) for guess in guesses]).T)
        with np.errstate(divide="ignore", invalid="ignore"):
            factors = np.nan_to_num(high / best).clip(0.05, 20)
        return Lognormal(0, max(rounded(np.abs(np.log(factors)).mean() / SURE), 0.01))

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        return [*super().target_questions(outcome), *questions.late_onset_questions(self)]

    def prior_questions(self, doses: Doses) -> list[Question[Self]]:
        return [*questions.skeleton_questions(self, doses, Calibration()), *questions.curve_questions(self)]

    def prior_figures(self, design: Design) -> dict[str, CaptionedFigure]:
        return {"The four curves": shapes_figure(self.shape)}

    def carry_over_from(self, previous: Method) -> Self:
        if isinstance(previous, type(self)):
            return replace(previous, late_onset=self.late_onset)
        return super().carry_over_from(previous)

    def cautions(self, design: Design) -> list[str]:
        return [GEOMETRIC_WARNING] if isinstance(self.late_onset, Geometric) else []

    def introduce(self, design: Design) -> str:
        late = " Its time-to-event form (Cheung and Chappell 2000) also uses patients who are still being followed."
        return (
            "Doses are chosen by the continual reassessment method (O'Quigley, Pepe and Fisher 1990). It starts from "
            "a skeleton, which is a prior guess of the DLT rate at each dose, and one positive parameter a moves that "
            f"whole curve: the rate is {CURVE_FORMULAS[self.curve]}, with u set at each dose by the skeleton. "
            "After each cohort the posterior of a is computed anew from the patients so far."
            + " The skeleton is calibrated as by Lee and Cheung (2009)." * bool(self.calibration)
            + late * bool(self.window)
        )

    @property
    def references(self) -> tuple[str, ...]:
        return (
            papers.OQUIGLEY_PEPE_FISHER,
            *[papers.LEE_CHEUNG] * bool(self.calibration),
            *[papers.CHEUNG_CHAPPELL] * bool(self.window),
        )

    def describe(self, design: Design) -> list[str]:
        constants = {
            "logistic": f", with intercept {format_number(self.intercept)}",
            "normal-cdf": (
                f", with intercept {format_number(self.intercept)}, "
                f"mean {format_number(self.mean)} and sd {format_number(self.sd)}"
            ),
        }
        curve = CURVE_TITLES[self.curve].lower().replace(" cdf", "-CDF")
        skeleton = skeleton_in_words(self.skeleton_in_use(design.doses))
        sentences = [
            f"The DLT rate follows the {curve} curve{constants.get(self.curve, '')}.",
            f"Its skeleton is {skeleton}, and its parameter has the prior {self.prior}.",
            *super().describe(design),
        ]
        if self.window:
            sentences.append(
                f"A pending patient counts by the share of {format_number(self.window)} days that has passed."
            )
        elif self.late_onset:
            sentences.append("The time to a DLT is geometric, in whole periods.")
        return sentences
