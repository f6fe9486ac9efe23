"""What the five papers report besides the selections."""

import numpy as np
import pytest
from msgspec.structs import replace
from scipy import optimize, signal, stats

from dosefind_gui import api
from dosefind_gui.charts.sampler import autocorrelation_figure, density_figure
from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.design.residuals import residual_quantile
from dosefind_gui.importing.examples import example_named
from dosefind_gui.methods.monitoring import monitor
from dosefind_gui.simulation.chunk import run_chunk
from dosefind_gui.simulation.plan import Plan
from dosefind_gui.simulation.recipes import optimum_of
from dosefind_gui.simulation.replay import patients_of
from dosefind_gui.simulation.scenario import Scenario
from dosefind_gui.simulation.weight_sensitivity import perturb
from tests.builders import template_study

SHAPES = {"skewed": stats.lognorm(0.5), "heavy-tailed": stats.t(4)}


def test_nearness_spreads_and_final_estimates_are_those_of_the_trials_replayed_live():
    design = template_study("CRM").design()
    rates = (0.2, 0.27, 0.45, 0.6, 0.7)
    found = api.simulate(design, {"dlt": rates}, trials=80, seed=4)
    scenario = Scenario("-", dlt=rates)
    (chunk,) = run_chunk(Plan((design,), (scenario,), 80, 4), scenario, range(80), lambda: None)
    trials = [patients_of(chunk, row) for row in range(80)]
    ends = [recommend(design, patients) for patients in trials]
    selected = [end.best_dose for end in ends if end.best_dose]
    assert 0 < len(selected) < 80
    assert found.within_one == pytest.approx(sum(dose <= 30 for dose in selected) / 80)
    assert found.mean_deviation == pytest.approx(np.mean([100 * abs(dose - 20) / 20 for dose in selected]))
    assert found.patients_sd == pytest.approx(np.std(list(map(len, trials)), ddof=1))
    dlts = [sum(patient.dlt for patient in patients) for patients in trials]
    assert found.toxicities_sd == pytest.approx(np.std(dlts, ddof=1))
    estimates = np.array([end.summary.curve.mean for end in ends])
    assert found.mean_estimates == pytest.approx(estimates.mean(axis=0))
    assert found.estimates_sd == pytest.approx(estimates.std(axis=0, ddof=1))


def test_the_probits_losses_are_those_of_table_1_and_its_line_meets_the_target_at_the_continuous_mtd():
    study = example_named("probit").load()
    design = replace(study.design(), method=replace(study.method, estimate="plug-in"))
    summary = recommend(design, study.patients).summary
    assert summary.losses == pytest.approx([0.06, 0.03, 0.00, 0.01, 0.26, 0.35], abs=0.04)
    slope, intercept = np.polyfit(design.doses.model_x, stats.norm.ppf(summary.curve.mean), 1)
    assert stats.norm.cdf(intercept + slope * summary.crossing_x) == pytest.approx(design.method.target)


@pytest.mark.parametrize("shape", SHAPES)
def test_residuals_are_scipys_distributions_standardised(shape):
    shares = np.linspace(0.001, 0.999, 50)
    known = SHAPES[shape]
    assert residual_quantile(shape, shares) == pytest.approx((known.ppf(shares) - known.mean()) / known.std())


@pytest.mark.parametrize("shape", SHAPES)
def test_the_true_mtd_of_a_response_that_is_not_normal_just_keeps_the_tolerance(shape):
    study = example_named("continuous").load()
    scenario = replace(study.scenarios[1], residuals=shape)
    known = SHAPES[shape]
    line = scenario.line
    tolerance = study.method.tolerance
    responses = np.linspace(*tolerance.range, 5001)[1:]

    def worst_excess(x):
        residuals = (responses - line.intercept - line.slope * x) / line.sd
        return (known.sf(known.mean() + residuals * known.std()) - tolerance.at(responses)).max()

    expected = optimize.brentq(worst_excess, -10, 10)
    assert optimum_of(study.design(), scenario).mtd_x[0] == pytest.approx(expected, abs=1e-3)
    truth = scenario.fixed_truth(study.design())
    assert truth.patients(np.full((1, 1, 1), 0.99))[0, 0] == pytest.approx(
        (known.ppf(0.99) - known.mean()) / known.std()
    )


def test_under_one_scenario_each_true_mtd_gets_its_share_of_the_weight_sets(sarcoma):
    perturbed = perturb(sarcoma.graded, sarcoma.elicitation.cohorts, seed=1)
    scenario = sarcoma.scenarios[3]
    chosen = perturbed.spread(16, scenario)
    counts = np.bincount(perturbed.mtds(scenario)[chosen], minlength=10)
    assert counts.sum() == 16
    assert np.abs(counts - 16 * perturbed.best_doses(scenario)).max() < 1
    assert (np.diff(perturbed.targets[chosen]) > 0).all()


def test_the_figures_of_draws_show_a_known_density_and_autocorrelation():
    noise = np.random.default_rng(1).normal(size=(16, 20_000))
    monitored = monitor("", signal.lfilter([0.8], [1, -0.6], noise))
    density = density_figure(monitored).series[0]
    middles = np.reshape(density.x, (-1, 2)).mean(axis=1)
    assert density.y[::2] == pytest.approx(stats.norm.pdf(middles), abs=0.015)
    assert autocorrelation_figure(monitored).series[1].y[:4] == pytest.approx(0.6 ** np.arange(4), abs=0.01)
