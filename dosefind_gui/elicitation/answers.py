"""Hypothetical cohorts, and what the physicians said of them."""

from collections import Counter
from collections.abc import Sequence
from enum import StrEnum
from statistics import fmean, median_low

from msgspec.structs import replace

from dosefind_gui.design.outcomes import Levels, Weights, burden
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.records import Record, require, require_names
from dosefind_gui.support.wording import named, normalize_name, quoted

MAX_COHORT_SIZE = 12


class CohortAnswer(StrEnum):
    """What a physician would do with the next cohort, after this one."""

    ESCALATE = "escalate"
    REPEAT = "repeat"
    DE_ESCALATE = "de-escalate"

    @property
    def rank(self) -> int:
        """The order in which decisions should come as the burden rises."""
        return _RANKS[self]

    @classmethod
    def parse(cls, text: str) -> "CohortAnswer | None":
        """Return the answer whose name starts with the text. Blank is no answer yet."""
        typed = normalize_name(text).replace("-", "").replace(" ", "")
        if not text.strip():
            return None
        for decision in cls:
            if typed and decision.replace("-", "").startswith(typed):
                return decision
        raise InputError(f"{quoted(text)} is not a decision. Use escalate, repeat or de-escalate.")


_RANKS = {decision: rank for rank, decision in enumerate(CohortAnswer)}


class HypotheticalCohort(Record, frozen=True):
    """Invented patients, and what the physicians would do after them.

    `answers` has an entry per physician. `dose` is the one thought most likely to give these outcomes. `own_doses` has
    each physician's, or is empty if none has given one.
    """

    label: str
    patients: tuple[Levels, ...]
    agreed: CohortAnswer | None = None
    dose: float | None = None
    answers: tuple[CohortAnswer | None, ...] = ()
    note: str = ""
    own_doses: tuple[float | None, ...] = ()

    def __post_init__(self) -> None:
        require_names([self.label], "cohort")
        fits = 0 < len(self.patients) <= MAX_COHORT_SIZE
        require(fits, f"A hypothetical cohort has from 1 to {MAX_COHORT_SIZE} patients.")

    @property
    def decision(self) -> CohortAnswer | None:
        """The consensus: what the group agreed, or else the answer of more than half of those who gave one."""
        if self.agreed:
            return self.agreed
        votes = Counter(answer for answer in self.answers if answer)
        return next((answer for answer, count in votes.items() if 2 * count > votes.total()), None)

    @property
    def is_unresolved(self) -> bool:
        """Whether the vote is split, and the group has not agreed on an answer since."""
        return self.decision is None and any(self.answers)

    @property
    def likely_doses(self) -> tuple[float | None, ...]:
        """Each physician's likely dose."""
        return (*self.own_doses, *[None] * len(self.answers))[: len(self.answers)]

    def with_own_doses(self, doses: Sequence[float | None]) -> "HypotheticalCohort":
        """Return it with these physicians' doses. Its own is then their median, or the lower of the middle two."""
        given = [dose for dose in doses if dose is not None]
        if not given:
            return replace(self, own_doses=(), dose=None if self.own_doses else self.dose)
        return replace(self, own_doses=tuple(doses), dose=median_low(given))

    def mean_burden(self, weights: Weights) -> float:
        """Return the patients' mean burden under these weights."""
        return fmean(burden(weights, levels) for levels in self.patients)


Cohorts = Sequence[HypotheticalCohort]


def unresolved_sentence(cohorts: Cohorts) -> str:
    """Return which cohorts count toward no target because their vote is split, if any do."""
    labels = [cohort.label for cohort in cohorts if cohort.is_unresolved]
    if not labels:
        return ""
    cohorts_named = named("cohort", labels)
    if len(labels) > 1:
        return f"The votes on {cohorts_named} are split and unresolved, so they do not count toward the target."
    return f"The vote on {cohorts_named} is split and unresolved, so it does not count toward the target."
