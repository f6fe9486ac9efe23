"""The base of the designs that move by a rule on the DLTs seen, with no model of the whole curve."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.doses import NO_DOSE
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.design.rules import Conduct, SafetyStop
from dosefind_gui.methods.contract import Design, Method, Traits
from dosefind_gui.methods.dlt_method import DLT_TRAITS, DltMethod, check_target_rate, target_rate_question
from dosefind_gui.methods.dlt_objectives import DltRate, target_rate
from dosefind_gui.methods.fit import BatchFit, Curve, FitOptions, PosteriorSummary
from dosefind_gui.methods.questions import Question
from dosefind_gui.methods.rule_based.counts import (
    DoseCounts,
    exact_interval,
    isotonic,
    nearest_known,
    prob_rate_exceeds,
)
from dosefind_gui.methods.rule_based.moves import NO_CANDIDATE, WAIT_FOR_PENDING
from dosefind_gui.numerics.arrays import Bools, Floats, Ints
from dosefind_gui.support.wording import format_percent, join_words, percent, pluralize
from dosefind_gui.trial.batch import TrialBatch

RULE_CONDUCT = Conduct(cohort_size=3, max_patients=30, escalation="one-above-last", final="tried")
GUARDED_CONDUCT = replace(RULE_CONDUCT, stop_if_lowest_too_toxic=SafetyStop(probability=0.95))
POOLED_MTD = "The MTD is the tried dose whose rate, after isotonic regression, is nearest the target."
MIN_PATIENTS_TO_STOP = 3
_RULE_TRAITS = DLT_TRAITS._replace(fits_any_doses=True, uses_dose_scale=False, trials_per_chunk=34_000)


class RuleProposal(NamedTuple):
    """What a rule says of each trial."""

    proposal: Ints  # the next dose
    selection: Ints  # the MTD if the trial ended now, or NO_DOSE
    finished: Bools | None = None  # the rule ends the trial
    ceiling: Ints | None = None  # these three are as in `BatchFit`
    backfill_ceiling: Ints | None = None
    waits: Ints | None = None

    @property
    def ends_first_trial(self) -> bool:
        """Whether the rule ends the first trial, which is the only one where sentences are written."""
        return self.finished is not None and bool(self.finished[0])


@dataclass(frozen=True, kw_only=True)
class RuleSummary(PosteriorSummary):
    """A rule's reasons for one trial, both if it goes on and if it ends."""

    why_next: str
    why_end: str


