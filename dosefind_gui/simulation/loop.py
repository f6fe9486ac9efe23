"""The one simulator loop. It decides through the live trial's function.

Column j is every trial's j-th patient. Each trial has its own cohorts and its own clock, so the arrays stay
rectangular. A step treats as many columns as the smallest open cohort has places, and then decides for the trials
whose cohorts are full.
"""

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dosefind_gui.conduct.cohort_size import next_cohort_sizes
from dosefind_gui.conduct.decision import decide
from dosefind_gui.conduct.decisions import Decisions
from dosefind_gui.conduct.reasons import STOPS, Reason
from dosefind_gui.design.doses import NO_DOSE
from dosefind_gui.design.limits import MAX_PATIENTS
from dosefind_gui.methods.abilities import Randomised, Staged
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import FitOptions
from dosefind_gui.numerics.arrays import Bools, Floats, Ints
from dosefind_gui.simulation.completed import CompletedTrials
from dosefind_gui.simulation.randomness import RandomStreams, Stream
from dosefind_gui.simulation.timing import Timing
from dosefind_gui.support.records import require
from dosefind_gui.trial.batch import Role, Selector, TrialBatch
from dosefind_gui.trial.observation import Timeline, observe
from dosefind_gui.trial.truth import Truth


def sample_size(design: Design) -> int:
    """Return the most patients that a simulated trial can have."""
    size = design.conduct.max_patients
    if size is None and isinstance(design.method, Staged):
        size = design.method.max_patients(design)
    cause = "A simulation needs a sample size, or a rule that stops the trial early."
    require(size is not None or design.conduct.stops_early, cause, "conduct.max_patients")
    return min(size or MAX_PATIENTS, MAX_PATIENTS)


def run_trials(
    design: Design, truth: Truth, patients: Floats, streams: RandomStreams, timing: Timing, options: FitOptions
) -> CompletedTrials:
    """Run every trial to its end. `patients` holds at least the sample size, to which the last cohort is cut."""
    run = _Run(design, truth, patients, streams, timing, options)
    while len(run.active):
        options.checkpoint()
        run.treat()
        run.decide()
    return run.record.trimmed()


