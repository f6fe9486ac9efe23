"""The record of simulated trials, which the simulator fills in."""

import dataclasses
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from dosefind_gui.numerics.arrays import Bools, Floats, Ints
from dosefind_gui.trial.batch import Role, TrialBatch


@dataclass
class CompletedTrials:
    """Patients' arrays are (trials, patients), of which each trial used its first `size` columns."""

    cohort: Ints
    dose: Ints
    observed: NDArray[Any]  # the final outcomes
    arrival: Floats  # the time of the first dose, on the trial's own clock; 0 where the design has none
    delay: Floats  # from then until the outcome is known
    size: Ints  # (trials,)
    selected: Ints  # (trials,): a dose's index, or NO_DOSE
    stops: Ints  # (trials,): flags of `Reason`
    converged: Bools  # (trials,): every fit did

    @classmethod
    def empty(cls, one_outcome: NDArray[Any], patients: int, arrival: Floats | None) -> Self:
        """Return room for so many patients in each trial. `one_outcome` has one for each, and shows their form."""
        shape = (len(one_outcome), patients)
        no_times = np.broadcast_to(0.0, shape)
        # Patient by patient in memory, so that sums over a trial's few patients run along whole columns.
        return cls(
            cohort=np.zeros(shape, dtype=np.int16, order="F"),
            dose=np.zeros(shape, dtype=np.int16, order="F"),
            observed=np.zeros((*shape, *one_outcome.shape[2:]), dtype=one_outcome.dtype, order="F"),
            arrival=no_times if arrival is None else arrival,
            delay=no_times if arrival is None else np.zeros(shape, order="F"),
            size=np.zeros(shape[0], dtype=np.int64),
            selected=np.zeros(shape[0], dtype=np.int64),
            stops=np.zeros(shape[0], dtype=np.int64),
            converged=np.ones(shape[0], dtype=bool),
        )

    def trimmed(self) -> Self:
        """Return the record without the columns that no trial used."""
        used = slice(self.size.max())
        names = ("cohort", "dose", "observed", "arrival", "delay")
        return dataclasses.replace(self, **{name: getattr(self, name)[:, used] for name in names})

    def as_batch(self) -> TrialBatch:
        """Return the trials with everyone evaluated. The places after a trial's end count as nobody."""
        columns = self.dose.shape[1]
        return TrialBatch(
            cohort=self.cohort,
            role=np.full((1, columns), Role.ESCALATION),
            dose=self.dose,
            observed=self.observed,
            evaluated=(np.arange(columns)[:, None] < self.size).T,
            pending=np.broadcast_to(False, self.dose.shape),
            follow_up=self.delay,
        )
