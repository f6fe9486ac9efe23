"""EWOC, the hybrid, BLRM, BMA-CRM and the quasi-CRM against plain quadrature in each paper's own parameters."""

import numpy as np
import pytest
from msgspec.structs import replace
from scipy.integrate import quad
from scipy.special import expit, logit
from scipy.stats import multivariate_normal, norm

from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.design.distributions import Lognormal
from dosefind_gui.methods.burden.quasi_crm import QuasiCrm
from dosefind_gui.methods.dlt_models.blrm import Blrm
from dosefind_gui.methods.dlt_models.blrm_prior import BlrmPrior
from dosefind_gui.methods.dlt_models.bma_crm import BmaCrm
from dosefind_gui.methods.dlt_models.ewoc import Ewoc
from dosefind_gui.methods.rule_based.counts import DoseCounts
from dosefind_gui.methods.rule_based.hybrid import Hybrid
from dosefind_gui.trial.batch import TrialBatch
from dosefind_gui.trial.patients import Patient
from tests.builders import PAIN, RASH, binary_design, by_level, small_design

HISTORIES = ["", "1NNN 2NNN 3NTN", "1TTN 1NNN", "1NNN 2NNN 3NNN 4NNN 5NNN 5NNN", "2NNT 3NTN " * 12]
SKELETONS = ((0.02, 0.06, 0.1, 0.2, 0.3), (0.1, 0.2, 0.3, 0.45, 0.6))


def posterior(design, patients, rates, prior):
    """`rates` is (points, doses)."""
    mass = prior.astype(float)
    for patient in patients:
        rate = rates[:, design.doses.index(patient.dose)]
        mass *= rate if patient.dlt else 1 - rate
    return mass / mass.sum()


def middles(low, high, count):
    return low + (high - low) * (np.arange(count) + 0.5) / count


def assert_curve(result, rates, mass, target):
    curve = result.summary.curve
    assert curve.mean == pytest.approx(mass @ rates, abs=2e-4)
    assert result.overdose == pytest.approx(mass @ (rates > target), abs=2e-3)
    assert mass @ (rates < curve.upper) == pytest.approx([0.95] * 5, abs=4e-3) or curve.upper[-1] > 0.999


@pytest.mark.parametrize("history", HISTORIES)
@pytest.mark.parametrize(("below", "above"), [(0, 0), (1, 3)])
def test_ewoc(history, below, above):
    design = binary_design(Ewoc(target=0.33, steps_below=below, steps_above=above), x=(1, 2, 3, 4, 5))
    grids = np.meshgrid(middles(1 - below, 5 + above, 800), middles(-16, 16, 800))
    mtd, position = (grid.reshape(-1, 1) for grid in grids)
    lowest = 0.33 * (share := expit(position))  # dense at both ends
    rates = expit(logit(lowest) + (logit(0.33) - logit(lowest)) * (np.arange(1, 6) - 1 + below) / (mtd - 1 + below))
    mass = posterior(design, patients := by_level(design, history), rates, (share * (1 - share))[:, 0])
    assert_curve(result := recommend(design, patients), rates, mass, 0.33)
    risks = (mass @ (mtd < np.arange(1, 6))).round(6)
    assert (result.model_dose, result.best_dose) == tuple(10 * max((risks <= most).sum(), 1) for most in (0.25, 0.5))


@pytest.mark.parametrize("history", HISTORIES)
@pytest.mark.parametrize("shared", [0.0, -0.9, 1.2])
def test_blrm_with_a_correlated_prior(history, shared):
    prior = BlrmPrior((-0.8, 0.2), ((2.25, shared), (shared, 0.81)))
    design = binary_design(Blrm(prior=prior))
    width = logit(0.33) - logit(0.16)  # the cells end where the interval does
    points = np.column_stack(
        [grid.ravel() for grid in np.meshgrid(logit(0.16) + width * middles(-9, 11, 2000), middles(-5, 5, 301))]
    )
    rates = expit(points[:, :1] + np.exp(points[:, 1:]) * design.doses.model_x)
    mass = posterior(
        design,
        patients := by_level(design, history),
        rates,
        multivariate_normal(prior.mean, prior.covariance).pdf(points),
    )
    assert_curve(result := recommend(design, patients), rates, mass, 0.33)
    assert result.summary.columns["P(in the interval)"] == pytest.approx(mass @ (abs(rates - 0.245) < 0.085), abs=3e-3)


