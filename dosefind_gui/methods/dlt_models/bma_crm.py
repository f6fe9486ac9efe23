"""The CRM with Bayesian model averaging over several skeletons (Yin and Yuan 2009)."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.distributions import Beta, Exponential, Lognormal
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.guesses import Guess
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.methods import papers
from dosefind_gui.methods.abilities import FollowsGuesses
from dosefind_gui.methods.contract import Description, Design, Table, Template, Traits
from dosefind_gui.methods.dlt_method import DLT_OUTCOMES
from dosefind_gui.methods.dlt_models.base import EstimatingMethod
from dosefind_gui.methods.dlt_models.criterion import DoseCriterion
from dosefind_gui.methods.dlt_models.crm.calibration import Calibration
from dosefind_gui.methods.dlt_models.crm.crm import USUAL_SD, Crm
from dosefind_gui.methods.dlt_models.crm.curves import check_skeleton, parse_skeleton
from dosefind_gui.methods.dlt_models.crm.questions import prior_question
from dosefind_gui.methods.dlt_models.links import LOG
from dosefind_gui.methods.dlt_models.model import Model, Skeletons
from dosefind_gui.methods.fit import PosteriorSummary
from dosefind_gui.methods.priors import Stretched
from dosefind_gui.methods.questions import Question
from dosefind_gui.numerics import normal
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_number, join_words, percent, pluralize, rounded

_MAX_SKELETONS = 10


@dataclass(frozen=True)
class _Averaging(DoseCriterion):
    def finish(self, summary: PosteriorSummary, exceeding: Floats, moments: Floats) -> PosteriorSummary:
        weights = join_words(map(percent, moments[: len(moments) // 2]))
        return dataclasses.replace(summary, remarks=(f"The skeletons now weigh {weights}.",))


class BmaCrm(EstimatingMethod, FollowsGuesses, frozen=True, kw_only=True, tag="bma-crm"):
    """With no skeletons, three are calibrated: with the MTD low, in the middle and high."""

    skeletons: tuple[tuple[float, ...], ...] | None = None
    prior: Lognormal | Exponential | Beta

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.skeletons is not None:
            cause = f"Give from 1 to {_MAX_SKELETONS} skeletons."
            require(0 < len(self.skeletons) <= _MAX_SKELETONS, cause, "skeletons")
        for number, skeleton in enumerate(self.skeletons or (), start=1):
            check_skeleton(skeleton, f"skeletons[{number}]")

    @classmethod
    def templates(cls) -> tuple[Template, ...]:
        when = "The CRM averaged over several skeletons, for when the physicians' guesses differ widely."
        return (Template(cls(target=0.25, prior=Lognormal(0, USUAL_SD)), DLT_OUTCOMES, when, is_comparator=True),)

    @property
    def title(self) -> str:
        return "BMA-CRM"

    @property
    def traits(self) -> Traits:
        return super().traits._replace(uses_dose_scale=False)

    def check(self, doses: Doses, outcome: Outcome) -> None:
        super().check(doses, outcome)
        for number, skeleton in enumerate(self.skeletons or (), start=1):
            rates = pluralize(len(skeleton), "rate")
            cause = f"Skeleton {number} has {rates}, but there are {len(doses.values)} doses."
            require(len(skeleton) == len(doses.values), cause, "method.skeletons")

    def skeletons_in_use(self, doses: Doses) -> Sequence[Sequence[float]]:
        """Return the given skeletons, or else the calibrated ones."""
        return self.skeletons or _calibrated_skeletons(Crm.on_skeleton(self.target), doses)

    def model(self, doses: Doses) -> Model:
        gains = np.log(self.skeletons_in_use(doses)) / self.prior.centre
        return Skeletons(LOG, Stretched(self.prior), tuple(map(tuple, gains.tolist())))

    def criterion(self) -> DoseCriterion:
        return _Averaging(self.target, self.estimate, self.selection)

    def calibrated(self, doses: Doses, outcome: Outcome, guesses: Sequence[Guess]) -> Self:
        """Take the middle skeleton from the guesses, and add a steeper and a flatter one on the probit scale."""
        crm = Crm.on_skeleton(self.target).calibrated(doses, outcome, guesses)
        if crm.skeleton is None:
            return replace(self, skeletons=None, prior=crm.prior)
        at_target = normal.quantile(self.target)
        from_target = normal.quantile(crm.skeleton) - at_target

        def tilted(factor: float) -> tuple[float, ...]:
            return tuple(rounded(rate, 6) for rate in normal.cdf(at_target + factor * from_target))

        return replace(self, skeletons=(tilted(0.6), crm.skeleton, tilted(1.4)), prior=crm.prior)

    def prior_questions(self, doses: Doses) -> list[Question[Self]]:
        skeletons = tuple(map(tuple, self.skeletons_in_use(doses)))

        def with_skeleton(index: int, text: str) -> Any:
            changed = (*skeletons[:index], parse_skeleton(text), *skeletons[index + 1 :])
            return replace(self, skeletons=tuple(filter(None, changed)))

        questions = []
        for index, skeleton in enumerate((*skeletons, ())[:_MAX_SKELETONS]):  # the blank one adds a skeleton
            current = ", ".join(map(format_number, skeleton))
            answer = partial(with_skeleton, index)
            questions.append(Question(f"Skeleton {index + 1}", current, answer, when_blank="none", fixes_prior=True))
        return [*questions, prior_question(self)]

    def describe(self, design: Design) -> Description:
        return Description(
            lead="Doses are chosen by the continual reassessment method with Bayesian model averaging "
            "(Yin and Yuan 2009).",
            introduction="Each skeleton gives a power curve, and weighs as much as it agrees with the patients so far.",
            references=[papers.YIN_YUAN],
            details=[
                f"The skeletons are equally likely at first, and each curve's power has the prior {self.prior}.",
                *self.common_details(design),
            ],
        )

    def tables(self, design: Design) -> dict[str, Table]:
        skeletons = self.skeletons_in_use(design.doses)
        rows = [["Dose", *(f"Skeleton {number + 1}" for number in range(len(skeletons)))]]
        for dose, *rates in zip(design.doses.values, *skeletons, strict=True):
            rows.append([design.doses.label(dose), *(f"{rate:.1%}" for rate in rates)])
        return {"The skeletons": rows}


def _calibrated_skeletons(crm: Crm, doses: Doses) -> list[list[float]]:
    """Calibrated skeletons differ only by a power unless their spacing differs, so the half-width varies too."""
    count = len(doses.values)
    half_width = Calibration.usual(crm.target).half_width
    skeletons = []
    for share, mtd_level in ((1.6, (count + 3) // 4), (1, (count + 1) // 2), (0.6, count - count // 4)):
        rates = crm.shape.rates(crm.shape.calibrate(crm.target, half_width * share, mtd_level - 1, count))
        skeletons.append([float(np.clip(rounded(rate, 6), 1e-300, 1 - 1e-12)) for rate in rates])
    return skeletons
