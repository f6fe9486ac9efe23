"""The Bayesian optimal interval design (Liu and Yuan 2015)."""

import math
from typing import ClassVar

import numpy as np

from dosefind_gui.methods import papers
from dosefind_gui.methods.contract import Design, Template
from dosefind_gui.methods.dlt_method import DLT_OUTCOMES
from dosefind_gui.methods.rule_based.base import (
    DE_ESCALATE,
    ESCALATE,
    MOVES,
    RULE_CONDUCT,
    STAY,
    RuleMethod,
    RuleProposal,
    decision_table,
    table_sizes,
    with_ends,
)
from dosefind_gui.methods.rule_based.counts import DoseCounts, chance_above, isotonic, lowest, nearest_known
from dosefind_gui.numerics.arrays import Bools, Floats, Ints
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import percent
from dosefind_gui.trial.batch import TrialBatch

_SAFE, _TOXIC = 0.6, 1.4  # times the target: the rates that should lead up, and down
MIN_PATIENTS_TO_ELIMINATE, ELIMINATION_PROBABILITY = 3, 0.95  # the patients and the probability that eliminate a dose
_ELIMINATE = "Eliminate"


class Boin(RuleMethod, frozen=True, kw_only=True, tag="boin"):
    stops_for_safety: ClassVar[bool] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        require(_TOXIC * self.target < 1, "BOIN needs a target under 71%.", "target")

    @classmethod
    def templates(cls) -> tuple[Template, ...]:
        when = "As simple to run as the 3+3, from one table, and about as accurate as the CRM."
        return (Template(cls(target=0.25), DLT_OUTCOMES, when, RULE_CONDUCT, is_comparator=True),)

    @property
    def title(self) -> str:
        return "BOIN"

    @property
    def boundaries(self) -> tuple[float, float]:
        """The observed rates up to which it escalates, and from which it de-escalates."""
        return _evenly_likely(_SAFE * self.target, self.target), _evenly_likely(self.target, _TOXIC * self.target)

    def step(self, design: Design, trials: TrialBatch, counts: DoseCounts, seeds: Ints | None) -> RuleProposal:
        eliminated = lowest(self._eliminates(counts.dlts, counts.treated))
        moves = self._moves(counts.at(counts.dlts, counts.current), counts.at(counts.treated, counts.current))
        ceiling = eliminated[counts.which] - 1
        selection = nearest_known(self._pooled(counts, eliminated), self.target)[counts.which]
        return RuleProposal(np.minimum(counts.current + moves, ceiling).clip(0), selection, ceiling < 0)

    def estimates(self, counts: DoseCounts) -> Floats:
        pooled = self._pooled(counts, lowest(self._eliminates(counts.dlts, counts.treated)))
        return np.where(np.isnan(pooled) & (counts.treated > 0), counts.dlts / counts.treated.clip(1), pooled)

    def why_next(self, design: Design, trial: TrialBatch, counts: DoseCounts, step: RuleProposal) -> str:
        current, eliminated = int(counts.current[0]), int(lowest(self._eliminates(counts.dlts, counts.treated))[0])
        move, (low, high) = int(self._moves(counts.dlts, counts.treated)[0, current]), self.boundaries
        if not counts.treated[0, current]:
            return "Nobody at this dose has been evaluated yet."
        if eliminated <= min(current + max(move, 0), counts.top):
            return f"{self._why_eliminated(design, counts, eliminated)} This is the highest dose that remains."
        where = (f"between {low:.1%} and {high:.1%}", f"at most {low:.1%}", f"at least {high:.1%}")[move]
        return with_ends(f"{counts.in_words(design.doses, current)}. That is {where}", move, counts)

    def why_end(self, design: Design, counts: DoseCounts, step: RuleProposal) -> str:
        if step.finished is not None and step.finished[0]:
            return self._why_eliminated(design, counts, 0)
        return super().why_end(design, counts, step).replace("doses tried", "doses tried and not eliminated")

    def off_design(self) -> str:
        return "It moves on from the last dose given, by all patients there, and never to an eliminated dose."

    def introduce(self, design: Design) -> str:
        return (
            "Doses are chosen by the Bayesian optimal interval design, BOIN (Liu and Yuan 2015). "
            "It compares the DLT rate seen at the current dose with two fixed boundaries."
        )

    @property
    def references(self) -> tuple[str, ...]:
        return (papers.LIU_YUAN,)

    def describe(self, design: Design) -> list[str]:
        low, high = self.boundaries
        return [
            f"It escalates if the rate seen at the current dose is at most {low:.1%}, "
            f"and de-escalates from {high:.1%}.",
            f"A dose with {MIN_PATIENTS_TO_ELIMINATE} or more patients is eliminated, with all above it, "
            "once it is more than "
            f"{ELIMINATION_PROBABILITY:.0%} likely to be above the target. If that is the lowest, the trial stops.",
            "The MTD is the remaining tried dose whose rate, after isotonic regression, is nearest the target.",
            *super().describe(design),
        ]

    def tables(self, design: Design) -> dict[str, list[list[str]]]:
        def decide(*seen: int) -> str:
            treated, dlts = map(np.array, seen)
            return _ELIMINATE if self._eliminates(dlts, treated) else MOVES[int(self._moves(dlts, treated))]

        titles = (ESCALATE, STAY, DE_ESCALATE, _ELIMINATE)
        return decision_table("Patients at the dose", table_sizes(design.conduct), titles, decide)

    def _moves(self, dlts: Ints, treated: Ints) -> Ints:
        low, high = self.boundaries
        return (dlts <= low * treated).astype(np.int64) - (dlts >= high * treated)

    def _eliminates(self, dlts: Ints, treated: Ints) -> Bools:
        return (treated >= MIN_PATIENTS_TO_ELIMINATE) & (
            chance_above(self.target, dlts, treated) > ELIMINATION_PROBABILITY
        )

    def _pooled(self, counts: DoseCounts, eliminated: Ints) -> Floats:
        rates, remains = (counts.dlts + 0.05) / (counts.treated + 0.1), np.arange(counts.top + 1) < eliminated[:, None]
        return isotonic(rates, (remains & (counts.treated > 0)) * (counts.treated + 1.1) / (rates * (1 - rates)))

    def _why_eliminated(self, design: Design, counts: DoseCounts, dose: int) -> str:
        likely = percent(chance_above(self.target, counts.dlts, counts.treated)[0, dose])
        return (
            f"{counts.in_words(design.doses, dose)}. That dose is {likely} likely to be above the target, "
            "and is eliminated."
        )


def _evenly_likely(low: float, high: float) -> float:
    """The observed rate that supports these two true rates equally."""
    return math.log((1 - low) / (1 - high)) / math.log(high * (1 - low) / (low * (1 - high)))