@pytest.mark.parametrize("history", HISTORIES)
def test_bma_crm(history):
    method, logs = BmaCrm(target=0.3, skeletons=SKELETONS, prior=Lognormal(0, 1.4)), middles(-9, 9, 40_000)
    design, rates = binary_design(method), np.vstack([np.power(one, np.exp(logs)[:, None]) for one in SKELETONS])
    mass = posterior(design, patients := by_level(design, history), rates, np.tile(norm.pdf(logs, 0, 1.4), 2))
    assert_curve(recommend(design, patients), rates, mass, 0.3)
    parts = zip(mass.reshape(2, -1), SKELETONS, strict=True)
    plugged = sum(own.sum() * np.power(one, np.exp(np.average(logs, weights=own))) for own, one in parts)
    design = replace(design, method=replace(method, estimate="plug-in"))
    assert recommend(design, patients).summary.curve.mean == pytest.approx(plugged, abs=1e-4)


def test_the_quasi_crm_and_the_futures_that_it_draws():
    method, logs = QuasiCrm(target=1.5, skeleton=SKELETONS[1], prior=Lognormal(0, 1.4)), middles(-9, 9, 20_000)
    design = replace(small_design((RASH, PAIN)), method=method)
    patients = [Patient(str(n), "1", 20, levels) for n, levels in enumerate([(0, 0), (1, 1), (2, 0)])]
    scores = np.power(SKELETONS[1], np.exp(logs)[:, None])
    mass = norm.pdf(logs, 0, 1.4) * scores[:, 1] ** (7 / 6) * (1 - scores[:, 1]) ** (3 - 7 / 6)
    expected = 6 * np.average(scores, axis=0, weights=mass)
    assert recommend(design, patients).summary.curve.mean == pytest.approx(expected, abs=1e-4)
    truth = method.truth_from_posterior(
        design, TrialBatch.of(patients, design.doses, design.outcome), middles(0, 1, 2000)[:, None]
    )
    assert design.true_optimum(truth).curve.mean(axis=0) == pytest.approx(expected, abs=5e-3)


@pytest.mark.parametrize(
    "history", ["1NNN", "1NNN 2NNT", "1NNT 2NNT 3NNT", "1NNN 2NNN 3NNN 4NNT", "1NTT 1NNT 2NNT", "2TTN"]
)
def test_the_hybrid(history):
    design = binary_design(Hybrid(target=0.3, skeleton=SKELETONS[1]))
    patients, skeleton = by_level(design, history), dict(zip(design.doses.values, np.log(SKELETONS[1]), strict=True))
    here = patients[-1].dose

    def chances(group):
        def likelihood(rate):
            return np.prod([abs(rate ** (skeleton[one.dose] / skeleton[here]) - (not one.dlt)) for one in group])

        means = [quad(likelihood, low, high)[0] / (high - low) for low, high in ((0, 0.27), (0.27, 0.33), (0.33, 1))]
        return np.array(means) / sum(means)

    own, by_model = chances([one for one in patients if one.dose == here]), chances(patients)
    counts = DoseCounts.of(design, TrialBatch.of(patients, design.doses, design.outcome))
    assert design.method.local_evidence(counts.dlts[0], counts.treated[0])[:, counts.current[0]] == pytest.approx(own)
    assert design.method.model_evidence(design.doses, counts)[:, 0] == pytest.approx(by_model, abs=1e-5)
    used = own if own.max() > 0.61 else by_model
    assert recommend(design, patients).next_dose == here + 10 * (int(used[0] > 0.61) - int(used[2] > 0.61))
