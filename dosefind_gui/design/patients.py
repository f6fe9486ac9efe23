"""Patients, one at a time and as the arrays that the decision function takes."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import accumulate, groupby

import numpy as np

from dosefind_gui.design.base import MOST_PATIENTS, Bools, Ints, Record, require, require_names
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import Graded, Levels


class Status(StrEnum):
    EVALUATED = "evaluated"
    PENDING = "pending"
    NOT_EVALUABLE = "not evaluable"


class Patient(Record, frozen=True):
    """Unless the patient is evaluated, `levels` holds only what has been seen so far."""

    id: str
    cohort: str
    dose: float
    levels: Levels
    status: Status = Status.EVALUATED
    recommended: float | None = None
    reason: str = ""
    note: str = ""

    def __post_init__(self) -> None:
        require_names([self.id], "patient")
        require_names([self.cohort], "cohort")


def check_patients(patients: Sequence[Patient], doses: Doses, outcome: Graded) -> None:
    require(len(patients) <= MOST_PATIENTS, f"A trial can have {MOST_PATIENTS:,} patients at most.")
    require_names((patient.id for patient in patients), "patient")
    for dose in {patient.dose for patient in patients}:
        doses.index(dose)
    for levels in {patient.levels for patient in patients}:
        outcome.check_levels(levels)


def cohort_ends(patients: Sequence[Patient]) -> list[int]:
    """How many patients had been treated at the end of each cohort."""
    return list(accumulate(len(list(run)) for _, run in groupby(patient.cohort for patient in patients)))


@dataclass(frozen=True)
class Trials:
    """A batch of trials with equally many patients. A live trial is a batch of one.

    `levels` is (trials, patients, toxicities); the other arrays are (trials, patients).
    """

    dose: Ints
    levels: Ints
    evaluated: Bools
    pending: Bools
    in_last_cohort: Bools

    @classmethod
    def of(cls, patients: Sequence[Patient], doses: Doses, outcome: Graded) -> "Trials":
        shape = (1, len(patients), len(outcome.toxicities))
        return cls(
            dose=np.array([[doses.index(p.dose) for p in patients]], dtype=np.int64),
            levels=np.array([p.levels for p in patients], dtype=np.int64).reshape(shape),
            evaluated=np.array([[p.status is Status.EVALUATED for p in patients]], dtype=bool),
            pending=np.array([[p.status is Status.PENDING for p in patients]], dtype=bool),
            in_last_cohort=np.array([[p.cohort == patients[-1].cohort for p in patients]], dtype=bool),
        )

    def __len__(self) -> int:
        return len(self.dose)

    @property
    def counted(self) -> Bools:
        """Who counts toward the sample size, and makes a dose tried: all but the not evaluable."""
        return self.evaluated | self.pending

    @property
    def highest_tried(self) -> Ints:
        """The index of each trial's highest tried dose, or -1."""
        highest: Ints = self.dose.max(axis=1, where=self.counted, initial=-1)
        return highest
