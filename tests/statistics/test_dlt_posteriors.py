"""The CRM and the probit against published figures, and against plain sums over dense grids."""

import numpy as np
import pytest
from msgspec.structs import replace
from scipy import special, stats

from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.design.distributions import Beta, Exponential, Lognormal, Normal
from dosefind_gui.design.rules import SafetyStop
from dosefind_gui.importing.examples import EXAMPLES
from dosefind_gui.methods.dlt_models.crm.calibration import Calibration
from dosefind_gui.methods.dlt_models.crm.crm import Crm
from dosefind_gui.methods.dlt_models.probit import Probit
from dosefind_gui.methods.late_onset import Geometric, Tite
from dosefind_gui.methods.line_prior import LinePrior
from dosefind_gui.trial.patients import Status
from tests.builders import binary_design, by_level

SKELETON = (0.05, 0.12, 0.25, 0.4, 0.55)
X = (-1.5, -0.7, 0.0, 0.4, 1.3)
HISTORIES = ["", "1NNN", "1TTT", "1NNN 2NTN 3TTN 2NNN", "2NNTNN " * 40 + "3NTN " * 30, "5NNNNNNNNNN " * 30]
IDS = ["nobody", "clean", "toxic", "mixed", "290 patients", "far from the prior"]


def scipy_form(prior):
    match prior:
        case Normal(mean, sd):
            return stats.truncnorm(-mean / sd, np.inf, mean, sd)
        case Lognormal(mean, sd):
            return stats.lognorm(sd, scale=np.exp(mean))
    return stats.expon(scale=1 / prior.rate)


def spread_out(prior, count):
    """Points far into both tails, with their prior mass."""
    if isinstance(prior, Beta):
        a = special.expit(np.linspace(-30, 15, count))
        return a, a**prior.a * (1 - a) ** prior.b
    a = np.geomspace(1e-7, 1e4, count)
    return a, a * scipy_form(prior).pdf(a)


def assert_matches(design, patients, rates, mass, tolerance):
    """`rates` is (points, doses)."""
    rates = rates.clip(1e-300, 1 - 1e-16)
    counts = np.zeros((2, 5))
    for patient in patients:
        counts[int(patient.dlt), design.doses.index(patient.dose)] += 1
    logs = np.log1p(-rates) @ counts[0] + np.log(rates) @ counts[1]
    mass = mass * np.exp(logs - logs.max())
    mass /= mass.sum()
    result, target = recommend(design, patients), design.method.target
    curve = result.summary.curve
    assert result.converged
    assert curve.mean == pytest.approx(mass @ rates, abs=tolerance / 10)
    assert result.overdose == pytest.approx(mass @ (rates > target), abs=tolerance)
    assert result.prob_lowest_too_toxic == pytest.approx(mass @ (rates[:, 0] > 0.1), abs=tolerance)
    nearest = ((rates[:, 1:] + rates[:, :-1]) / 2 < target).sum(axis=1)
    assert result.summary.mtd_probability == pytest.approx(np.bincount(nearest, mass, 5), abs=tolerance)
    for limit, wanted in ((curve.lower, 0.05), (curve.upper, 0.95)):
        assert (mass @ (rates < limit - 1e-4) < wanted + tolerance).all()
        assert (mass @ (rates < limit + 1e-4) > wanted - tolerance).all()


@pytest.mark.parametrize("history", HISTORIES, ids=IDS)
@pytest.mark.parametrize("prior", [Lognormal(0.2, 1.5), Exponential(1), Beta(2, 2), Beta(0.5, 3)], ids=str)
@pytest.mark.parametrize("curve", ["power", "tanh", "logistic", "normal-cdf"])
def test_crm(curve, prior, history):
    x = np.array(SKELETON if curve == "power" else X) - 3 * (curve in ("logistic", "normal-cdf"))
    method = Crm(curve=curve, target=0.25, prior=prior, intercept=2, mean=0.5, sd=1.5)
    design = binary_design(method, tuple(x), stop_if_lowest_too_toxic=SafetyStop(0.9, 0.1))
    a, mass = spread_out(prior, 100_001)
    normal = special.ndtr((2 + a[:, None] * x - 0.5) / 1.5)
    rates = {
        "power": np.abs(x).clip(max=1) ** a[:, None],
        "tanh": ((1 + np.tanh(x)) / 2) ** a[:, None],
        "logistic": special.expit(2 + a[:, None] * x),
        "normal-cdf": 2 * normal / (1 + normal),
    }[curve]
    assert_matches(design, by_level(design, history), rates, mass, 2e-3)


