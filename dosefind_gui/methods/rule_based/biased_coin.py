"""The biased coin design (Durham, Flournoy and Rosenberger 1997)."""

from typing import ClassVar, Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.methods import papers
from dosefind_gui.methods.contract import Design, Template
from dosefind_gui.methods.dlt_method import DLT_OUTCOMES
from dosefind_gui.methods.questions import Question
from dosefind_gui.methods.rule_based.base import (
    GUARDED_CONDUCT,
    MOVES,
    POOLED_MTD,
    RuleMethod,
    RuleProposal,
    count_question,
    last_cohort,
    oversized_cohorts,
    with_ends,
)
from dosefind_gui.methods.rule_based.counts import DoseCounts, highest
from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.support.records import require
from dosefind_gui.trial.batch import TrialBatch


class BiasedCoin(RuleMethod, frozen=True, kw_only=True, tag="biased-coin"):
    is_randomised: ClassVar[bool] = True

    seed: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        require(0 <= self.seed <= 10**15, "The seed must be a whole number from 0, of 15 digits at most.", "seed")

    @classmethod
    def templates(cls) -> tuple[Template, ...]:
        when = "A random walk, one patient at a time, that centres on any target."
        conduct = replace(GUARDED_CONDUCT, cohort_size=1)
        return (Template(cls(target=0.25), DLT_OUTCOMES, when, conduct, is_comparator=True),)

    @property
    def title(self) -> str:
        return "Biased coin"

    @property
    def seed_in_use(self) -> int:
        return self.seed

    def reseeded(self, seed: int) -> Self:
        return replace(self, seed=seed)

    @property
    def chances(self) -> tuple[float, float]:
        """Of going up after no DLT, and down after one."""
        odds = self.target / (1 - self.target)
        return min(odds, 1.0), min(1 / odds, 1.0)

    def step(self, design: Design, trials: TrialBatch, counts: DoseCounts, seeds: Ints | None) -> RuleProposal:
        return self.moved(counts, self._moves(design, trials, self._draws(trials, seeds)))

    def possible_steps(self, design: Design, trial: TrialBatch) -> set[int]:
        moves = self._moves(design, trial, np.array([0, 1 - 1e-12]))
        return set((trial.dose[0, -1] + moves).clip(0, len(design.doses.values) - 1).tolist())

    def why_next(self, design: Design, trial: TrialBatch, counts: DoseCounts, step: RuleProposal) -> str:
        (treated,), (dlts,) = _last_seen(design, trial)
        if not treated:
            return "The last patient has not been evaluated."
        draws, chance = self._draws(trial, None), self.chances[bool(dlts)]
        reason = f"The last evaluated {'patient' if treated == 1 else 'cohort'} had {'a' if dlts else 'no'} DLT"
        if chance < 1:
            side = "below" if draws[0] < chance else "not below"
            reason += f". The draw from seed {self.seed} is {draws[0]:.4f}, which is {side} {chance:.4f}"
        return with_ends(reason, int(self._moves(design, trial, draws)[0]), counts)

    def off_design(self) -> str:
        return "It moves on from the last dose given, and a cohort of several counts as a DLT if anyone had one."

    def odd_sizes(self, design: Design, trial: TrialBatch, counts: DoseCounts) -> list[str]:
        return oversized_cohorts(trial, 1)

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        hint = "It fixes every draw of the coin. Each new study gets one at random."
        return [*super().target_questions(outcome), count_question(self, "Seed", "seed", hint)]

    def introduce(self, design: Design) -> str:
        return (
            "Doses are chosen by the biased coin design (Durham, Flournoy and Rosenberger 1997). "
            "The MTD is estimated as by Stylianou and Flournoy (2002)."
        )

    @property
    def references(self) -> tuple[str, ...]:
        return papers.DURHAM_ET_AL, papers.STYLIANOU_FLOURNOY

    def describe(self, design: Design) -> list[str]:
        up, down = (f" with probability {chance:.3g}" * (chance < 1) for chance in self.chances)
        walk = f"After a patient with a DLT, the dose goes down a step{down}. After one without, it goes up{up}."
        return [walk, POOLED_MTD, *super().describe(design)]

    def tables(self, design: Design) -> dict[str, list[list[str]]]:
        up, down = self.chances
        rows = {"No DLT": (up, 1 - up, 0), "DLT": (0, 1 - down, down)}
        body = ([outcome, *(f"{chance:.1%}" for chance in own)] for outcome, own in rows.items())
        return {"Decision table: the chance of each decision": [["Last patient", *MOVES.values()], *body]}

    def cautions(self, design: Design) -> list[str]:
        caution = "In cohorts, the biased coin centres well below its target. Set the cohort size to 1."
        return [caution] * (design.conduct.cohort_size > 1)

    def _moves(self, design: Design, trials: TrialBatch, draws: Floats) -> Ints:
        (treated, dlts), (up, down) = _last_seen(design, trials), self.chances
        return np.where(dlts > 0, -1 * (draws < down), (draws < up) & (treated > 0))

    def _draws(self, trials: TrialBatch, seeds: Ints | None) -> Floats:
        """Number n of a seed's SplitMix64 stream, after n cohorts. No correction of an outcome can change it."""
        bits = (np.full(len(trials), self.seed) if seeds is None else seeds).astype(np.uint64)
        bits += np.uint64((int(trials.cohort.max(initial=-1)) + 1) * 0x9E3779B97F4A7C15 % 2**64)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
        return (bits >> np.uint64(11)).astype(float) / 2**53


def _last_seen(design: Design, trials: TrialBatch) -> tuple[Ints, Ints]:
    """The last cohort's patients and DLTs. While it is unevaluated, a DLT just before it at that dose stands in."""
    treated, dlts = last_cohort(design, trials)
    if treated.all() or not trials.dose.size:
        return treated, dlts
    rows, latest = np.arange(len(trials)), highest(trials.evaluated)
    toxic = design.outcome.dlts(trials.observed)[rows, latest] & trials.evaluated[rows, latest]
    stands_in = (treated == 0) & toxic & (trials.dose[rows, latest] == trials.dose[:, -1])
    return treated + stands_in, dlts + stands_in
