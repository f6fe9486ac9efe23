"""A skeleton that is worked out from the target (Lee and Cheung 2009)."""

from typing import Self

from dosefind_gui.design.doses import Doses
from dosefind_gui.support.records import Record


class Calibration(Record, frozen=True):
    """A skeleton that follows the target and the doses. `mtd_level` counts from 1; absent, it is the middle."""

    half_width: float = 0.05
    mtd_level: int | None = None

    @classmethod
    def usual(cls, target: float) -> Self:
        """Return the usual calibration, narrowed for a target near 0 or 1."""
        return cls(half_width=min(0.05, target / 2, (1 - target) / 2))

    def mtd(self, doses: Doses) -> int:
        """Return the index of the dose that is thought to be at the target."""
        return (self.mtd_level or (len(doses.values) + 1) // 2) - 1