class RuleMethod(DltMethod, frozen=True, kw_only=True):
    """A rule on counts. A subclass supplies `step` and `why_next`."""

    target: float

    def __post_init__(self) -> None:
        check_target_rate(self.target)

    @abstractmethod
    def step(self, design: Design, trials: TrialBatch, counts: DoseCounts, seeds: Ints | None) -> RuleProposal:
        """Apply the rule to every trial. Only a randomised rule reads `seeds`."""

    @abstractmethod
    def why_next(self, design: Design, trial: TrialBatch, counts: DoseCounts, step: RuleProposal) -> str:
        """Return why one trial gets its next dose."""

    def why_end(self, design: Design, counts: DoseCounts, step: RuleProposal) -> str:
        """Return why one trial would select its dose if it ended now."""
        return self.why_nearest(counts, step, "the doses tried")

    def why_nearest(self, counts: DoseCounts, step: RuleProposal, candidates: str) -> str:
        """Return that the selected dose is the nearest to the target among these candidates."""
        dose = step.selection[0]
        if dose == NO_DOSE:
            return NO_CANDIDATE
        rate = percent(self.estimates(counts)[0, dose])
        target = format_percent(self.target)
        return f"Of {candidates}, its estimated DLT rate, {rate}, is the nearest to the target of {target}."

    def off_design(self) -> str:
        """Return how it decides after a history that it would not have produced."""
        return "It moves on from the last dose given."

    def odd_sizes(self, design: Design, trial: TrialBatch, counts: DoseCounts) -> list[str]:
        """Return a clause for each number of patients that it would not have treated."""
        return []

    def possible_doses(self, design: Design, trial: TrialBatch) -> set[int]:
        """Return the doses that it could give next, or NO_DOSE if it ends the trial."""
        step = self.step(design, trial, DoseCounts.of(design, trial), None)
        return {NO_DOSE if step.ends_first_trial else int(step.proposal[0])}

    def estimates(self, counts: DoseCounts) -> Floats:
        """Return the estimated DLT rates: (data sets, doses), NaN at an untried dose."""
        return isotonic(counts.rates, weights=counts.treated.astype(float))

    def moved(self, counts: DoseCounts, moves: Ints) -> RuleProposal:
        """Return each trial's move within the range of doses, with the tried dose nearest the target as its MTD."""
        selection = nearest_known(self.estimates(counts), self.target)[counts.which]
        return RuleProposal((counts.current + moves).clip(0, counts.top), selection)

    @property
    def traits(self) -> Traits:
        return _RULE_TRAITS

    def objective(self, outcome: Outcome) -> DltRate:
        return DltRate(outcome, self.target)

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        return [target_rate_question(self)]

    def carry_over_from(self, previous: Method, outcome: Outcome) -> Self:
        return replace(self, target=target_rate(previous.objective(outcome)) or self.target)

    def fit(self, design: Design, trials: TrialBatch, options: FitOptions) -> BatchFit:
        conduct = design.conduct
        counts = DoseCounts.of(design, trials)
        step = self.step(design, trials, counts, options.seeds)
        at_lowest = counts.treated[:, 0]
        lowest_too_toxic = prob_rate_exceeds(conduct.safety_limit or self.target, counts.dlts[:, 0], at_lowest)
        estimates = overdose = np.broadcast_to(np.nan, (len(trials), counts.top + 1))
        if options.summaries or conduct.stop_when_estimate_settles or conduct.max_overdose_probability:
            estimates = self.estimates(counts)[counts.which]
            over_target = prob_rate_exceeds(self.target, counts.dlts, counts.treated)
            overdose = np.where(counts.treated > 0, over_target, np.nan)[counts.which]
        width = np.full(len(trials), np.nan)
        if conduct.stop_when_interval_within:
            low, high = exact_interval(counts.at(counts.dlts, step.proposal), counts.at(counts.treated, step.proposal))
            width = high - low
        summarized = range(len(trials)) if options.summaries else ()
        return BatchFit(
            proposal=step.proposal,
            selection=step.selection,
            finished=step.finished,
            ceiling=step.ceiling,
            backfill_ceiling=step.backfill_ceiling,
            waits=step.waits,
            estimates=estimates,
            target=np.full(len(trials), self.target),
            overdose=overdose,
            prob_lowest_too_toxic=np.where(at_lowest >= MIN_PATIENTS_TO_STOP, lowest_too_toxic, 0.0)[counts.which],
            interval_width=width,
            close_call=np.zeros(len(trials), dtype=bool),
            converged=np.ones(len(trials), dtype=bool),
            summaries=tuple(self._summarize(design, trials.trial(row)) for row in summarized),
        )

    def explain(self, design: Design, summary: PosteriorSummary, dose: int, *, is_final: bool) -> str:
        assert isinstance(summary, RuleSummary)
        return summary.why_end if is_final else summary.why_next

    def common_details(self, design: Design) -> list[str]:
        details = [f"The design still gives a dose after a departure from it. {self.off_design()}"]
        if design.conduct.stop_if_lowest_too_toxic:
            details.append(
                "The safety stop takes a uniform prior, "
                f"and {MIN_PATIENTS_TO_STOP} or more patients at the lowest dose."
            )
        return details + super().common_details(design)

    def _summarize(self, design: Design, trial: TrialBatch) -> RuleSummary:
        counts = DoseCounts.of(design, trial)
        step = self.step(design, trial, counts, None)
        remarks = []
        if departures := [*self.odd_sizes(design, trial, counts), *self._odd_doses(design, trial)]:
            remarks.append(
                "On its data as they now stand, the trial has departed from the design: "
                f"{join_words(departures, most=4)}. {self.off_design()}"
            )
        if trial.pending.any() and not design.has_calendar:
            remarks.append(WAIT_FOR_PENDING)
        return RuleSummary(
            curve=Curve("DLT rate", self.estimates(counts)[0], *exact_interval(counts.dlts[0], counts.treated[0])),
            target=self.target,
            target_label=f"Target {format_percent(self.target)}",
            mtd_probability=np.full(counts.top + 1, np.nan),
            remarks=tuple(remarks),
            why_next=self.why_next(design, trial, counts, step),
            why_end=self.why_end(design, counts, step),
        )

    def _odd_doses(self, design: Design, trial: TrialBatch) -> Iterator[str]:
        """Yield a clause for each dose that the rule would not have given."""
        if self.traits.weighs_pending or trial.backfilled.any():
            return  # those doses were chosen on less than is known now
        doses = trial.dose[0]
        names = [design.doses.label(amount) for amount in design.doses.values]
        is_new = (np.diff(trial.cohort[0], prepend=-1) != 0) | (np.diff(doses, prepend=-1) != 0)
        for start in np.flatnonzero(trial.in_escalation(is_new[None])[0]).tolist():
            before = trial.part(patients=slice(start))
            expected = self.possible_doses(design, before) if start else {design.doses.start_index}
            if doses[start] in expected:
                continue
            due = "had ended the trial"
            if NO_DOSE not in expected:
                due = f"gave {join_words((names[dose] for dose in expected), 'or')}"
            when = f"after {pluralize(start, 'patient')}" if start else "first"
            yield f"{names[doses[start]]} was given {when}, where the rule {due}"


def oversized_cohorts(trial: TrialBatch, size: int) -> list[str]:
    """Return a clause for each size of cohort that is above this one."""
    sizes = np.bincount(trial.cohort[trial.in_escalation(trial.counted)])
    return [f"a cohort had {patients} patients" for patients in np.unique(sizes[sizes > size])]
