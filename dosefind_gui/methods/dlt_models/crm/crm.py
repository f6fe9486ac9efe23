"""The continual reassessment method (O'Quigley, Pepe and Fisher 1990)."""

import math
from collections.abc import Sequence
from typing import Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.distributions import Beta, Exponential, Lognormal
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.guesses import Guess
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.design.rules import SAFE_CONDUCT
from dosefind_gui.methods import papers
from dosefind_gui.methods.abilities import FollowsGuesses
from dosefind_gui.methods.contract import Description, Design, Method, OutcomeKind, Template, Traits
from dosefind_gui.methods.dlt_method import DLT_OUTCOMES
from dosefind_gui.methods.dlt_models.base import EstimatingMethod
from dosefind_gui.methods.dlt_models.crm.calibration import Calibration
from dosefind_gui.methods.dlt_models.crm.curves import (
    CURVE_FORMULAS,
    CURVE_TITLES,
    CurveName,
    Shape,
    check_skeleton,
    skeleton_in_words,
)
from dosefind_gui.methods.dlt_models.crm.questions import curve_questions, late_onset_questions, skeleton_questions
from dosefind_gui.methods.dlt_models.crm.shapes_figure import shapes_figure
from dosefind_gui.methods.dlt_models.model import Model, Skeletons
from dosefind_gui.methods.late_onset import USUAL_WINDOW, Tite
from dosefind_gui.methods.line_prior import HIGH_GUESS_SDS, require_probabilities, require_rising
from dosefind_gui.methods.priors import Stretched
from dosefind_gui.methods.questions import Question
from dosefind_gui.numerics import normal
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.figure import CaptionedFigure
from dosefind_gui.support.records import require, require_finite
from dosefind_gui.support.wording import format_number, rounded

USUAL_SD = 1.16  # of ln a in the power curve: the root of the customary variance, 1.34


