"""The base of the interval designs, which share BOIN's elimination of doses and its selection of the MTD."""

from abc import abstractmethod

import numpy as np

from dosefind_gui.methods.contract import Design, Table, Traits
from dosefind_gui.methods.rule_based.base import RuleMethod, RuleProposal
from dosefind_gui.methods.rule_based.counts import (
    DoseCounts,
    isotonic,
    lowest_flagged,
    nearest_known,
    prob_rate_exceeds,
)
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
from dosefind_gui.support.wording import percent
from dosefind_gui.trial.batch import TrialBatch

MIN_PATIENTS_TO_ELIMINATE = 3
ELIMINATION_PROBABILITY = 0.95
_ELIMINATE = "Eliminate"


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
        return super().traits._replace(stops_for_safety=True)

    def step(self, design: Design, trials: TrialBatch, counts: DoseCounts, seeds: Ints | None) -> RuleProposal:
        eliminated = self._lowest_eliminated(counts)
        ceiling = eliminated[counts.which] - 1
        proposal = np.minimum(counts.current + self._moves_from_current(counts), ceiling).clip(0)
        selection = nearest_known(self._pooled_rates(counts, eliminated), self.target)[counts.which]
        return RuleProposal(proposal, selection, finished=ceiling < 0)

    def estimates(self, counts: DoseCounts) -> Floats:
        pooled = self._pooled_rates(counts, self._lowest_eliminated(counts))
        return np.where(np.isnan(pooled) & (counts.treated > 0), counts.rates, pooled)

    def why_next(self, design: Design, trial: TrialBatch, counts: DoseCounts, step: RuleProposal) -> str:
        current = int(counts.current[0])
        if not counts.treated[0, current]:
            return NOBODY_EVALUATED
        move = int(self._moves_from_current(counts)[0])
        eliminated = int(self._lowest_eliminated(counts)[0])
        if eliminated <= min(current + max(move, 0), counts.top):
            return f"{self._why_eliminated(design, counts, eliminated)} This is the highest dose that remains."
        reason = self.why_move(int(counts.dlts[0, current]), int(counts.treated[0, current]))
        return so_it_moves(f"{counts.in_words(design.doses, current)}. {reason}", move, counts)

    def why_end(self, design: Design, counts: DoseCounts, step: RuleProposal) -> str:
        if step.ends_first_trial:
            return self._why_eliminated(design, counts, 0)
        return self.why_nearest(counts, step, "the doses tried and not eliminated")

    def off_design(self) -> str:
        return "It moves on from the last dose given, by all patients there, and never to an eliminated dose."

    def common_details(self, design: Design) -> list[str]:
        return [
            f"A dose with {MIN_PATIENTS_TO_ELIMINATE} or more patients is eliminated, with all above it, once it is "
            f"more than {ELIMINATION_PROBABILITY:.0%} likely to be above the target. "
            "If that is the lowest, the trial stops.",
            "The MTD is the remaining tried dose whose rate, after isotonic regression, is nearest the target.",
            *super().common_details(design),
        ]

    def tables(self, design: Design) -> dict[str, Table]:
        def decide(treated: int, dlts: int) -> str:
            seen = np.array([dlts]), np.array([treated])
            return _ELIMINATE if self._eliminates(*seen)[0] else MOVES[int(self.moves(*seen)[0])]

        titles = (ESCALATE, STAY, DE_ESCALATE, _ELIMINATE)
        return decision_table("Patients at the dose", table_sizes(design.conduct), titles, decide)

    def _moves_from_current(self, counts: DoseCounts) -> Ints:
        treated = counts.at(counts.treated, counts.current)
        return self.moves(counts.at(counts.dlts, counts.current), treated) * (treated > 0)

    def _eliminates(self, dlts: Ints, treated: Ints) -> Bools:
        is_too_toxic = prob_rate_exceeds(self.target, dlts, treated) > ELIMINATION_PROBABILITY
        return (treated >= MIN_PATIENTS_TO_ELIMINATE) & is_too_toxic

    def _lowest_eliminated(self, counts: DoseCounts) -> Ints:
        return lowest_flagged(self._eliminates(counts.dlts, counts.treated))

    def _pooled_rates(self, counts: DoseCounts, eliminated: Ints) -> Floats:
        """Pool the means of Beta(0.05, 0.05) posteriors with inverse-variance weights, over the doses that remain."""
        prior_and_patients = counts.treated + 0.1
        means = (counts.dlts + 0.05) / prior_and_patients
        precisions = (counts.treated + 1.1) / (means * (1 - means))
        is_eligible = (np.arange(counts.top + 1) < eliminated[:, None]) & (counts.treated > 0)
        return isotonic(means, weights=is_eligible * precisions)

    def _why_eliminated(self, design: Design, counts: DoseCounts, dose: int) -> str:
        likely = percent(prob_rate_exceeds(self.target, counts.dlts, counts.treated)[0, dose])
        seen = counts.in_words(design.doses, dose)
        return f"{seen}. That dose is {likely} likely to be above the target, and is eliminated."
