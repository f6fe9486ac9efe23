"""The Bayesian hybrid design (Yuan and Yin 2011)."""

from typing import Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.methods import papers
from dosefind_gui.methods.contract import Design, Method, Template
from dosefind_gui.methods.dlt_method import DLT_OUTCOMES
from dosefind_gui.methods.dlt_models.crm.crm import Crm
from dosefind_gui.methods.dlt_models.crm.curves import check_skeleton, parse_skeleton, skeleton_in_words
from dosefind_gui.methods.dlt_models.links import LOG
from dosefind_gui.methods.questions import Question
from dosefind_gui.methods.rule_based.base import (
    DE_ESCALATE,
    ESCALATE,
    GUARDED_CONDUCT,
    MOVES,
    POOLED_MTD,
    STAY,
    RuleMethod,
    RuleProposal,
    decision_table,
    table_sizes,
    with_ends,
)
from dosefind_gui.methods.rule_based.counts import DoseCounts, chance_above
from dosefind_gui.numerics.arrays import Bools, Floats, Ints
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_number, format_percent, parse_probability, percent
from dosefind_gui.trial.batch import TrialBatch

_SURE = 0.61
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
    def fits_any_doses(self) -> bool:
        return self.skeleton is None

    def check(self, doses: Doses, outcome: Outcome) -> None:
        super().check(doses, outcome)
        self._crm().gains(doses)

    def carry_over_from(self, previous: Method) -> Self:
        target = previous.aimed_rate or self.target
        return replace(self, target=target, margin=min(self.margin, target / 2, (1 - target) / 2))

    def own_evidence(self, dlts: Ints, treated: Ints) -> Floats:
        """The hypotheses' probabilities, as the first axis, from one dose's patients."""
        low, high = (chance_above(edge, dlts, treated) for edge in self._edges[1:3])
        return _shares((np.array([1 - low, low - high, high]).clip(0).T / np.diff(self._edges)).T)

    def model_evidence(self, doses: Doses, counts: DoseCounts) -> Floats:
        """The same for each trial from all its patients, with the power curve through the current dose's rate."""
        gains, found = self._crm().gains(doses), np.empty((3, len(counts.which)))
        rates = self._edges[:3, None] + np.diff(self._edges)[:, None] * (_NODES + 1) / 2
        for dose in np.unique(counts.current):
            sets, which = np.unique(counts.which[here := counts.current == dose], return_inverse=True)
            toxic, spared = LOG.logs(np.outer(gains / gains[dose], np.log(rates)))
            logs = counts.dlts[sets] @ toxic + (counts.treated - counts.dlts)[sets].astype(float) @ spared
            likelihoods = np.exp(logs - logs.max(axis=1, keepdims=True)).reshape(len(sets), 3, -1)
            found[:, here] = _shares((likelihoods @ _WEIGHTS).T)[:, which]
        return found

    def step(self, design: Design, trials: TrialBatch, counts: DoseCounts, seeds: Ints | None) -> RuleProposal:
        return self.moved(
            counts, _move(self._evidence(design, counts)[0]) * (counts.at(counts.treated, counts.current) > 0)
        )

    def why_next(self, design: Design, trial: TrialBatch, counts: DoseCounts, step: RuleProposal) -> str:
        if not counts.treated[0, current := int(counts.current[0])]:
            return "Nobody at this dose has been evaluated yet."
        chances, is_clear = self._evidence(design, counts)
        source = "By those patients" if is_clear[0] else "That is not clear by itself. By the CRM on all patients"
        where = ("below", "near", "above")[chances.argmax()]
        reason = f"{source}, the dose is {percent(chances.max())} likely to be {where} the target"
        reason += f", which is not over {_SURE:.0%}" * bool(chances.max() <= _SURE)
        return with_ends(f"{counts.in_words(design.doses, current)}. {reason}", int(_move(chances)[0]), counts)

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        return [
            *super().target_questions(outcome),
            Question(
                "Margin", format_percent(self.margin), lambda text: replace(self, margin=parse_probability(text)),
                hint="A rate this near the target counts as on it.", rare=True,
            ),
            Question(
                "Skeleton", ", ".join(map(format_number, self.skeleton or ())),
                lambda text: replace(self, skeleton=parse_skeleton(text) or None), when_blank="calibrated", rare=True,
            ),
        ]  # fmt: skip

    def introduce(self, design: Design) -> str:
        return "Doses are chosen by the Bayesian hybrid design (Yuan and Yin 2011)."

    @property
    def references(self) -> tuple[str, ...]:
        return (papers.YUAN_YIN,)

    def describe(self, design: Design) -> list[str]:
        return [
            f"Three equally likely hypotheses put the current dose's rate below, within or above "
            f"{format_number(100 * self.margin)} points of the target, each with a uniform prior.",
            f"If the dose's own patients make one more than {_SURE:.0%} likely, the design escalates, stays or "
            "de-escalates.",
            f"Otherwise all patients count, through the power curve with the skeleton "
            f"{skeleton_in_words(self._crm().skeleton_in_use(design.doses))}. If that is unclear too, it stays.",
            POOLED_MTD,
            *super().describe(design),
        ]

    def tables(self, design: Design) -> dict[str, list[list[str]]]:
        def decide(treated: int, dlts: int) -> str:
            chances = self.own_evidence(np.array([dlts]), np.array([treated]))
            return MOVES[int(_move(chances)[0])] if chances.max() > _SURE else _BY_THE_MODEL

        titles = (ESCALATE, STAY, DE_ESCALATE, _BY_THE_MODEL)
        return decision_table("Patients at the dose", table_sizes(design.conduct), titles, decide)

    @property
    def _edges(self) -> Floats:
        return np.array([0, self.target - self.margin, self.target + self.margin, 1])

    def _crm(self) -> Crm:
        return Crm.on_skeleton(self.target, self.skeleton)

    def _evidence(self, design: Design, counts: DoseCounts) -> tuple[Floats, Bools]:
        own = self.own_evidence(counts.at(counts.dlts, counts.current), counts.at(counts.treated, counts.current))
        is_clear = own.max(axis=0) > _SURE
        return np.where(is_clear, own, self.model_evidence(design.doses, counts)), is_clear


def _shares(values: Floats) -> Floats:
    return values / values.sum(axis=0)


def _move(chances: Floats) -> Ints:
    return (chances[0] > _SURE).astype(np.int64) - (chances[2] > _SURE)
