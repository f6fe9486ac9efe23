"""The one simulator loop. It decides through the live trial's function.

Column j is every trial's j-th patient. Each trial has its own cohorts and its own clock, so the arrays stay
rectangular. A step treats as many columns as the smallest open cohort has places, and then decides for the trials
whose cohorts are full. On a calendar, a step is one column.
"""

from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import FitOptions
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.simulation.calendar_run import CalendarRun
from dosefind_gui.simulation.completed import CompletedTrials
from dosefind_gui.simulation.randomness import RandomStreams
from dosefind_gui.simulation.run import Run
from dosefind_gui.simulation.timing import Timing
from dosefind_gui.trial.truth import Truth


def run_trials(
    design: Design, truth: Truth, patients: Floats, streams: RandomStreams, timing: Timing, options: FitOptions
) -> CompletedTrials:
    """Run every trial to its end. `patients` holds at least as many as a trial can have."""
    kind = CalendarRun if design.has_calendar else Run
    run = kind(design, truth, patients, streams, timing, options)
    while len(run.active):
        options.checkpoint()
        run.treat()
        run.decide()
    return run.record.trimmed()
