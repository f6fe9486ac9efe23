"""When patients arrive and when their DLTs show, under late onset."""

from dataclasses import dataclass

import numpy as np

from dosefind_gui.methods.contract import Design
from dosefind_gui.numerics.arrays import Bools, Floats
from dosefind_gui.simulation.randomness import RandomStreams, Stream
from dosefind_gui.simulation.scenario import Scenario

_ONSET_POWERS = {"even": 1.0, "early": 2.0, "late": 0.5}
_MIN_WINDOW_IN_DAYS = 14  # a shorter one is probably in weeks or months, and is not rounded


def usual_accrual(design: Design) -> float:
    """A cohort per window, or a patient per period."""
    return design.conduct.cohort_size / design.method.window if design.method.window else 1.0


@dataclass(frozen=True)
class Clock:
    """Arrivals are a Poisson process. With no window they are regular, and delays geometric, as in the thesis."""

    window: float | None
    rate: float
    power: float

    @classmethod
    def of(cls, design: Design, scenario: Scenario, reference_design: Design) -> "Clock":
        usual = usual_accrual(reference_design if reference_design.method.window and design.method.window else design)
        return cls(design.method.window, scenario.accrual_rate or usual, _ONSET_POWERS[scenario.onset])

    @property
    def in_days(self) -> bool:
        return (self.window or 0) >= _MIN_WINDOW_IN_DAYS

    def arrivals(self, chance: RandomStreams, patients: int) -> Floats:
        """Counted from the first patient's."""
        gaps = chance.uniforms(Stream.ARRIVAL, range(patients))[:, :, 0]
        gaps = -np.log(gaps) if self.window else np.ones_like(gaps)
        times = (gaps.cumsum(axis=1) - gaps[:, :1]) / self.rate
        return np.floor(times) if self.in_days else times

    def delays(self, uniforms: Floats, dlts: Bools, rates: Floats) -> Floats:
        """The time until each patient's outcome is known."""
        if self.window is None:
            return dlts * np.floor(np.log(uniforms) / np.log1p(-rates.clip(1e-9, 1 - 1e-12)))
        onset = self.window * uniforms**self.power
        return np.where(dlts, np.minimum(np.ceil(onset) if self.in_days else onset, self.window), self.window)
