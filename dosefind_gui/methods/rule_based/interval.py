"""The base of the interval designs, which share BOIN's elimination of doses and its selection of the MTD."""

from abc import abstractmethod

import numpy as np

from dosefind_gui.design.doses import NO_DOSE
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.methods.contract import Design, Table, Traits
from dosefind_gui.methods.rule_based.backfill_rules import Pooling, highest_unpaused, pool_conflicts
from dosefind_gui.methods.rule_based.base import RuleMethod, RuleProposal
from dosefind_gui.methods.rule_based.counts import DoseCounts, isotonic, nearest_known, prob_rate_exceeds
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
from dosefind_gui.numerics.rows import lowest_flagged
from dosefind_gui.support.wording import percent
from dosefind_gui.trial.batch import TrialBatch

MIN_PATIENTS_TO_ELIMINATE = 3
ELIMINATION_PROBABILITY = 0.95
_ELIMINATE = "Eliminate"
_BACKFILL_DETAILS = (
    "With backfill it follows Zhao et al. (2024). Backfill pauses at a dose, and at those above it, while both its "
    "own rate and its rate pooled with the next dose's call for de-escalation.",
    "A lower dose with backfill conflicts with the current dose if it calls for de-escalation, or for staying while "
    "the current dose calls for escalation. The move then follows the rate pooled from the highest such dose to the "
    "current one. If that calls for de-escalation, the next dose is the highest whose pool does not.",
)


