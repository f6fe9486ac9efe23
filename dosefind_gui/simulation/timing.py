"""When simulated patients arrive, and when their DLTs show."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dosefind_gui.methods.contract import Design
from dosefind_gui.numerics.arrays import Bools, Floats, Ints
from dosefind_gui.simulation.randomness import RandomStreams, Stream
from dosefind_gui.simulation.scenario import Scenario
from dosefind_gui.trial.truth import Truth

_ONSET_POWERS = {"even": 1.0, "early": 2.0, "late": 0.5}
_MIN_WINDOW_IN_DAYS = 14  # a shorter one is probably in weeks or months, and is not rounded


def usual_accrual(design: Design) -> float:
    """Return the patients per unit of time if a scenario does not say: a cohort per window, or one per period."""
    return design.conduct.cohort_size / design.window if design.window else 1.0


@dataclass(frozen=True)
class Timing:
    """With a window, arrivals are a Poisson process. Without, they are regular, and the time to a DLT is geometric."""

    window: float | None
    accrual_rate: float
    onset_power: float  # a DLT comes after the share u ** onset_power of the window, with u uniform

    @classmethod
    def of(cls, design: Design, scenario: Scenario, first: Design) -> Self:
        """Return the timing of one design of a plan. Those with a window share the first design's usual accrual."""
        usual = usual_accrual(first if first.window and design.window else design)
        return cls(design.window, scenario.accrual_rate or usual, _ONSET_POWERS[scenario.onset])

    @property
    def in_days(self) -> bool:
        """Whether times are whole days."""
        return (self.window or 0) >= _MIN_WINDOW_IN_DAYS

    def arrivals(self, streams: RandomStreams, patients: int) -> Floats:
        """Return each trial's times of arrival, counted from its first patient's: (trials, patients)."""
        uniforms = streams.uniforms(Stream.ARRIVAL, range(patients))[:, :, 0]
        gaps = -np.log(uniforms) if self.window else np.ones_like(uniforms)
        times = (gaps.cumsum(axis=1) - gaps[:, :1]) / self.accrual_rate
        return np.floor(times) if self.in_days else times

    def delays(self, uniforms: Floats, dlts: Bools, truth: Truth, dose: Ints) -> Floats:
        """Return the time until each patient's outcome is known: (trials, patients), at a dose per trial."""
        if self.window is None:
            rates = truth.rates_at(dose)[:, None].clip(1e-9, 1 - 1e-12)
            return dlts * np.floor(np.log(uniforms) / np.log1p(-rates))
        onset = self.window * uniforms**self.onset_power
        if self.in_days:
            onset = np.ceil(onset)
        return np.where(dlts, np.minimum(onset, self.window), self.window)
