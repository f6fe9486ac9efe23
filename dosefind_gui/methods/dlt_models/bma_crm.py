"""The CRM with Bayesian model averaging over several skeletons (Yin and Yuan 2009)."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.distributions import Beta, Exponential, Lognormal
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.guesses import Guess
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.methods import papers
from dosefind_gui.methods.contract import Design, Template
from dosefind_gui.methods.dlt_method import DLT_OUTCOMES
from dosefind_gui.methods.dlt_models.base import EstimatingMethod
from dosefind_gui.methods.dlt_models.crm.crm import USUAL_SD, Calibration, Crm
from dosefind_gui.methods.dlt_models.crm.curves import check_skeleton, parse_skeleton
from dosefind_gui.methods.dlt_models.crm.questions import prior_question
from dosefind_gui.methods.dlt_models.fitting import DoseCriterion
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


class BmaCrm(EstimatingMethod, frozen=True, kw_only=True, tag="bma-crm"):
    """With no skeletons, three are calibrated: with the MTD low, in the middle and high."""

    manual_page: ClassVar[str] = "comparators.md"

    skeletons: tuple[tuple[float, ...], ...] | None = None
    prior: Lognormal | Exponential | Beta

    def __post_init__(self) -> None:
        super().__post_init__()
        few = self.skeletons is None or 0 < len(self.skeletons) <= _MAX_SKELETONS
        require(few, f"Give from 1 to {_MAX_SKELETONS} skeletons.", "skeletons")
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
    def uses_dose_scale(self) -> bool:
        return False

    def check(self, doses: Doses, outcome: Outcome) -> None:
        super().check(doses, outcome)
        for number, skeleton in enumerate(self.skeletons or (), start=1):
            cause = (
                f"Skeleton {number} has {pluralize(len(skeleton), 'rate')}, but there are {len(doses.values)} doses."
            )
            require(len(skeleton) == len(doses.values), cause, "method.skeletons")

    def skeletons_in_use(self, doses: Doses) -> Sequence[Sequence[float]]:
        return self.skeletons or _spread(Crm.on_skeleton(self.target), doses)

    def model(self, doses: Doses) -> Model:
        gains = np.log(self.skeletons_in_use(doses)) / self.prior.centre
        return Skeletons(LOG, Stretched(self.prior), tuple(map(tuple, gains.tolist())))

    def criterion(self) -> DoseCriterion:
        return _Averaging(self.target, self.estimate, self.selection)

    def calibrated(self, doses: Doses, outcome: Outcome, guesses: Sequence[Guess]) -> Self:
        """The guesses give the middle skeleton. One other is steeper, and one flatter, on the probit scale."""
        crm = Crm.on_skeleton(self.target).calibrated(doses, outcome, guesses)
        if crm.skeleton is None:
            return replace(self, skeletons=None, prior=crm.prior)
        at_target = normal.quantile(self.target)
        others = (normal.cdf(at_target + tilt * (normal.quantile(crm.skeleton) - at_target)) for tilt in (0.6, 1.4))
        flat, steep = (tuple(rounded(rate, 6) for rate in own) for own in others)
        return replace(self, skeletons=(flat, crm.skeleton, steep), prior=crm.prior)

    def prior_questions(self, doses: Doses) -> list[Question[Self]]:
        skeletons = tuple(map(tuple, self.skeletons_in_use(doses)))

        def put(index: int, text: str) -> Any:
            return replace(
                self, skeletons=tuple(filter(None, (*skeletons[:index], parse_skeleton(text), *skeletons[index + 1 :])))
            )

        return [
            *(
                Question(
                    f"Skeleton {index + 1}",
                    ", ".join(map(format_number, own)),
                    partial(put, index),
                    when_blank="none",
                    fixes_prior=True,
                )
                for index, own in enumerate((*skeletons, ())[:_MAX_SKELETONS])
            ),
            prior_question(self),
        ]

    def introduce(self, design: Design) -> str:
        return (
            "Doses are chosen by the continual reassessment method with Bayesian model averaging (Yin and Yuan 2009). "
            "Each skeleton gives a power curve, and weighs as much as it agrees with the patients so far."
        )

    @property
    def references(self) -> tuple[str, ...]:
        return (papers.YIN_YUAN,)

    def describe(self, design: Design) -> list[str]:
        start = f"The skeletons are equally likely at first, and each curve's power has the prior {self.prior}."
        return [start, *super().describe(design)]

    def tables(self, design: Design) -> dict[str, list[list[str]]]:
        skeletons, doses = self.skeletons_in_use(design.doses), design.doses
        rows = zip(doses.values, *skeletons, strict=True)
        header = ["Dose", *(f"Skeleton {number + 1}" for number in range(len(skeletons)))]
        return {"The skeletons": [header, *([doses.label(dose), *(f"{p:.1%}" for p in own)] for dose, *own in rows)]}


def _spread(crm: Crm, doses: Doses) -> list[list[float]]:
    """Calibrated skeletons differ only by a power unless their spacing differs, so the half-width varies too."""
    count, usual = len(doses.values), Calibration.usual(crm.target).half_width
    settings = ((1.6, (count + 3) // 4), (1, (count + 1) // 2), (0.6, count - count // 4))
    found = (
        crm.shape.rates(crm.shape.calibrate(crm.target, usual * share, level - 1, count)) for share, level in settings
    )
    return [[float(np.clip(rounded(rate, 6), 1e-300, 1 - 1e-12)) for rate in own] for own in found]
