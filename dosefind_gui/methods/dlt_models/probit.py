"""The two-parameter probit, or logistic, model of a DLT (Yang, Ye and Wang 2011)."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.distributions import Exponential, Lognormal, Normal
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.guesses import Guess
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.methods import papers
from dosefind_gui.methods.abilities import FollowsGuesses
from dosefind_gui.methods.contract import Description, Design, Template, Traits
from dosefind_gui.methods.dlt_method import DLT_OUTCOMES
from dosefind_gui.methods.dlt_models.base import EstimatingMethod
from dosefind_gui.methods.dlt_models.criterion import DoseCriterion
from dosefind_gui.methods.dlt_models.links import LOGIT, PROBIT
from dosefind_gui.methods.dlt_models.model import Model, Regression
from dosefind_gui.methods.fit import PosteriorSummary
from dosefind_gui.methods.line_prior import (
    WIDE_LINE,
    LinePrior,
    default_guesses,
    line_questions,
    line_through,
    require_probabilities,
)
from dosefind_gui.methods.priors import Stretched
from dosefind_gui.methods.questions import Question, choice
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.support.wording import rounded

_LINKS = {"probit": PROBIT, "logistic": LOGIT}


@dataclass(frozen=True)
class _LineCriterion(DoseCriterion):
    """It also gives the paper's losses, and the point at which the line of the posterior means meets the target."""

    link: str
    centre: float

    def finish(self, summary: PosteriorSummary, exceeding: Floats, moments: Floats) -> PosteriorSummary:
        intercept, slope = moments
        at_target = float(_LINKS[self.link].predictor(np.array(self.target)))
        crossing = self.centre + (at_target - intercept) / slope
        return dataclasses.replace(summary, crossing_x=crossing, losses=(summary.curve.mean - self.target) ** 2)


class Probit(EstimatingMethod, FollowsGuesses, frozen=True, kw_only=True, tag="probit"):
    """The link of the DLT rate is a rising line in x."""

    link: Literal["probit", "logistic"] = "probit"
    prior: LinePrior

    @classmethod
    def templates(cls) -> tuple[Template, ...]:
        when = (
            "Use it when you know little about how steeply the DLT rate rises with dose. "
            "It learns the curve's height and its slope, and so moves more freely than the CRM."
        )
        return (Template(cls(target=0.25, prior=LinePrior(**WIDE_LINE._asdict())), DLT_OUTCOMES, when),)

    @property
    def title(self) -> str:
        return "Two-parameter probit"

    @property
    def traits(self) -> Traits:
        return super().traits._replace(manual_page="probit.md")

    def model(self, doses: Doses) -> Model:
        intercept = Stretched(self.prior.intercept, positive=False)
        x = doses.model_x - self.prior.centre
        return Regression(_LINKS[self.link], intercept, Stretched(self.prior.slope), tuple(x.tolist()))

    def criterion(self) -> DoseCriterion:
        return _LineCriterion(self.target, self.estimate, self.selection, self.link, self.prior.centre)

    def explain(self, design: Design, summary: PosteriorSummary, dose: int, *, is_final: bool) -> str:
        assert summary.crossing_x is not None
        reason = super().explain(design, summary, dose, is_final=is_final)
        amount = design.doses.amount_within(summary.crossing_x)
        if amount is None:
            return reason
        return f"{reason} The fitted line meets the target at {design.doses.label(rounded(amount))}."

    def calibrated(self, doses: Doses, outcome: Outcome, guesses: Sequence[Guess]) -> Self:
        require_probabilities(guesses)
        if len(guesses) < 2:
            guesses = default_guesses(doses, self.target)
        line = line_through(doses, guesses, _LINKS[self.link].predictor)
        return replace(self, prior=LinePrior(**line._asdict()))

    def prior_questions(self, doses: Doses) -> list[Question[Self]]:
        links = {name.capitalize(): name for name in _LINKS}
        link = choice("Link", links, self.link, lambda new: replace(self, link=new), rare=True)
        line = line_questions(
            self.prior,
            lambda prior: replace(self, prior=prior),
            intercept=(Normal,),
            slope=(Normal, Exponential, Lognormal),
        )
        return [link, *line]

    def describe(self, design: Design) -> Description:
        scale = "probit" if self.link == "probit" else "logit"
        return Description(
            lead=f"Doses are chosen by a two-parameter {self.link} model (Yang, Ye and Wang 2011), which learns both "
            "the height and the slope of the curve of DLT rates.",
            introduction="After each cohort the posterior is computed anew from all evaluated patients.",
            references=[papers.YANG_YE_WANG],
            details=[
                f"The {scale} of the DLT rate is a rising line in x.",
                str(self.prior),
                *self.common_details(design),
            ],
        )
