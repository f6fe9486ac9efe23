"""The Bayesian hybrid design (Yuan and Yin 2011)."""

from typing import Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.methods import papers
from dosefind_gui.methods.contract import Description, Design, Method, Table, Template, Traits
from dosefind_gui.methods.dlt_method import DLT_OUTCOMES
from dosefind_gui.methods.dlt_models.crm.crm import Crm
from dosefind_gui.methods.dlt_models.crm.curves import check_skeleton, parse_skeleton, skeleton_in_words
from dosefind_gui.methods.dlt_models.links import LOG
from dosefind_gui.methods.dlt_objectives import target_rate
from dosefind_gui.methods.questions import Question, percent_question
from dosefind_gui.methods.rule_based.base import GUARDED_CONDUCT, POOLED_MTD, RuleMethod, RuleProposal
from dosefind_gui.methods.rule_based.counts import DoseCounts, prob_rate_exceeds
from dosefind_gui.methods.rule_based.moves import (
    DE_ESCALATE,
    ESCALATE,
    MOVES,
    NOBODY_EVALUATED,
    STAY,
    decision_table,
    so_it_moves,
    table_sizes,
)
from dosefind_gui.numerics.arrays import Bools, Floats, Ints
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_number, percent
from dosefind_gui.trial.batch import TrialBatch

_DECISIVE_PROBABILITY = 0.61
_BY_THE_MODEL = "As the CRM says"
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