class Crm(EstimatingMethod, FollowsGuesses, frozen=True, kw_only=True, tag="crm"):
    """One parameter moves a whole curve. The curve comes from a skeleton, a calibration, or else the doses' x."""

    curve: CurveName = "power"
    skeleton: tuple[float, ...] | None = None
    calibration: Calibration | None = None
    intercept: float = 3.0
    mean: float = 0.0
    sd: float = 1.0
    prior: Lognormal | Exponential | Beta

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
        waiting = replace(
            SAFE_CONDUCT,
            coherence="current-dose",
            follow_up_before_escalation=0.5,
            wait_to_escalate=True,
            window=USUAL_WINDOW,
        )
        return (
            Template(method, DLT_OUTCOMES, prompt),
            Template(replace(method, late_onset=Tite(window=USUAL_WINDOW)), (OutcomeKind.DLT,), late, waiting),
        )

    @classmethod
    def on_skeleton(cls, target: float, skeleton: tuple[float, ...] | None = None) -> Self:
        """Return the power curve with the usual prior. With no skeleton, one is calibrated."""
        calibration = None if skeleton else Calibration.usual(target)
        return cls(target=target, skeleton=skeleton or None, calibration=calibration, prior=Lognormal(0, USUAL_SD))

    @property
    def title(self) -> str:
        return "CRM with late onset" if self.late_onset else "CRM"

    @property
    def traits(self) -> Traits:
        return super().traits._replace(
            manual_page="crm.md",
            predates_calendar=True,
            fits_any_doses=self.calibration is not None and self.calibration.mtd_level is None,
            uses_dose_scale=self.skeleton is None and self.calibration is None,
        )

    @property
    def shape(self) -> Shape:
        """The curve with its constants."""
        return Shape(self.curve, self.intercept, self.mean, self.sd)

    def check(self, doses: Doses, outcome: Outcome) -> None:
        super().check(doses, outcome)
        self.gains(doses)

    def gains(self, doses: Doses) -> Floats:
        """Return what the parameter multiplies at each dose. At the prior's centre, they give the skeleton."""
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
        """Return the skeleton, whether it was given or follows from the other settings."""
        rates = self.shape.rates(self.gains(doses) * self.prior.centre)
        return list(self.skeleton or (rounded(rate, 4) for rate in rates))

    def model(self, doses: Doses) -> Model:
        gains = tuple(self.gains(doses).tolist())
        return Skeletons(self.shape.link, Stretched(self.prior), (gains,), self.shape.offset)

    def calibrated(self, doses: Doses, outcome: Outcome, guesses: Sequence[Guess]) -> Self:
        require_probabilities(guesses)
        if len(guesses) < 2:
            unsure = Guess(dose=0, best=self.target, high=self.target ** math.exp(-HIGH_GUESS_SDS * USUAL_SD))
            calibration = self.calibration or Calibration.usual(self.target)
            return replace(self, skeleton=None, calibration=calibration, prior=self._prior_for([unsure]))
        require_rising(doses, guesses)
        skeleton = _skeleton_through(doses, guesses)
        return replace(self, skeleton=skeleton, calibration=None, prior=self._prior_for(guesses))

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        return [*super().target_questions(outcome), *late_onset_questions(self)]

    def prior_questions(self, doses: Doses) -> list[Question[Self]]:
        try:
            skeleton = self.skeleton_in_use(doses)
        except InputError:
            skeleton = list(self.skeleton or ())
        return [*skeleton_questions(self, doses, skeleton), *curve_questions(self)]

    def prior_figures(self, design: Design) -> dict[str, CaptionedFigure]:
        return {"The four curves": shapes_figure(self.shape)}

    def carry_over_from(self, previous: Method, outcome: Outcome) -> Self:
        if isinstance(previous, type(self)):
            return replace(previous, late_onset=self.late_onset)
        return super().carry_over_from(previous, outcome)

    def describe(self, design: Design) -> Description:
        references = [papers.OQUIGLEY_PEPE_FISHER]
        introduction = [
            "It starts from a skeleton, which is a prior guess of the DLT rate at each dose, and one positive "
            f"parameter a moves that whole curve: the rate is {CURVE_FORMULAS[self.curve]}, with u set at each dose "
            "by the skeleton. After each cohort the posterior of a is computed anew from the patients so far."
        ]
        skeleton = skeleton_in_words(self.skeleton_in_use(design.doses))
        details = [
            f"The DLT rate follows the {self._curve_in_words()}.",
            f"Its skeleton is {skeleton}, and its parameter has the prior {self.prior}.",
            *self.common_details(design),
        ]
        if self.calibration:
            references.append(papers.LEE_CHEUNG)
            introduction.append("The skeleton is calibrated as by Lee and Cheung (2009).")
        if isinstance(self.late_onset, Tite):
            references.append(papers.CHEUNG_CHAPPELL)
            introduction.append(
                "Its time-to-event form (Cheung and Chappell 2000) also uses patients who are still being followed."
            )

        return Description(
            lead="Doses are chosen by the continual reassessment method (O'Quigley, Pepe and Fisher 1990).",
            introduction=" ".join(introduction),
            references=references,
            details=details,
        )

    def _curve_in_words(self) -> str:
        intercept = f"with intercept {format_number(self.intercept)}"
        if self.curve == "normal-cdf":
            return f"normal-CDF curve, {intercept}, mean {format_number(self.mean)} and sd {format_number(self.sd)}"
        name = f"{CURVE_TITLES[self.curve].lower()} curve"
        return f"{name}, {intercept}" if self.curve == "logistic" else name

    def _prior_for(self, guesses: Sequence[Guess]) -> Lognormal:
        """Return the prior under which the guesses' high values are, on average, 95% limits."""
        best, high = self.shape.gains_through(np.array([(guess.best, guess.high) for guess in guesses]).T)
        with np.errstate(divide="ignore", invalid="ignore"):
            factors = np.nan_to_num(high / best).clip(0.05, 20)
        return Lognormal(0, max(rounded(np.abs(np.log(factors)).mean() / HIGH_GUESS_SDS), 0.01))


def _skeleton_through(doses: Doses, guesses: Sequence[Guess]) -> tuple[float, ...]:
    """Join the best guesses by straight lines on the probit scale. Beyond them, level off short of 0 and 1."""
    x = doses.model_x
    guessed_x = x[[doses.index(guess.dose) for guess in guesses]]
    probits = normal.quantile([guess.best for guess in guesses])
    outside = x - x.clip(guessed_x[0], guessed_x[-1])
    beyond = outside * (probits[-1] - probits[0]) / (guessed_x[-1] - guessed_x[0])
    rates = normal.cdf(np.interp(x, guessed_x, probits) + 2 * np.tanh(beyond / 2))
    return tuple(rounded(rate, 3) if rate < 0.5 else rounded(1 - rounded(1 - rate, 3), 12) for rate in rates)
