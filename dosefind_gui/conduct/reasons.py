"""Why a decision is what it is, as codes that fit in an array."""

from enum import IntFlag, auto


class Reason(IntFlag):
    STARTING_DOSE = auto()
    NO_SKIPPING = auto()
    PENDING = auto()
    COHERENCE = auto()
    CLOSE_CALL = auto()
    HIGHEST_TRIED = auto()
    SAMPLE_SIZE = auto()
    TOO_TOXIC = auto()

    @property
    def codes(self) -> list[str]:
        return [str(reason.name).lower().replace("_", "-") for reason in self]