class IntervalMethod(RuleMethod, frozen=True, kw_only=True):
    """It moves by the counts at the current dose alone. A subclass supplies `moves` and `why_move`."""

    @abstractmethod
    def moves(self, dlts: Ints, treated: Ints) -> Ints:
        """Return 1 to escalate, 0 to stay or -1 to de-escalate, for each entry of two arrays of any one shape.

        Where `treated` is 0, the design stays whatever this returns.
        """

    @abstractmethod
    def why_move(self, dlts: int, treated: int) -> str:
        """Return the reason for the move after these counts, as a sentence without its full stop."""

    @property
    def traits(self) -> Traits:
        return super().traits._replace(has_backfill_rule=True)

    def stops_for_safety(self, outcome: Outcome) -> bool:
        return True

    def step(self, design: Design, trials: TrialBatch, counts: DoseCounts, seeds: Ints | None) -> RuleProposal:
        eliminated = self.lowest_eliminated(counts)[counts.which]
        return self.step_by(design, trials, counts, self.moves_from_current(counts), eliminated)

    def estimates(self, counts: DoseCounts) -> Floats:
        pooled = self._pooled_rates(counts, self.lowest_eliminated(counts))
        return np.where(np.isnan(pooled) & (counts.treated > 0), counts.rates, pooled)

    def why_next(self, design: Design, trial: TrialBatch, counts: DoseCounts, step: RuleProposal) -> str:
        current = int(counts.current[0])
        if not counts.treated[0, current]:
            return NOBODY_EVALUATED
        moves = self.moves_from_current(counts)
        pooling = self._pooling(trial, counts, moves)
        eliminated = int(self.lowest_eliminated(counts)[0])
        if eliminated <= min(max(current, int(pooling.proposal[0])), counts.top):
            here = f"{counts.in_words(design.doses, current)}. " if current < eliminated else ""
            return f"{here}{self.why_eliminated(design, counts, eliminated)} This is the highest dose that remains."
        if pooling.conflict[0] != NO_DOSE:
            return self.why_pooled(design, counts, int(pooling.conflict[0]))
        reason = self.why_move(int(counts.dlts[0, current]), int(counts.treated[0, current]))
        return so_it_moves(f"{counts.in_words(design.doses, current)}. {reason}", int(moves[0]), counts)

    def why_end(self, design: Design, counts: DoseCounts, step: RuleProposal) -> str:
        if step.ends_first_trial:
            return self.why_eliminated(design, counts, 0)
        return self.why_nearest(counts, step, "the doses tried and not eliminated")

    def off_design(self) -> str:
        return (
            "It moves on from the last dose given, by all patients there. Elimination follows the data as they "
            "stand, so more patients at an eliminated dose can bring it back."
        )

    def common_details(self, design: Design) -> list[str]:
        return [
            f"A dose with {MIN_PATIENTS_TO_ELIMINATE} or more patients is eliminated, with all above it, once it is "
            f"more than {ELIMINATION_PROBABILITY:.0%} likely to be above the target. "
            "If that is the lowest, the trial stops.",
            "The MTD is the remaining tried dose whose rate, after isotonic regression, is nearest the target.",
            *(_BACKFILL_DETAILS if design.conduct.backfill else ()),
            *super().common_details(design),
        ]

    def tables(self, design: Design) -> dict[str, Table]:
        def decide(treated: int, dlts: int) -> str:
            seen = np.array([dlts]), np.array([treated])
            return _ELIMINATE if self.eliminates(*seen)[0] else MOVES[int(self.moves(*seen)[0])]

        titles = (ESCALATE, STAY, DE_ESCALATE, _ELIMINATE)
        return decision_table("Patients at the dose", table_sizes(design.conduct), titles, decide)

    def moves_from_current(self, counts: DoseCounts) -> Ints:
        """Return each trial's move by the evaluated patients at its current dose."""
        treated = counts.at(counts.treated, counts.current)
        return self.moves(counts.at(counts.dlts, counts.current), treated) * (treated > 0)

    def eliminates(self, dlts: Ints, treated: Ints) -> Bools:
        """Say whether these counts eliminate a dose."""
        is_too_toxic = prob_rate_exceeds(self.target, dlts, treated) > ELIMINATION_PROBABILITY
        return (treated >= MIN_PATIENTS_TO_ELIMINATE) & is_too_toxic

    def lowest_eliminated(self, counts: DoseCounts) -> Ints:
        """Return each data set's lowest eliminated dose, or one past the highest."""
        return lowest_flagged(self.eliminates(counts.dlts, counts.treated))

    def _pooled_rates(self, counts: DoseCounts, eliminated: Ints) -> Floats:
        """Pool the means of Beta(0.05, 0.05) posteriors with inverse-variance weights, over the doses that remain."""
        prior_and_patients = counts.treated + 0.1
        means = (counts.dlts + 0.05) / prior_and_patients
        precisions = (counts.treated + 1.1) / (means * (1 - means))
        is_eligible = (np.arange(counts.top + 1)[:, None] < eliminated).T & (counts.treated > 0)
        return isotonic(means, weights=is_eligible * precisions)

    def why_eliminated(self, design: Design, counts: DoseCounts, dose: int) -> str:
        """Return why this dose is eliminated."""
        likely = percent(prob_rate_exceeds(self.target, counts.dlts, counts.treated)[0, dose])
        seen = counts.in_words(design.doses, dose)
        return f"{seen}. That dose is {likely} likely to be above the target, and is eliminated."

    def step_by(
        self, design: Design, trials: TrialBatch, counts: DoseCounts, moves: Ints, eliminated: Ints
    ) -> RuleProposal:
        """Return the step that each trial's move gives, with its lowest eliminated dose."""
        ceiling = eliminated - 1
        proposal = counts.current + moves
        if trials.backfilled.any():
            proposal = self._pooling(trials, counts, moves).proposal
        backfill_ceiling = None
        if design.conduct.backfill:
            backfill_ceiling = np.minimum(ceiling, highest_unpaused(self.moves, counts))
        selection = nearest_known(self._pooled_rates(counts, self.lowest_eliminated(counts)), self.target)
        return RuleProposal(
            proposal=np.minimum(proposal, ceiling).clip(0),
            selection=np.minimum(selection[counts.which], ceiling),
            finished=ceiling < 0,
            ceiling=ceiling,
            backfill_ceiling=backfill_ceiling,
        )

    def why_pooled(self, design: Design, counts: DoseCounts, conflict: int) -> str:
        """Return why a lower dose's backfill changes the move."""
        pool = slice(conflict, int(counts.current[0]) + 1)
        dlts = int(counts.dlts[0, pool].sum())
        treated = int(counts.treated[0, pool].sum())
        return (
            f"{counts.in_words(design.doses, conflict)}, backfill included, which conflicts with the current dose. "
            f"Pooled from there to the current dose, {dlts} of {treated} had one. {self.why_move(dlts, treated)}."
        )

    def _pooling(self, trials: TrialBatch, counts: DoseCounts, moves: Ints) -> Pooling:
        has_backfill = trials.per_dose(trials.backfilled & trials.counted, counts.top + 1) > 0
        return pool_conflicts(self.moves, counts, has_backfill, moves)
