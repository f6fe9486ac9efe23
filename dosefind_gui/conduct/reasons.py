"""Why a decision is what it is, as codes that fit in an array."""

from enum import IntFlag, auto


class Reason(IntFlag):
    """A rule that set or limited a dose, or that ended a trial. Several can hold at once."""

    STARTING_DOSE = auto()
    NO_SKIPPING = auto()
    RELATIVE_STEP = auto()
    PENDING = auto()
    FOLLOW_UP = auto()
    COHERENCE = auto()
    OVERDOSE_CONTROL = auto()
    CLOSE_CALL = auto()
    HIGHEST_TRIED = auto()
    SAMPLE_SIZE = auto()
    ENOUGH_AT_DOSE = auto()
    PRECISE = auto()
    SETTLED = auto()
    TOO_TOXIC = auto()
    DESIGN_RULE = auto()
    KNOWN_TOXICITY = auto()
    AWAITING_RULING = auto()

    @property
    def codes(self) -> list[str]:
        """Each reason's name, as the command gives it."""
        return [str(reason.name).lower().replace("_", "-") for reason in self]


STOPS = (
    Reason.SAMPLE_SIZE | Reason.ENOUGH_AT_DOSE | Reason.PRECISE | Reason.SETTLED | Reason.TOO_TOXIC | Reason.DESIGN_RULE
)
