"""The rules of conduct, as settings. A rule that is absent is off."""

from typing import Literal

from dosefind_gui.design.base import MOST_PATIENTS, Record, require, require_finite


class SafetyStop(Record, frozen=True):
    """Stop when P(toxicity at the lowest dose > limit) > probability. With no limit, it is the target."""

    probability: float
    limit: float | None = None

    def __post_init__(self) -> None:
        require(0 < self.probability < 1, "The probability must lie between 0 and 1.", "probability")
        if self.limit is not None:
            require_finite([self.limit], "limit")
            require(self.limit > 0, "The limit must be above 0.", "limit")


class Conduct(Record, frozen=True):
    cohort_size: int = 3
    max_patients: int | None = None
    escalation: Literal["one-above-highest", "one-above-last", "unrestricted"] = "unrestricted"
    coherence: Literal["last-cohort", "current-dose"] | None = None
    final: Literal["tried", "any"] = "any"
    stop_if_lowest_too_toxic: SafetyStop | None = None

    def __post_init__(self) -> None:
        sizes = range(1, MOST_PATIENTS + 1)
        require(self.cohort_size in sizes, f"A cohort has 1 to {MOST_PATIENTS:,} patients.", "cohort_size")
        if self.max_patients is not None:
            cause = f"The sample size must be from 1 to {MOST_PATIENTS:,}."
            require(self.max_patients in sizes, cause, "max_patients")