class _Run:
    """Trials under way. `active` has their rows in the record, and `_truth` and `_places` follow its order."""

    def __init__(
        self,
        design: Design,
        truth: Truth,
        patients: Floats,
        streams: RandomStreams,
        timing: Timing,
        options: FitOptions,
    ) -> None:
        count = len(streams.trials)
        self._design = design
        self._truth = truth
        self._patients = patients
        self._timing = timing
        self._options = options
        self._sample_size = sample_size(design)
        self._seeds = streams.seeds() if isinstance(design.method, Randomised) else None
        self._onsets = arrival = None
        if design.is_timed:
            self._onsets = streams.uniforms(Stream.ONSET, range(self._sample_size))[:, :, 0]
            arrival = timing.arrivals(streams, self._sample_size)
        self.active = np.arange(count)
        self._treated = 0  # columns so far
        self._are_in_step = True  # every trial has had the same sizes of cohort
        self._dose = np.full(count, design.doses.start_index)
        self._cohort = np.zeros(count, dtype=np.int16)
        self.record = CompletedTrials.empty(truth.outcomes(patients[:, :1], self._dose), self._sample_size, arrival)
        self._places = next_cohort_sizes(design, self._complete(slice(None)), self._dose)  # left in the open cohort

    def treat(self) -> None:
        """Give the next patients of every trial their dose, and draw their outcomes."""
        patients = min(int(self._places.min()), self._sample_size - self._treated)
        columns = slice(self._treated, self._treated + patients)
        rows = self._rows(self.active)
        dose = self._dose[rows]
        outcomes = self._truth.outcomes(self._patients[rows, columns], dose)
        # Whole columns are quicker to fill, and nobody reads the places after a trial's end.
        self.record.cohort[:, columns] = self._cohort[:, None]
        self.record.dose[:, columns] = self._dose[:, None]
        self.record.observed[rows, columns] = outcomes
        if self._onsets is not None:
            dlts = self._design.outcome.dlts(outcomes)
            self.record.delay[rows, columns] = self._timing.delays(self._onsets[rows, columns], dlts, self._truth, dose)
        self._places -= patients
        self._treated += patients

    def decide(self) -> None:
        """Open the next cohort of each trial whose cohort is full, or end that trial."""
        is_last = self._treated == self._sample_size
        due: Selector = slice(None)
        if not is_last and self._places.any():
            due = self._places == 0
            self._are_in_step = False
        trials = self.active[due]
        rows = self._rows(trials)
        decisions = self._decisions(rows, is_last)
        self._dose[rows] = decisions.next_dose
        self._places[due] = decisions.cohort_size
        self._cohort[slice(None) if self._are_in_step else rows] += 1
        self.record.converged[rows] &= decisions.fit.converged
        ends = (decisions.next_dose == NO_DOSE) | is_last
        if ends.any():
            self.record.size[trials[ends]] = self._treated
            self.record.selected[trials[ends]] = decisions.best_dose[ends]
            self.record.stops[trials[ends]] = decisions.reasons[ends] & STOPS.value
            self._keep(self.record.size[self.active] == 0)

    def _decisions(self, rows: Ints | slice, is_last: bool) -> Decisions:
        """With a clock, the next dose is chosen when the next patient arrives, and the MTD after all follow-up."""
        options = self._options if self._seeds is None else dataclasses.replace(self._options, seeds=self._seeds[rows])
        complete = self._complete(rows)
        if is_last or not self._design.is_timed:
            return decide(self._design, complete, options)
        interim = decide(self._design, self._at_next_arrival(complete, rows), options)
        is_closed = (interim.next_dose == NO_DOSE) & (interim.reasons != Reason.TOO_TOXIC)
        if is_closed.any():
            seeds = None if options.seeds is None else options.seeds[is_closed]
            final = decide(self._design, complete.part(is_closed), dataclasses.replace(options, seeds=seeds))
            is_too_toxic = final.reasons == Reason.TOO_TOXIC
            interim.best_dose[is_closed] = final.best_dose
            interim.reasons[is_closed] = np.where(is_too_toxic, final.reasons, interim.reasons[is_closed])
        return interim

    def _complete(self, rows: Ints | slice) -> TrialBatch:
        """Return these trials so far, as they will be once all their patients have been followed to the end."""
        dose = self._so_far(self.record.dose, rows)
        cohort_rows = self.active[:1] if self._are_in_step else rows
        return TrialBatch(
            cohort=self._so_far(self.record.cohort, cohort_rows),
            role=np.full((1, self._treated), Role.ESCALATION),
            dose=dose,
            observed=self._so_far(self.record.observed, rows),
            evaluated=np.ones(dose.shape, dtype=bool, order="F"),
            pending=np.zeros(dose.shape, dtype=bool, order="F"),
            follow_up=self._so_far(self.record.delay, rows),
        )

    def _at_next_arrival(self, complete: TrialBatch, rows: Ints | slice) -> TrialBatch:
        history = Timeline(
            start=self.record.arrival[rows, : self._treated],
            has_dlt=self._design.outcome.dlts(complete.observed),
            onset=complete.follow_up,
            follow_up=complete.follow_up,
            evaluated=complete.evaluated,
            pending=complete.pending,
        )
        now = self.record.arrival[rows, self._treated][:, None]
        known = observe(history, now, self._design.window or 0)
        observed = complete.observed.copy(order="F")
        observed[known.is_to_come] = 0
        return dataclasses.replace(
            complete, observed=observed, evaluated=known.evaluated, pending=known.pending, follow_up=known.follow_up
        )

    def _keep(self, goes_on: Bools) -> None:
        self.active = self.active[goes_on]
        self._truth = self._truth.part(goes_on)
        self._places = self._places[goes_on]

    def _rows(self, trials: Ints) -> Ints | slice:
        """Return the rows as a slice if they are all, which saves copying them."""
        return slice(None) if len(trials) == len(self.record.size) else trials

    def _so_far(self, array: NDArray[Any], rows: Ints | slice) -> NDArray[Any]:
        """Return the treated columns of these rows, still patient by patient in memory."""
        columns = array[:, : self._treated]
        if isinstance(rows, slice):
            return columns
        is_one_value = array.strides[0] == 0
        return columns[: len(rows)] if is_one_value else columns.T.take(rows, axis=-1).T
