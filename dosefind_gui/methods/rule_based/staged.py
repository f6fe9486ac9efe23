"""The base of the designs that treat a dose in two stages, until it passes or fails (Lin and Shih 2001)."""

import math
from typing import Any, NamedTuple, Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.doses import NO_DOSE
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.methods.abilities import Staged
from dosefind_gui.methods.contract import Design, Table
from dosefind_gui.methods.dlt_method import target_rate_question
from dosefind_gui.methods.questions import Question, choice
from dosefind_gui.methods.rule_based.base import RULE_CONDUCT, RuleMethod, RuleProposal
from dosefind_gui.methods.rule_based.counts import DoseCounts
from dosefind_gui.methods.rule_based.moves import decision_table
from dosefind_gui.numerics.arrays import Bools, Ints
from dosefind_gui.numerics.rows import highest_flagged, lowest_flagged
from dosefind_gui.support.wording import pluralize
from dosefind_gui.trial.batch import TrialBatch

STAGED_CONDUCT = replace(RULE_CONDUCT, max_patients=None)
_DE_ESCALATION = {"Fill up the dose below one that fails": True, "Take the dose below as it stands": False}


class Stages(NamedTuple):
    """The sizes of the stages, and the most DLTs with which each thing happens."""

    first: int  # patients in the first stage
    total: int  # patients in both
    escalate: int  # of the first: the dose passes at once
    expand: int  # of the first: the second stage is treated
    accept: int  # of both: the dose passes

    def fails(self, dlts: Any, treated: Any) -> Any:
        """Say whether a dose has failed, for numbers or arrays."""
        return dlts > np.where(treated <= self.first, self.expand, self.accept)

    def passes(self, dlts: Any, treated: Any) -> Any:
        """Say whether a dose has passed, for numbers or arrays."""
        is_clear = (treated >= self.total) | ((treated >= self.first) & (dlts <= self.escalate))
        return is_clear & ~self.fails(dlts, treated)

    def still_needed(self, treated: int) -> int:
        """Return how many patients would complete a stage."""
        end_of_stage = self.first if treated < self.first else self.total
        return max(end_of_stage - treated, 1)


THREE_AND_THREE = Stages(first=3, total=6, escalate=0, expand=1, accept=1)


