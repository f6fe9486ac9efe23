"""The rules of conduct, as settings. A rule that is absent is off."""

from typing import Literal

from dosefind_gui.design.limits import MAX_PATIENTS
from dosefind_gui.support.records import Record, require, require_finite


class SafetyStop(Record, frozen=True):
    """Stop when P(toxicity at the lowest dose > limit) > probability. With no limit, it is the target."""

    probability: float
    limit: float | None = None

    def __post_init__(self) -> None:
        require(0 < self.probability < 1, "The probability must lie between 0 and 1.", "probability")
        require_finite([self.limit or 0], "limit")


class CloseDose(Record, frozen=True):
    """Close a dose, and all above it, when its own patients give P(DLT rate > target) > probability."""

    probability: float

    def __post_init__(self) -> None:
        require(0 < self.probability < 1, "The probability must lie between 0 and 1.", "probability")


class Backfill(Record, frozen=True):
    """Treat patients below the current dose while the escalation waits (Zhao et al. 2024)."""

    most_per_dose: int = 12  # a dose with this many patients takes no more as backfill
    stop_at: int | None = None  # the trial ends when it would stay at a dose that has this many
    needs_efficacy: bool = False  # a dose opens only after a response at it or below it

    def __post_init__(self) -> None:
        _check_patients(self.most_per_dose, "most_per_dose")
        _check_patients(self.stop_at, "stop_at")


class Conduct(Record, frozen=True):
    """How a trial is run, whatever its method. The manual's page on the design explains each key."""

    cohort_size: int = 3
    max_patients: int | None = None
    escalation: Literal["one-above-highest", "one-above-last", "unrestricted"] = "unrestricted"
    coherence: Literal["last-cohort", "current-dose"] | None = None
    final: Literal["tried", "any"] = "any"
    stop_if_lowest_too_toxic: SafetyStop | None = None
    max_relative_step: float | None = None
    max_overdose_probability: float | None = None
    follow_up_before_escalation: float | None = None
    min_patients: int | None = None
    stop_when_dose_has: int | None = None
    stop_when_interval_within: float | None = None
    stop_when_estimate_settles: float | None = None
    window: float | None = None
    wait_to_escalate: bool = False
    backfill: Backfill | None = None
    cohort_sizes: tuple[int, ...] | None = None
    cohort_size_until_first_dlt: int | None = None
    close_cohort_at: int | None = None
    close_dose: CloseDose | None = None
    de_escalation: Literal["one-below-last"] | None = None

    def __post_init__(self) -> None:
        for key in ("cohort_size", "max_patients", "min_patients", "stop_when_dose_has"):
            _check_patients(getattr(self, key), key)
        for key in ("cohort_size_until_first_dlt", "close_cohort_at"):
            _check_patients(getattr(self, key), key)
        for size in self.cohort_sizes or ():
            _check_patients(size, "cohort_sizes")
        if self.window is not None:
            check_window(self.window)
        cause = "It needs follow_up_before_escalation, which says how long to wait."
        require(not self.wait_to_escalate or bool(self.follow_up_before_escalation), cause, "wait_to_escalate")
        for key in ("max_relative_step", "stop_when_interval_within", "stop_when_estimate_settles"):
            if (value := getattr(self, key)) is not None:
                require_finite([value], key)
                require(value > 0, "It must be above 0.", key)
        if (probability := self.max_overdose_probability) is not None:
            require(0 < probability < 1, "The probability must lie between 0 and 1.", "max_overdose_probability")
        if (share := self.follow_up_before_escalation) is not None:
            cause = "It is a share of the window: above 0, and 1 at most."
            require(0 < share <= 1, cause, "follow_up_before_escalation")

    @property
    def safety_limit(self) -> float | None:
        """The safety stop's limit, or None if there is no such stop or its limit is the target."""
        return self.stop_if_lowest_too_toxic.limit if self.stop_if_lowest_too_toxic else None

    @property
    def stops_early(self) -> bool:
        """Whether a rule can end the trial with an MTD before its sample size."""
        return bool(self.stop_when_dose_has or self.stop_when_interval_within or self.stop_when_estimate_settles)


def check_window(window: float) -> None:
    """Raise InputError unless this can be the length of an assessment window."""
    require_finite([window], "window")
    require(window > 0, "The window must be above 0.", "window")


def _check_patients(number: int | None, key: str) -> None:
    if number is not None:
        require(1 <= number <= MAX_PATIENTS, f"The number of patients must be from 1 to {MAX_PATIENTS:,}.", key)


SAFE_CONDUCT = Conduct(
    cohort_size=3,
    max_patients=30,
    escalation="one-above-highest",
    coherence="last-cohort",
    final="tried",
    stop_if_lowest_too_toxic=SafetyStop(probability=0.9),
)