class Hybrid(RuleMethod, frozen=True, kw_only=True, tag="hybrid"):
    """Its three hypotheses put the current dose below, within and above `margin` of the target."""

    margin: float = 0.03
    skeleton: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        cause = "The margin must be above 0, and smaller than both the target and 100% less the target."
        require(1e-4 <= self.margin < min(self.target, 1 - self.target), cause, "margin")
        check_skeleton(self.skeleton or (), "skeleton")

    @classmethod
    def templates(cls) -> tuple[Template, ...]:
        when = "It decides from the current dose's patients when they are clear, and asks the CRM when they are not."
        return (Template(cls(target=0.3), DLT_OUTCOMES, when, GUARDED_CONDUCT, is_comparator=True),)

    @property
    def title(self) -> str:
        return "Bayesian hybrid"

    @property
    def traits(self) -> Traits:
        return super().traits._replace(fits_any_doses=self.skeleton is None)

    def check(self, doses: Doses, outcome: Outcome) -> None:
        super().check(doses, outcome)
        self._crm().gains(doses)

    def carry_over_from(self, previous: Method, outcome: Outcome) -> Self:
        target = target_rate(previous.objective(outcome)) or self.target
        return replace(self, target=target, margin=min(self.margin, target / 2, (1 - target) / 2))

    def local_evidence(self, dlts: Ints, treated: Ints) -> Floats:
        """Return the hypotheses' probabilities, as the first axis, from one dose's patients."""
        above_low = prob_rate_exceeds(self._edges[1], dlts, treated)
        above_high = prob_rate_exceeds(self._edges[2], dlts, treated)
        masses = np.array([1 - above_low, above_low - above_high, above_high]).clip(0)
        return _shares((masses.T / np.diff(self._edges)).T)

    def model_evidence(self, doses: Doses, counts: DoseCounts) -> Floats:
        """Return the same for each trial from all its patients, with the power curve through the current dose."""
        gains = self._crm().gains(doses)
        chances = np.empty((3, len(counts.which)))
        rates = self._edges[:3, None] + np.diff(self._edges)[:, None] * (_NODES + 1) / 2
        without_dlt = (counts.treated - counts.dlts).astype(float)
        for dose in np.unique(counts.current):
            is_here = counts.current == dose
            data_sets, which = np.unique(counts.which[is_here], return_inverse=True)
            log_toxic, log_spared = LOG.logs(np.outer(gains / gains[dose], np.log(rates)))
            logs = counts.dlts[data_sets] @ log_toxic + without_dlt[data_sets] @ log_spared
            likelihoods = np.exp(logs - logs.max(axis=1, keepdims=True)).reshape(len(data_sets), 3, -1)
            chances[:, is_here] = _shares((likelihoods @ _WEIGHTS).T)[:, which]
        return chances

    def step(self, design: Design, trials: TrialBatch, counts: DoseCounts, seeds: Ints | None) -> RuleProposal:
        chances, _ = self._evidence(design, counts)
        has_patients = counts.at(counts.treated, counts.current) > 0
        return self.moved(counts, np.where(has_patients, _move(chances), 0))

    def why_next(self, design: Design, trial: TrialBatch, counts: DoseCounts, step: RuleProposal) -> str:
        current = int(counts.current[0])
        if not counts.treated[0, current]:
            return NOBODY_EVALUATED
        chances, is_clear = self._evidence(design, counts)
        source = "By those patients" if is_clear[0] else "That is not clear by itself. By the CRM on all patients"
        where = ("below", "near", "above")[chances.argmax()]
        reason = f"{source}, the dose is {percent(chances.max())} likely to be {where} the target"
        if chances.max() <= _DECISIVE_PROBABILITY:
            reason += f", which is not over {_DECISIVE_PROBABILITY:.0%}"
        return so_it_moves(f"{counts.in_words(design.doses, current)}. {reason}", int(_move(chances)[0]), counts)

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        margin = percent_question(self, "Margin", "margin", "A rate this near the target counts as on it.", rare=True)
        skeleton = Question(
            "Skeleton",
            ", ".join(map(format_number, self.skeleton or ())),
            lambda text: replace(self, skeleton=parse_skeleton(text) or None),
            when_blank="calibrated",
            rare=True,
        )
        return [*super().target_questions(outcome), margin, skeleton]

    def describe(self, design: Design) -> Description:
        skeleton = skeleton_in_words(self._crm().skeleton_in_use(design.doses))
        return Description(
            lead="Doses are chosen by the Bayesian hybrid design (Yuan and Yin 2011).",
            references=[papers.YUAN_YIN],
            details=[
                "Three equally likely hypotheses put the current dose's rate below, within or above "
                f"{format_number(100 * self.margin)} points of the target, each with a uniform prior.",
                f"If the dose's own patients make one more than {_DECISIVE_PROBABILITY:.0%} likely, "
                "the design escalates, stays or "
                "de-escalates.",
                f"Otherwise all patients count, through the power curve with the skeleton {skeleton}. "
                "If that is unclear too, it stays.",
                POOLED_MTD,
                *self.common_details(design),
            ],
        )

    def tables(self, design: Design) -> dict[str, Table]:
        def decide(treated: int, dlts: int) -> str:
            chances = self.local_evidence(np.array([dlts]), np.array([treated]))
            return MOVES[int(_move(chances)[0])] if chances.max() > _DECISIVE_PROBABILITY else _BY_THE_MODEL

        titles = (ESCALATE, STAY, DE_ESCALATE, _BY_THE_MODEL)
        return decision_table("Patients at the dose", table_sizes(design.conduct), titles, decide)

    @property
    def _edges(self) -> Floats:
        return np.array([0, self.target - self.margin, self.target + self.margin, 1])

    def _crm(self) -> Crm:
        return Crm.on_skeleton(self.target, self.skeleton)

    def _evidence(self, design: Design, counts: DoseCounts) -> tuple[Floats, Bools]:
        """Return the hypotheses' probabilities, and the trials in which the current dose's patients suffice."""
        local = self.local_evidence(counts.at(counts.dlts, counts.current), counts.at(counts.treated, counts.current))
        is_clear = local.max(axis=0) > _DECISIVE_PROBABILITY
        return np.where(is_clear, local, self.model_evidence(design.doses, counts)), is_clear


def _shares(values: Floats) -> Floats:
    return values / values.sum(axis=0)


def _move(chances: Floats) -> Ints:
    return (chances[0] > _DECISIVE_PROBABILITY).astype(np.int64) - (chances[2] > _DECISIVE_PROBABILITY)