class StagedMethod(RuleMethod, Staged, frozen=True, kw_only=True):
    """Its target decides nothing: it is what simulations and the estimates are held against."""

    target: float = 0.25
    de_escalate: bool = True

    def stops_for_safety(self, outcome: Outcome) -> bool:
        return True

    @property
    def stages(self) -> Stages:
        """The stages at each dose."""
        return THREE_AND_THREE

    def in_accelerated_stage(self, design: Design, trials: TrialBatch) -> Bools:
        """Return the trials in which one patient is enough to go higher."""
        return np.zeros(len(trials), dtype=bool)

    def step(self, design: Design, trials: TrialBatch, counts: DoseCounts, seeds: Ints | None) -> RuleProposal:
        stages = self.stages
        which = counts.which
        is_accelerated = self.in_accelerated_stage(design, trials)
        passed = stages.passes(counts.dlts, counts.treated)
        ceiling = lowest_flagged(stages.fails(counts.dlts, counts.treated))[which] - 1
        # A dose below the current one is in doubt only after a departure from the design.
        in_doubt = lowest_flagged((counts.dlts > stages.escalate) & ~passed)
        dose = np.minimum(np.minimum(counts.current, in_doubt[which]), ceiling).clip(0)
        has_passed = counts.at(passed, dose)
        treated = counts.at(counts.treated, dose)
        goes_up = (has_passed | (is_accelerated & (treated > 0))) & (dose < ceiling)
        needed_for_the_mtd = stages.total if self.de_escalate else 0
        is_the_mtd = has_passed & (dose == ceiling) & (treated >= needed_for_the_mtd)
        highest_passed = highest_flagged(passed & (np.arange(counts.top + 1) < in_doubt[:, None]))
        highest_tried = highest_flagged(counts.treated > 0)
        return RuleProposal(
            proposal=dose + goes_up,
            selection=np.where(is_accelerated, highest_tried[which], highest_passed[which]),
            finished=is_the_mtd | (ceiling < 0),
            ceiling=ceiling,
        )

    def next_cohort_size(self, design: Design, trial: TrialBatch, dose: int) -> int:
        treated = int(DoseCounts.of(design, trial).treated[0, dose])
        return min(self.stages.still_needed(treated), design.conduct.cohort_size)

    def max_patients(self, design: Design) -> int:
        size = design.conduct.cohort_size
        return len(design.doses.values) * size * math.ceil(self.stages.total / size)

    def why_next(self, design: Design, trial: TrialBatch, counts: DoseCounts, step: RuleProposal) -> str:
        current = int(counts.current[0])
        dose = int(step.proposal[0])
        if dose > current:
            return f"{counts.in_words(design.doses, current)}, so the design escalates."
        dlts = counts.dlts[0]
        treated = counts.treated[0]
        needs = f"needs {pluralize(self.stages.still_needed(treated[dose]), 'more patient')}"
        if dose < current and self.stages.fails(dlts[dose + 1], treated[dose + 1]):
            return f"{counts.in_words(design.doses, dose + 1)}, so that dose fails. The one below {needs}."
        if self.stages.passes(dlts[dose], treated[dose]):
            needs += " to be the MTD"
        return f"{counts.in_words(design.doses, dose)}. It {needs}."

    def why_end(self, design: Design, counts: DoseCounts, step: RuleProposal) -> str:
        dose = int(step.selection[0])
        failed = int(lowest_flagged(self.stages.fails(counts.dlts, counts.treated))[0])
        if dose == NO_DOSE and failed == 0:
            return f"{counts.in_words(design.doses, 0)}, so the lowest dose fails."
        if dose == NO_DOSE:
            return "No dose has passed."
        seen = counts.in_words(design.doses, dose)
        if not step.ends_first_trial:
            return f"{seen}. The design had not run its course, and this is the highest dose that has passed."
        if dose == counts.top:
            return f"{seen}, and there is no higher dose."
        return f"{seen}. {counts.in_words(design.doses, failed)}, so that dose fails."

    def off_design(self) -> str:
        return (
            f"A dose with more than {pluralize(self.stages.accept, 'DLT')} fails however many patients it has, "
            "and nobody is treated from it up. One that is still in doubt is filled before any higher one."
        )

    def odd_sizes(self, design: Design, trial: TrialBatch, counts: DoseCounts) -> list[str]:
        clauses: list[str] = []
        if trial.backfilled.any():
            return clauses
        for amount, treated in zip(design.doses.values, counts.treated[0].tolist(), strict=True):
            is_between_stages = self.stages.first < treated < self.stages.total
            if treated > self.stages.total or (is_between_stages and treated % design.conduct.cohort_size):
                clauses.append(f"{design.doses.label(amount)} has {treated} evaluated patients")
        return clauses

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        return [
            target_rate_question(
                self, "The rule does not use it. Simulations and the estimates are judged against it."
            ),
            choice("De-escalation", _DE_ESCALATION, self.de_escalate, lambda new: replace(self, de_escalate=new)),
        ]

    def aim(self, outcome: Outcome) -> str:
        dlts = pluralize(self.stages.accept, "DLT")
        return f"It seeks the highest dose with at most {dlts} in {self.stages.total} patients."

    def common_details(self, design: Design) -> list[str]:
        first, total, escalate, expand, accept = self.stages
        few = f"at most {pluralize(escalate, 'DLT')}" if escalate else "no DLT"
        mtd = "The MTD is the dose below the first that fails, or else the highest"
        if self.de_escalate:
            mtd += f", once it has {total} patients and has passed. If it fails too, the design goes down again"
        return [
            f"{first} patients are treated at a dose. It passes with {few}, and fails with {expand + 1} or more.",
            f"Otherwise {total - first} more are treated, and it passes if at most {accept} of the {total} had a DLT.",
            f"{mtd}.",
            "If the sample size ends the trial sooner, the MTD is the highest dose that has passed.",
            *super().common_details(design),
        ]

    def tables(self, design: Design) -> dict[str, Table]:
        def decide(treated: int, dlts: int) -> str:
            if self.stages.passes(dlts, treated):
                return "Passes"
            return "Fails" if self.stages.fails(dlts, treated) else "More patients"

        titles = ("Passes", "More patients", "Fails")
        return decision_table("Patients at the dose", range(1, self.stages.total + 1), titles, decide)

    def cautions(self, design: Design) -> list[str]:
        size = design.conduct.cohort_size
        common_divisor = math.gcd(self.stages.first, self.stages.total)
        if common_divisor % size == 0:
            return []
        return [f"Cohorts of {size} do not fit the stages of {self.title}. Set the cohort size to {common_divisor}."]
