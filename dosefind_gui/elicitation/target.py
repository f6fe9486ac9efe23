"""The target burden, and whether the answers behind it are in order."""

import math
from dataclasses import dataclass
from itertools import permutations
from statistics import fmean

from dosefind_gui.design.outcomes import Weights
from dosefind_gui.elicitation.answers import CohortAnswer, Cohorts
from dosefind_gui.support.wording import fixed

NO_REPEAT = (
    "No cohort has the answer “repeat”, so there is no target yet. "
    "Ask about a cohort between those that escalate and those that de-escalate."
)


@dataclass(frozen=True)
class Judged:
    """A cohort that has an answer, with its mean burden."""

    label: str
    mean: float
    decision: CohortAnswer


@dataclass(frozen=True)
class Conflict:
    """Two answers that are out of order: `milder` has the milder decision, yet no smaller a burden."""

    milder: Judged
    harsher: Judged

    def sentence(self, scale: float) -> str:
        """Return the conflict in words. `scale` sets the decimals."""
        milder = self.milder
        harsher = self.harsher
        if math.isclose(milder.mean, harsher.mean):
            return (
                f"Cohorts {milder.label} and {harsher.label} have the same mean burden ({fixed(milder.mean, scale)}), "
                f"but the answers are “{milder.decision}” and “{harsher.decision}”."
            )
        return (
            f"Cohort {milder.label} ({fixed(milder.mean, scale)}) is more toxic than cohort {harsher.label} "
            f"({fixed(harsher.mean, scale)}), "
            f"but its answer is “{milder.decision}” and the other's “{harsher.decision}”."
        )


@dataclass(frozen=True)
class Ordering:
    """The answered cohorts in order of mean burden, with the worst conflict first."""

    cohorts: tuple[Judged, ...]
    conflicts: tuple[Conflict, ...]
    target: float | None

    def means(self, decision: CohortAnswer) -> list[float]:
        """Return the mean burdens of the cohorts that have this answer."""
        return [cohort.mean for cohort in self.cohorts if cohort.decision is decision]

    @property
    def scale(self) -> float:
        """A typical burden, which sets how many decimals are shown."""
        return self.target or max((cohort.mean for cohort in self.cohorts), default=1.0)


def order_cohorts(cohorts: Cohorts, weights: Weights, physician: int | None = None) -> Ordering:
    """Return the cohorts in order, with the target, by the consensus or by one physician's own answers."""
    judged = [
        Judged(cohort.label, cohort.mean_burden(weights), decision)
        for cohort in cohorts
        if (decision := cohort.decision if physician is None else cohort.answers[physician])
    ]
    conflicts = [
        Conflict(milder, harsher)
        for milder, harsher in permutations(judged, 2)
        if milder.decision.rank < harsher.decision.rank
        and (milder.mean > harsher.mean or math.isclose(milder.mean, harsher.mean))
    ]
    repeats = [cohort.mean for cohort in judged if cohort.decision is CohortAnswer.REPEAT]
    return Ordering(
        cohorts=tuple(sorted(judged, key=lambda cohort: (cohort.mean, cohort.decision.rank))),
        conflicts=tuple(sorted(conflicts, key=lambda pair: pair.harsher.mean - pair.milder.mean)),
        target=fmean(repeats) if repeats else None,
    )
