"""How often the short fits of simulated trials decide as a long run does."""

import dataclasses
from unittest import mock

import numpy as np

from dosefind_gui.conduct.decision import decide
from dosefind_gui.conduct.reasons import STOPS
from dosefind_gui.simulation import run
from dosefind_gui.simulation.chunk import run_chunk
from dosefind_gui.simulation.plan import Plan


def agreement(design, scenarios, trials, *, live=False):
    """Return whether each decision of these trials is the long run's: a live fit, or one with 20 times the draws."""
    same = []

    def decide_twice(design, batch, options):
        short = decide(design, batch, options)
        # With a lean, a live fit takes the nearer dose even in a close call.
        long = decide(design, batch, dataclasses.replace(options, draw_multiplier=0 if live else 20, lean=1e-9))
        same.append(np.where(long.has(STOPS), short.best_dose == long.best_dose, short.next_dose == long.next_dose))
        return short

    plan = Plan((design,), tuple(scenarios), trials, seed=3)
    with mock.patch.object(run, "decide", decide_twice):
        for scenario in scenarios:
            run_chunk(plan, scenario, range(trials), lambda: None)
    return np.concatenate(same)
