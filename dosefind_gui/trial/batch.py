"""Trials as the arrays that the decision function takes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.numerics.arrays import Bools, Floats, Ints
from dosefind_gui.trial.patients import Patient, Status


@dataclass(frozen=True)
class TrialBatch:
    """A batch of trials with the same cohort sizes. A live trial is a batch of one.

    Arrays are (trials, patients), but for `cohort`, which numbers each patient's cohort in all the
    trials, and a graded outcome's `observed`, which has the toxicity as a third axis. An unknown
    follow-up is 0.
    """

    cohort: Ints
    dose: Ints
    observed: NDArray[Any]
    evaluated: Bools
    pending: Bools
    follow_up: Floats

    @classmethod
    def of(cls, patients: Sequence[Patient], doses: Doses, outcome: Outcome) -> "TrialBatch":
        numbers: dict[str, int] = {}
        return cls(
            cohort=np.array([numbers.setdefault(p.cohort, len(numbers)) for p in patients], dtype=np.int64),
            dose=np.array([[doses.index(p.dose) for p in patients]], dtype=np.int64),
            observed=outcome.array([p.value(outcome) for p in patients])[None],
            evaluated=np.array([[p.status is Status.EVALUATED for p in patients]], dtype=bool),
            pending=np.array([[p.status is Status.PENDING for p in patients]], dtype=bool),
            follow_up=np.array([[p.follow_up or 0 for p in patients]], dtype=float),
        )

    @classmethod
    def evaluated_at(cls, doses: Ints, observed: NDArray[Any]) -> "TrialBatch":
        """One finished cohort in each trial."""
        shape = observed.shape[:2]
        done, dose = np.ones(shape, dtype=bool), np.broadcast_to(doses[:, None], shape)
        return cls(np.zeros(shape[1], dtype=np.int64), dose, observed, done, ~done, np.zeros(shape))

    def followed_by(self, later: "TrialBatch") -> "TrialBatch":
        cohort = np.concatenate([self.cohort, later.cohort + 1 + self.cohort.max(initial=-1)])
        keys = ("dose", "observed", "evaluated", "pending", "follow_up")
        return TrialBatch(cohort, *(np.concatenate([getattr(self, key), getattr(later, key)], axis=1) for key in keys))

    def with_finished(self, patients: Bools) -> "TrialBatch":
        """Return the trials with these pending patients as evaluated, with what they have had so far."""
        if not patients.any():
            return self
        return replace(self, evaluated=self.evaluated | patients, pending=self.pending & ~patients)

    def __len__(self) -> int:
        return len(self.dose)

    def part(self, trials: Bools | Ints | slice = slice(None), patients: Bools | slice = slice(None)) -> "TrialBatch":
        arrays: tuple[NDArray[Any], ...] = (self.dose, self.observed, self.evaluated, self.pending, self.follow_up)
        return TrialBatch(self.cohort[patients], *(array[:, patients][trials] for array in arrays))

    @cached_property
    def in_last_cohort(self) -> Bools:
        """An entry per patient."""
        return self.cohort == self.cohort[-1:]

    @cached_property
    def counted(self) -> Bools:
        """Who counts toward the sample size, and makes a dose tried: all but the not evaluable."""
        return self.evaluated | self.pending

    @cached_property
    def highest_tried(self) -> Ints:
        """The index of each trial's highest tried dose, or -1."""
        return ((self.dose + 1) * self.counted).max(axis=1, initial=0) - 1