@pytest.mark.parametrize("history", HISTORIES, ids=IDS)
@pytest.mark.parametrize(
    ("link", "intercept", "slope"),
    [
        ("probit", Normal(0, 10), Exponential(1)),
        ("probit", Normal(-1, 0.8), Normal(-0.5, 2)),
        ("probit", Normal(0, 4), Normal(0, 10)),
        ("logistic", Normal(-1, 2), Lognormal(0, 1)),
    ],
    ids=str,
)
def test_probit(link, intercept, slope, history):
    method = Probit(target=0.25, link=link, prior=LinePrior(intercept=intercept, slope=slope, centre=0.2))
    design = binary_design(method, X, stop_if_lowest_too_toxic=SafetyStop(0.9, 0.1))
    count = 2**18  # a lattice, on which the boundaries of events never line up with the points
    first, second = (np.arange(count) + 0.5) / count, (np.arange(count) * (5**0.5 - 1) / 2 + 0.25) % 1
    heights, slopes = 2 * stats.norm.ppf(first), scipy_form(slope).ppf(second)
    mass = stats.norm.pdf(heights) / stats.norm.pdf(heights, scale=2)
    predictors = intercept.mean + intercept.sd * heights[:, None] + slopes[:, None] * (np.array(X) - 0.2)
    rates = special.ndtr(predictors) if link == "probit" else special.expit(predictors)
    # The lattice is the coarser of the two where 290 patients leave few of its points in play.
    assert_matches(design, by_level(design, history), rates, mass, 0.02 if len(history) > 100 else 2e-3)


def test_table_b1_of_the_thesis():
    study = next(example for example in EXAMPLES if example.stem == "normal-cdf").load()
    results = [recommend(study.design(), study.patients[:count]) for count in range(len(study.patients) + 1)]
    assert [result.next_dose for result in results[:-1]] == [patient.dose for patient in study.patients]
    assert results[0].summary.curve.mean == pytest.approx([0.0145, 0.0638, 0.1786, 0.3315, 0.4747, 0.5880], abs=1e-4)
    assert results[-1].summary.curve.mean == pytest.approx([0.0148, 0.0604, 0.1763, 0.3680, 0.5821, 0.7591], abs=1e-4)


def test_geometric_late_onset_gives_row_16_of_table_d1_and_a_warning():
    method = Crm(curve="normal-cdf", intercept=-3, target=0.33, prior=Beta(2, 2), late_onset=Geometric())
    design = binary_design(method, x=(1, 2, 3, 4, 5, 6), doses=(1, 2, 3, 4, 5, 6))
    times = {"5": 1, "8": 2, "11": 0, "14": 1, "15": 1}
    patients = by_level(design, "1N 4N 4N 5N 6T 5N 5N 6T 6N 6N 6T 6N 6N 6T 6P")
    result = recommend(design, [replace(patient, follow_up=times.get(patient.id)) for patient in patients])
    assert result.summary.curve.mean == pytest.approx([0.0075, 0.0191, 0.0438, 0.0898, 0.1632, 0.2633], abs=1e-4)
    assert "evidence of safety" in method.cautions(design)[0]


def test_tite_gives_the_estimates_of_dfcrm():
    """titecrm() of dfcrm 0.2-2.1."""
    skeleton, prior = (0.05, 0.1, 0.2, 0.35, 0.5, 0.7), Lognormal(0, 1.34**0.5)
    method = Crm(skeleton=skeleton, target=0.2, estimate="plug-in", prior=prior, late_onset=Tite(6))
    design = binary_design(method, doses=(1, 2, 3, 4, 5, 6))
    patients = [replace(p, follow_up=4 - int(p.id)) for p in by_level(design, "1P 1P 1P")]
    expected = [0.02487, 0.05847, 0.13744, 0.27403, 0.42541, 0.64416]
    assert recommend(design, patients).summary.curve.mean == pytest.approx(expected, abs=1e-4)
    called_finished = recommend(design, [replace(patient, status=Status.EVALUATED) for patient in patients])
    assert called_finished.summary.curve.mean == pytest.approx(expected, abs=1e-4)


def test_the_skeleton_of_lee_and_cheung():
    design = binary_design(Crm(target=0.25, calibration=Calibration(0.05, 3), prior=Lognormal(0, 1)))
    assert design.method.skeleton_in_use(design.doses) == pytest.approx(
        [0.0840, 0.1567, 0.25, 0.3545, 0.4603], abs=1e-4
    )


@pytest.mark.parametrize("curve", ["power", "tanh", "logistic", "normal-cdf"])
@pytest.mark.parametrize("prior", [Lognormal(0.4, 1), Exponential(2), Beta(2, 5)], ids=str)
def test_the_curve_passes_through_the_skeleton_at_the_centre_of_the_prior(curve, prior):
    design = binary_design(Crm(curve=curve, skeleton=SKELETON, target=0.25, estimate="plug-in", prior=prior))
    assert recommend(design, []).summary.curve.mean == pytest.approx(SKELETON, abs=1e-5)


def test_the_probit_example_gives_the_doses_of_table_1_but_for_a_near_tie():
    """After cohort 6 the paper takes dose 4, with a loss of 0.00 against 0.01 at dose 3."""
    study = next(example for example in EXAMPLES if example.stem == "probit").load()
    results = [recommend(study.design(), study.patients[:count]) for count in range(3, 31, 3)]
    assert [result.chosen_dose for result in results] == [1, 2, 3, 4, 5, 3, 3, 3, 3, 3]
    assert (results[5].summary.curve.mean[2:4] - 0.3) ** 2 == pytest.approx([0.01, 0.0], abs=0.01)
