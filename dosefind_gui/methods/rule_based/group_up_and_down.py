"""The group up-and-down design (Gezmu and Flournoy 2006)."""

import math
from typing import Self

import numpy as np

from dosefind_gui.design.limits import MAX_PATIENTS
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.methods import papers
from dosefind_gui.methods.contract import Description, Design, Table, Template
from dosefind_gui.methods.dlt_method import DLT_OUTCOMES
from dosefind_gui.methods.questions import Question, count_question
from dosefind_gui.methods.rule_based.base import (
    GUARDED_CONDUCT,
    POOLED_MTD,
    RuleMethod,
    RuleProposal,
    oversized_cohorts,
)
from dosefind_gui.methods.rule_based.counts import DoseCounts, last_cohort_counts
from dosefind_gui.methods.rule_based.moves import MOVES, decision_table, so_it_moves
from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.numerics.roots import bisect
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_percent, percent, pluralize
from dosefind_gui.trial.batch import TrialBatch


class GroupUpAndDown(RuleMethod, frozen=True, kw_only=True, tag="up-and-down"):
    """Its group is the design's cohort."""

    escalate_up_to: int = 0
    de_escalate_from: int = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        cause = "De-escalation must take more DLTs than escalation allows, which is 0 or more."
        require(0 <= self.escalate_up_to < self.de_escalate_from <= MAX_PATIENTS, cause, "de_escalate_from")

    @classmethod
    def templates(cls) -> tuple[Template, ...]:
        when = (
            "Up or down by the last cohort's DLTs alone. "
            "Its limits and the cohort size set the rate that it centres on."
        )
        return (Template(cls(target=0.33), DLT_OUTCOMES, when, GUARDED_CONDUCT, is_comparator=True),)

    @property
    def title(self) -> str:
        return "Group up-and-down"

    def balance(self, size: int) -> float:
        """Return the DLT rate at which a cohort is as likely to lead up as down."""
        dlts = np.arange(size + 1)
        ways = np.array([float(math.comb(size, number)) for number in dlts])
        moves = self._moves(size, dlts, size)

        def downward_drift(rate: Floats) -> Floats:
            return -(ways * moves * rate**dlts * (1 - rate) ** (size - dlts)).sum()

        return float(bisect(downward_drift, 0, 1, steps=30))

    def step(self, design: Design, trials: TrialBatch, counts: DoseCounts, seeds: Ints | None) -> RuleProposal:
        treated, dlts = last_cohort_counts(design, trials)
        return self.moved(counts, self._moves(treated, dlts, design.conduct.cohort_size))

    def why_next(self, design: Design, trial: TrialBatch, counts: DoseCounts, step: RuleProposal) -> str:
        (treated,), (dlts,) = last_cohort_counts(design, trial)
        size = design.conduct.cohort_size
        reason = f"In the last cohort, {dlts} of {pluralize(treated, 'evaluated patient')} had a DLT"
        if treated < size and dlts <= self.escalate_up_to:
            reason += f". Escalation takes a cohort of {size}"
        return so_it_moves(reason, int(self._moves(treated, dlts, size)), counts)

    def off_design(self) -> str:
        return (
            "It moves on from the last dose given. A larger cohort is held to the same numbers of DLTs, "
            "and a smaller one cannot lead up."
        )

    def odd_sizes(self, design: Design, trial: TrialBatch, counts: DoseCounts) -> list[str]:
        return oversized_cohorts(trial, design.conduct.cohort_size)

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        return [
            *super().target_questions(outcome),
            count_question(self, "Escalate up to", "escalate_up_to", "DLTs in the last cohort."),
            count_question(self, "De-escalate from", "de_escalate_from", "DLTs in the last cohort."),
        ]

    def describe(self, design: Design) -> Description:
        return Description(
            lead="Doses are chosen by a group up-and-down design (Gezmu and Flournoy 2006).",
            introduction="The MTD is estimated as by Stylianou and Flournoy (2002).",
            references=[papers.GEZMU_FLOURNOY, papers.STYLIANOU_FLOURNOY],
            details=[
                f"The dose goes up a step after a cohort with at most {pluralize(self.escalate_up_to, 'DLT')}, "
                f"and down after one with {self.de_escalate_from} or more.",
                f"That centres the trial on a DLT rate of {percent(self.balance(design.conduct.cohort_size))}.",
                POOLED_MTD,
                *self.common_details(design),
            ],
        )

    def tables(self, design: Design) -> dict[str, Table]:
        size = design.conduct.cohort_size
        return decision_table(
            "Patients in the last cohort",
            [size],
            list(MOVES.values()),
            lambda treated, dlts: MOVES[int(self._moves(treated, dlts, size))],
        )

    def cautions(self, design: Design) -> list[str]:
        centre = self.balance(design.conduct.cohort_size)
        if abs(centre - self.target) <= 0.05:
            return []
        return [
            f"The trial will centre on a DLT rate of {percent(centre)}, and not on the target of "
            f"{format_percent(self.target)}. Change the cohort size or the limits on DLTs."
        ]

    def _moves(self, treated: Ints | int, dlts: Ints | int, size: int) -> Ints:
        return np.where(dlts >= self.de_escalate_from, -1, (dlts <= self.escalate_up_to) & (treated >= size))
