"""The base of the designs that treat a dose in two stages, until it passes or fails (Lin and Shih 2001)."""

import math
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import NO_DOSE
from dosefind_gui.methods.questions import Question, choice
from dosefind_gui.methods.rule_based.base import RULE_CONDUCT, RuleMethod, RuleProposal, decision_table
from dosefind_gui.methods.rule_based.counts import DoseCounts, highest, lowest
from dosefind_gui.numerics.arrays import Bools, Ints
from dosefind_gui.support.wording import pluralize
from dosefind_gui.trial.batch import TrialBatch

STAGED_CONDUCT = replace(RULE_CONDUCT, max_patients=None)
_DE_ESCALATION = {"Fill up the dose below one that fails": True, "Take the dose below as it stands": False}


class Stages(NamedTuple):
    """The patients of the first stage and of both, and the most DLTs with which each thing happens."""

    first: int
    total: int
    escalate: int
    expand: int
    accept: int

    def fails(self, dlts: Any, treated: Any) -> Any:
        return dlts > np.where(treated <= self.first, self.expand, self.accept)

    def passes(self, dlts: Any, treated: Any) -> Any:
        is_clear = (treated >= self.total) | ((treated >= self.first) & (dlts <= self.escalate))
        return is_clear & ~self.fails(dlts, treated)


THREE_AND_THREE = Stages(3, 6, 0, 1, 1)


