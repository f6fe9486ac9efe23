"""The short fits of simulated trials, against long runs and against the reference sampler."""

import numpy as np
import pytest
from msgspec.structs import replace

from dosefind_gui.design.rules import SafetyStop
from dosefind_gui.importing.examples import example_named
from dosefind_gui.methods.burden.posterior import BurdenData, Posterior
from dosefind_gui.methods.fit import FitOptions
from dosefind_gui.numerics.convergence import convergence
from dosefind_gui.trial.batch import TrialBatch
from tests.agreement import agreement
from tests.reference.scalar_sweeps import Chain

WATCHFUL = {
    "stop_if_lowest_too_toxic": SafetyStop(probability=0.8),
    "max_overdose_probability": 0.6,
    "stop_when_interval_within": 1e-3,
}


@pytest.mark.parametrize("rules", [{}, WATCHFUL], ids=["plain", "with every rule on the posterior"])
@pytest.mark.parametrize(("name", "trials"), [("sarcoma", 15), ("ordinal", 40)])
def test_simulated_decisions_are_a_long_runs(name, trials, rules):
    study = example_named(name).load()
    design = study.design()
    design = replace(design, conduct=replace(design.conduct, **rules))
    assert agreement(design, study.scenarios[:3], trials).mean() >= 0.97


@pytest.mark.parametrize("name", ["sarcoma", "ordinal"])
def test_a_short_fit_gives_the_rules_the_live_fits_numbers(name):
    study = example_named(name).load()
    design = study.design()
    design = replace(design, conduct=replace(design.conduct, **WATCHFUL))
    trial = TrialBatch.of(study.patients[:12], design.doses, design.outcome)
    live = design.method.fit(design, trial, FitOptions())
    short = design.method.fit(design, trial, FitOptions(draw_multiplier=20))
    assert short.estimates == pytest.approx(live.estimates, rel=0.05)
    assert short.overdose == pytest.approx(live.overdose, abs=0.03)
    assert short.prob_lowest_too_toxic == pytest.approx(live.prob_lowest_too_toxic, abs=0.01)
    assert short.interval_width == pytest.approx(live.interval_width, rel=0.05)


def test_every_parameter_has_the_reference_samplers_mean(sarcoma):
    x = sarcoma.doses.model_x
    rows = [(x[sarcoma.doses.index(patient.dose)], patient.levels) for patient in sarcoma.patients]
    pending = [(*row, 0.4) for row in rows[-6:]]
    data = BurdenData.of(sarcoma.outcome.level_counts, sarcoma.method.prior.rows, rows[:-6], pending)
    ours = Posterior(data).draws(30)
    reference = np.stack([Chain(data, np.random.default_rng(seed)).draw(1700)[200:] for seed in range(16)])
    for column in range(ours.shape[2]):
        found = convergence(ours[:, :, column])
        expected = convergence(reference[:, :, column])
        assert found.mean == pytest.approx(expected.mean, abs=4 * np.hypot(found.error, expected.error))
