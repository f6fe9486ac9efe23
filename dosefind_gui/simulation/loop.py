"""Running a batch of trials a cohort at a time, through the live trial's decision function."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dosefind_gui.conduct.decision import decide
from dosefind_gui.conduct.decisions import Decisions
from dosefind_gui.conduct.reasons import STOPS, Reason
from dosefind_gui.design.limits import MAX_PATIENTS
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import NO_DOSE, FitOptions
from dosefind_gui.numerics.arrays import Bools, Floats, Ints
from dosefind_gui.simulation.randomness import RandomStreams, Stream
from dosefind_gui.simulation.timing import Clock
from dosefind_gui.support.records import require
from dosefind_gui.trial.batch import TrialBatch
from dosefind_gui.trial.truth import Truth


@dataclass
class CompletedTrials:
    """Trials as they ended. Patients' arrays are (trials, patients), of which each trial used its first `size`."""

    dose: Ints
    observed: NDArray[Any]
    arrival: Floats
    delay: Floats
    size: Ints
    selected: Ints
    stops: Ints
    converged: Bools

    @property
    def treated(self) -> Bools:
        return (np.arange(self.dose.shape[1])[:, None] < self.size).T

    def as_trials(self) -> TrialBatch:
        treated = self.treated
        return TrialBatch(
            np.zeros(treated.shape[1], dtype=np.int64), self.dose, self.observed, treated, ~treated, self.delay
        )


def sample_size(design: Design) -> int:
    most = design.conduct.max_patients or design.method.max_patients(design)
    cause = "A simulation needs a sample size, or a rule that stops the trial early."
    require(most is not None or design.conduct.stops_early, cause, "conduct.max_patients")
    return min(most or MAX_PATIENTS, MAX_PATIENTS)


def run_trials(
    design: Design, truth: Truth, patients: Floats, chance: RandomStreams, clock: Clock, options: FitOptions
) -> CompletedTrials:
    """`patients` holds at least the sample size. The last cohort is cut to fit it."""
    most, count, timed = sample_size(design), len(chance.trials), design.method.uses_pending
    first = truth.outcomes(patients[:, :1], np.zeros(count, dtype=np.int64))
    # Patient by patient in memory, so that sums over a trial's few patients run along whole columns.
    finished = CompletedTrials(
        dose=np.zeros((count, most), dtype=np.int16, order="F"),
        observed=np.zeros((count, most, *first.shape[2:]), dtype=first.dtype, order="F"),
        arrival=clock.arrivals(chance, most) if timed else np.broadcast_to(0.0, (count, most)),
        delay=np.zeros((count, most), order="F") if timed else np.broadcast_to(0.0, (count, most)),
        size=np.zeros(count, dtype=np.int64),
        selected=np.zeros(count, dtype=np.int64),
        stops=np.zeros(count, dtype=np.int64),
        converged=np.ones(count, dtype=bool),
    )
    onsets = chance.uniforms(Stream.ONSET, range(most))[:, :, 0] if timed else finished.delay
    active, dose = np.arange(count), np.full(count, design.doses.start_index)
    seeds = chance.seeds() if design.method.is_randomised else None
    for start in range(0, most, design.conduct.cohort_size):
        options.checkpoint()
        end = min(start + design.conduct.cohort_size, most)
        rows: Ints | slice = slice(None) if len(active) == count else active
        new = (rows, slice(start, end))
        finished.dose[new] = dose[:, None]
        finished.observed[new] = outcomes = truth.outcomes(patients[new], dose)
        if timed:
            rates = truth.rates_at(dose) if clock.window is None else np.zeros(len(dose))
            finished.delay[new] = clock.delays(onsets[new], design.outcome.dlts(outcomes), rates[:, None])
        decisions = _decide(
            design, finished, rows, end, options if seeds is None else replace(options, seeds=seeds[rows])
        )
        ended = (decisions.next_dose == NO_DOSE) | (end == most)
        finished.converged[rows] &= decisions.fit.converged
        if ended.any():
            finished.size[active[ended]], finished.selected[active[ended]] = end, decisions.best_dose[ended]
            finished.stops[active[ended]] = decisions.reasons[ended] & STOPS.value
            active, truth = active[~ended], truth.part(~ended)
        if not len(active):
            break
        dose = decisions.next_dose[~ended]
    used = slice(finished.size.max())
    return replace(
        finished, **{key: getattr(finished, key)[:, used] for key in ("dose", "observed", "arrival", "delay")}
    )


def _decide(design: Design, finished: CompletedTrials, rows: Ints | slice, end: int, options: FitOptions) -> Decisions:
    """Under late onset the next dose is chosen when the next patient arrives, and the MTD after all follow-up."""
    dose, observed, delay = (_first(array, rows, end) for array in (finished.dose, finished.observed, finished.delay))
    everyone = np.ones(dose.shape, dtype=bool, order="F")
    complete = TrialBatch(np.arange(end) // design.conduct.cohort_size, dose, observed, everyone, ~everyone, delay)
    if not design.method.uses_pending or end == finished.dose.shape[1]:
        return decide(design, complete, options)
    elapsed = finished.arrival[rows, end : end + 1] - finished.arrival[rows, :end]
    known = delay <= elapsed
    seen = observed * known.reshape(known.shape + (1,) * (observed.ndim - 2))
    interim = decide(
        design, TrialBatch(complete.cohort, dose, seen, known, ~known, np.minimum(delay, elapsed)), options
    )
    if (closed := (interim.next_dose == NO_DOSE) & (interim.reasons != Reason.TOO_TOXIC)).any():
        final = decide(design, complete.part(closed), options)
        interim.best_dose[closed] = final.best_dose
        interim.reasons[closed] = np.where(final.reasons == Reason.TOO_TOXIC, final.reasons, interim.reasons[closed])
    return interim


def _first(array: NDArray[Any], rows: Ints | slice, patients: int) -> NDArray[Any]:
    if isinstance(rows, slice) or not array.strides[0]:
        return array[: None if isinstance(rows, slice) else len(rows), :patients]
    return array[:, :patients].T.take(rows, axis=-1).T