class StagedMethod(RuleMethod, frozen=True, kw_only=True):
    """Its target decides nothing: it is what simulations and the estimates are held against."""

    stops_for_safety: ClassVar[bool] = True

    target: float = 0.25
    de_escalate: bool = True

    @property
    def stages(self) -> Stages:
        return THREE_AND_THREE

    def in_accelerated_stage(self, design: Design, trials: TrialBatch) -> Bools:
        """In which trials one patient is enough to go higher."""
        return np.zeros(len(trials), dtype=bool)

    def step(self, design: Design, trials: TrialBatch, counts: DoseCounts, seeds: Ints | None) -> RuleProposal:
        stages, dlts, treated, which = self.stages, counts.dlts, counts.treated, counts.which
        passed, in_accelerated_stage = stages.passes(dlts, treated), self.in_accelerated_stage(design, trials)
        ceiling = lowest(stages.fails(dlts, treated))[which] - 1
        in_doubt = lowest((dlts > stages.escalate) & ~passed)  # below the current dose only after a departure
        here = np.minimum(np.minimum(counts.current, in_doubt[which]), ceiling).clip(0)
        passes, seen = counts.at(passed, here), counts.at(treated, here)
        settled = passes & (here == ceiling) & (seen >= stages.total * self.de_escalate)
        selection = highest(passed & (np.arange(counts.top + 1) < in_doubt[:, None]))[which]
        return RuleProposal(
            proposal=here + ((passes | (in_accelerated_stage & (seen > 0))) & (here < ceiling)),
            selection=np.where(in_accelerated_stage, highest(treated > 0)[which], selection),
            finished=settled | (ceiling < 0),
        )

    def next_cohort_size(self, design: Design, trial: TrialBatch, dose: int) -> int:
        return min(self._wanted(int(DoseCounts.of(design, trial).treated[0, dose])), design.conduct.cohort_size)

    def max_patients(self, design: Design) -> int:
        size = design.conduct.cohort_size
        return len(design.doses.values) * size * -(-self.stages.total // size)

    def why_next(self, design: Design, trial: TrialBatch, counts: DoseCounts, step: RuleProposal) -> str:
        stages, current, dose = self.stages, int(counts.current[0]), int(step.proposal[0])
        if dose > current:
            return f"{counts.in_words(design.doses, current)}, so the design escalates."
        dlts, treated = counts.dlts[0, dose], counts.treated[0, dose]
        needs = f"needs {pluralize(self._wanted(treated), 'more patient')}"
        if dose < current and stages.fails(counts.dlts[0, dose + 1], counts.treated[0, dose + 1]):
            return f"{counts.in_words(design.doses, dose + 1)}, so that dose fails. The one below {needs}."
        return (
            f"{counts.in_words(design.doses, dose)}. It {needs}{' to be the MTD' * bool(stages.passes(dlts, treated))}."
        )

    def why_end(self, design: Design, counts: DoseCounts, step: RuleProposal) -> str:
        dose, failed = int(step.selection[0]), int(lowest(self.stages.fails(counts.dlts, counts.treated))[0])
        if dose == NO_DOSE:
            return (
                f"{counts.in_words(design.doses, 0)}, so the lowest dose fails."
                if failed == 0
                else "No dose has passed."
            )
        own = counts.in_words(design.doses, dose)
        if step.finished is None or not step.finished[0]:
            return f"{own}. The design had not run its course, and this is the highest dose that has passed."
        if dose == counts.top:
            return f"{own}, and there is no higher dose."
        return f"{own}. {counts.in_words(design.doses, failed)}, so that dose fails."

    def off_design(self) -> str:
        return (
            f"A dose with more than {pluralize(self.stages.accept, 'DLT')} fails however many patients it has, "
            "and nobody is treated from it up. One that is still in doubt is filled before any higher one."
        )

    def odd_sizes(self, design: Design, trial: TrialBatch, counts: DoseCounts) -> list[str]:
        stages, doses, size = self.stages, design.doses, design.conduct.cohort_size
        return [
            f"{doses.label(doses.values[dose])} has {treated} evaluated patients"
            for dose, treated in enumerate(counts.treated[0].tolist())
            if treated > stages.total or (stages.first < treated < stages.total and treated % size)
        ]

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        hint = "The rule does not use it. Simulations and the estimates are judged against it."
        return [
            Question(**{**vars(super().target_questions(outcome)[0]), "hint": hint}),
            choice("De-escalation", _DE_ESCALATION, self.de_escalate, lambda new: replace(self, de_escalate=new)),
        ]

    def judged_by(self, outcome: Outcome) -> str:
        return super().aim(outcome)

    def aim(self, outcome: Outcome) -> str:
        return (
            f"It seeks the highest dose with at most {pluralize(self.stages.accept, 'DLT')} in {self.stages.total} "
            "patients."
        )

    def describe(self, design: Design) -> list[str]:
        first, total, escalate, expand, accept = self.stages
        few = f"at most {pluralize(escalate, 'DLT')}" if escalate else "no DLT"
        filled = f", once it has {total} patients and has passed. If it fails too, the design goes down again"
        return [
            f"{first} patients are treated at a dose. It passes with {few}, and fails with {expand + 1} or more.",
            f"Otherwise {total - first} more are treated, and it passes if at most {accept} of the {total} had a DLT.",
            f"The MTD is the dose below the first that fails, or else the highest{filled * self.de_escalate}.",
            "If the sample size ends the trial sooner, the MTD is the highest dose that has passed.",
            *super().describe(design),
        ]

    def tables(self, design: Design) -> dict[str, list[list[str]]]:
        stages, titles = self.stages, ("Passes", "More patients", "Fails")

        def decide(treated: int, dlts: int) -> str:
            return titles[0 if stages.passes(dlts, treated) else 1 + int(stages.fails(dlts, treated))]

        return decision_table("Patients at the dose", range(1, stages.total + 1), titles, decide)

    def cautions(self, design: Design) -> list[str]:
        stages, size = self.stages, design.conduct.cohort_size
        fitting = math.gcd(stages.first, stages.total)
        caution = f"Cohorts of {size} do not fit the stages of {self.title}. Set the cohort size to {fitting}."
        return [caution] * bool(fitting % size)

    def _wanted(self, treated: int) -> int:
        """The patients who would complete a stage."""
        return max((self.stages.first if treated < self.stages.first else self.stages.total) - treated, 1)
