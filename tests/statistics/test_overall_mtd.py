"""The overall MTD against published figures, plain sums over dense grids, and simulation-based calibration."""

import numpy as np
import pytest
from msgspec.structs import replace
from scipy import special, stats

from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.design.distributions import Exponential, InverseGamma, Lognormal, Normal
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import Continuous, Graded
from dosefind_gui.design.rules import Conduct, SafetyStop
from dosefind_gui.design.toxicity import Toxicity
from dosefind_gui.importing.examples import EXAMPLES
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.late_onset import Tite
from dosefind_gui.methods.overall_mtd.continuous.continuous_mtd import ContinuousMtd
from dosefind_gui.methods.overall_mtd.continuous.prior import ContinuousPrior
from dosefind_gui.methods.overall_mtd.continuous.tolerance import Tolerance
from dosefind_gui.methods.overall_mtd.ordinal.ordinal_mtd import OrdinalMtd
from dosefind_gui.methods.overall_mtd.ordinal.prior import OrdinalPrior
from dosefind_gui.methods.overall_mtd.ordinal.sampler import Sampler, groups_of
from dosefind_gui.numerics.convergence import convergence
from tests.builders import treated
from tests.statistics.test_dlt_posteriors import scipy_form

X = np.array([-1.2, -0.5, 0.0, 0.8])
DOSES = Doses((1, 2, 3, 4), x=tuple(X))


def uniforms(dimensions, count=2**20):
    return stats.qmc.Sobol(dimensions, seed=1).random(count).clip(1e-12, 1 - 1e-12).T


def normalised(logs):
    mass = np.exp(logs - logs.max())
    return mass / mass.sum()


@pytest.mark.parametrize(
    ("power", "binding", "mtd"),
    [(1, 1.0, 0.35), (2, 0.72, 0.23), (3, 0.34, -0.04), (5, 0.0, -0.41), (10, -0.34, -0.84), (1000, -0.98, -1.63)],
)
def test_table_1_of_ye_et_al(power, binding, mtd):
    highest, response = Tolerance(-1, 1, 0.05, power).highest_mean(np.array(1.0))
    assert (highest + 1, response) == pytest.approx((mtd, binding), abs=0.01)


def test_the_search_is_global_where_the_paper_found_a_local_minimum():
    highest, response = Tolerance(-2, 4, 0.01, 0.2).highest_mean(np.array(2**0.5))
    assert ((highest - 1) / 2, response) == pytest.approx((-0.145, 4), abs=0.001)


@pytest.mark.parametrize(("floor", "response", "power"), [(0.1, -1, 8.2496), (0.1, 3, 0.8394), (0.01, 1, 1.7714)])
def test_table_4_of_ye_et_al(floor, response, power):
    assert Tolerance(-2, 4, floor, 1).through(response, 0.3).power == pytest.approx(power, abs=1e-4)


@pytest.mark.parametrize(
    "cohorts",
    [(), ((1, "0.3, 0.3, 0.3"),), ((3, "1, -1, 2"),), ((1, "-1, 0.2, -2"), (2, "0.5, -0.4, 1"), (4, "2.2, 0.9"))],
    ids=["nobody", "identical", "at the centre", "mixed"],
)
@pytest.mark.parametrize("slope", [Exponential(0.8), Normal(0.5, 1.5)], ids=str)
@pytest.mark.parametrize("tolerance", [Tolerance(-2, 4, 0.1, 2), Tolerance(thresholds=(1, 3), tolerances=(0.4, 0.02))])
def test_continuous(tolerance, slope, cohorts):
    prior = ContinuousPrior(intercept=Normal(0.5, 2), slope=slope, variance=InverseGamma(4, 3))
    conduct = Conduct(stop_if_lowest_too_toxic=SafetyStop(0.9, -1.0))
    design = Design("", DOSES, Continuous(), ContinuousMtd(tolerance=tolerance, prior=prior), conduct)
    patients, (u, v, w) = treated(design, *cohorts), uniforms(3, 2**18)
    slopes, sds = scipy_form(slope).ppf(v), np.sqrt(stats.invgamma(4, scale=3).ppf(w))
    means = 0.5 + 2 * special.ndtri(u)[:, None] + slopes[:, None] * X
    mass = normalised(sum((stats.norm.logpdf(p.response, means[:, int(p.dose) - 1], sds) for p in patients), 0 * u))

    responses = np.array(tolerance.thresholds or np.linspace(-1.999, 4, 2000))
    limits = tolerance.tolerances or 0.1 + 0.9 * ((4 - responses) / 6) ** 2
    some_sds = np.geomspace(sds.min(), sds.max(), 400)
    highest = (responses - some_sds[:, None] * stats.norm.isf(limits)).min(axis=1)
    mtds = (np.interp(sds, some_sds, highest) - means[:, 2]) / slopes
    mtd_x = (np.interp((mass @ sds**2) ** 0.5, some_sds, highest) - mass @ means[:, 2]) / (mass @ slopes)

    result = recommend(design, patients)
    summary = result.summary
    assert summary.curve.mean == pytest.approx(mass @ means, abs=3e-3)
    assert summary.mtd_x == pytest.approx(mtd_x, abs=3e-3)
    assert result.overdose == pytest.approx(mass @ (mtds[:, None] < X), abs=2e-3)
    assert result.prob_lowest_too_toxic == pytest.approx(mass @ (means[:, 0] > -1), abs=2e-3)
    nearest = np.abs(mtds.clip(-9, 9)[:, None] - X).argmin(axis=1)
    assert summary.mtd_probability == pytest.approx(np.bincount(nearest, mass), abs=2e-3)
    assert mass @ (means < summary.curve.lower) == pytest.approx([0.05] * 4, abs=2e-3)
    assert mass @ (means < summary.curve.upper) == pytest.approx([0.95] * 4, abs=2e-3)


def test_a_thousand_responses_give_the_least_squares_line():
    prior = ContinuousPrior(intercept=Normal(0, 1000), slope=Exponential(0.001), variance=InverseGamma(0.01, 0.01))
    design = Design("", DOSES, Continuous(), ContinuousMtd(tolerance=Tolerance(0, 900, 0.1, 1), prior=prior), Conduct())
    responses = (400 + 30 * X[:, None] + np.random.default_rng(1).normal(0, 5, (4, 250))).round(2)
    summary = recommend(design, treated(design, *((d + 1, " ".join(map(str, responses[d]))) for d in range(4)))).summary
    line = np.polyval(np.polyfit(X, responses.mean(axis=1), 1), X)
    assert summary.curve.mean == pytest.approx(line, abs=1e-3)
    assert summary.sd == pytest.approx(np.sqrt(((responses - line[:, None]) ** 2).sum() / 996), abs=1e-3)


@pytest.mark.parametrize(
    "cohorts",
    [(), ((1, "none, none, none"),), ((1, "R3, R3, R3"),), ((1, "none, R1, none"), (3, "R2, none, R1"), (4, "R3, R2"))],
    ids=["nobody", "clean", "toxic", "mixed"],
)
@pytest.mark.parametrize(
    ("slope", "gap"), [(Exponential(1), Exponential(1)), (Normal(0.5, 1), Lognormal(-0.5, 0.5))], ids=str
)
def test_ordinal(slope, gap, cohorts):
    prior = OrdinalPrior(intercept=Normal(-0.5, 2), slope=slope, cutpoint_gap=gap, centre=0.3)
    outcome, tolerances = Graded((Toxicity("Rash", ("Grade 1", "Grade 2", "Grade 3")),)), (1, 0.3, 0.1)
    design = Design("", DOSES, outcome, OrdinalMtd(tolerances=tolerances, prior=prior), Conduct())
    patients, (u, v, *w) = treated(design, *cohorts), uniforms(4, 2**18)
    slopes, cutpoints = scipy_form(slope).ppf(v), np.cumsum([0 * u, *scipy_form(gap).ppf(w)], axis=0).T
    intercepts = -0.5 + 2 * special.ndtri(u) - 0.3 * slopes
    risks = special.ndtr((intercepts[:, None] + slopes[:, None] * X)[:, :, None] - cutpoints[:, None])
    cells = -np.diff(risks, prepend=1, append=0).clip(max=-1e-300)
    mass = normalised(sum((np.log(cells[:, int(p.dose) - 1, p.levels[0]]) for p in patients), 0 * u))

    result = recommend(design, patients)
    level_mtds = (mass @ cutpoints - mass @ intercepts + special.ndtri(tolerances)) / (mass @ slopes)
    assert result.converged
    assert result.summary.reported == pytest.approx(np.tensordot(mass, risks, 1), abs=0.01)
    assert result.summary.level_mtds == pytest.approx(level_mtds, abs=0.04, rel=0.03)
    assert result.overdose == pytest.approx(mass @ (risks > tolerances).any(axis=2), abs=0.012)


def test_ordinal_with_pending_patients():
    prior = OrdinalPrior(intercept=Normal(-0.5, 2), slope=Exponential(1), cutpoint_gap=Exponential(1))
    outcome = Graded((Toxicity("Rash", ("Grade 1", "Grade 2", "Grade 3")),))
    method = OrdinalMtd(tolerances=(1, 0.3, 0.1), prior=prior, late_onset=Tite(40))
    design = Design("", DOSES, outcome, method, Conduct())
    patients = treated(design, (1, "none, R1, none"), (3, "R2, none, R1"), (4, "R3, R1, none"))
    shares = [1, 1, 1, 1, 0.75, 0.5, 0.25, 0.25, 0.1]
    patients = [replace(patient, follow_up=40 * share) for patient, share in zip(patients, shares, strict=True)]
    u, v, *w = uniforms(4, 2**18)
    cutpoints = np.cumsum([0 * u, *stats.expon.ppf(w)], axis=0).T
    lines = (-0.5 + 2 * special.ndtri(u))[:, None] + stats.expon.ppf(v)[:, None] * X
    risks = special.ndtr(lines[:, :, None] - cutpoints[:, None])
    at_least = np.pad(risks, ((0, 0), (0, 0), (1, 1)), constant_values=((0, 0), (0, 0), (1, 0)))
    log_likelihood = 0
    for patient, share in zip(patients, shares, strict=True):
        reached, worse = at_least[:, int(patient.dose) - 1, patient.levels[0] :].T[:2]
        log_likelihood += np.log((reached - worse + (1 - share) * worse).clip(1e-300))

    result = recommend(design, patients)
    assert not result.left_out
    assert result.summary.reported == pytest.approx(np.tensordot(normalised(log_likelihood), risks, 1), abs=0.01)


def test_the_ordinal_sampler_is_calibrated():
    """Where the truth is drawn from the prior, its rank among the posterior draws is uniform."""
    prior = OrdinalPrior(intercept=Normal(0, 3), slope=Exponential(1), cutpoint_gap=Exponential(1))
    rng, ranks = np.random.default_rng(7), []
    for seed in range(600):
        truth = np.array([rng.normal(0, 3), rng.exponential(), *rng.exponential(size=3).cumsum()])
        levels = np.searchsorted([0, *truth[2:]], truth[0] + truth[1] * X[:, None] + rng.normal(size=(4, 6)))
        counts = np.array([np.bincount(row, minlength=5) for row in levels], dtype=float)
        draws = Sampler(prior, 4).chains(groups_of(X, counts), 50, 2 * seed)[:, 9::10].reshape(-1, 5)[:69]
        ranks.append((draws < truth).sum(axis=0) // 7)
    assert min(stats.chisquare(np.bincount(column)).pvalue for column in np.transpose(ranks)) > 0.002


@pytest.mark.parametrize(
    "counts",
    [[[250] + [0] * 8] * 4, [[0] * 8 + [250]] * 4, [[28] * 9] * 4, [[3] + [0] * 8] + [[0] * 8 + [3]] * 3],
    ids=["all clean", "all worst", "flat", "separated"],
)
def test_the_ordinal_sampler_converges_at_the_limits(counts):
    prior = OrdinalPrior(intercept=Normal(0, 10), slope=Exponential(1), cutpoint_gap=Exponential(1))
    draws = Sampler(prior, 8).chains(groups_of(X, np.array(counts)), 2500)
    assert all(convergence(draws[:, :, column]).is_adequate for column in range(9))


def test_the_ordinal_example_ends_on_dose_4_as_table_2_does_and_names_the_level_that_binds():
    study = next(example for example in EXAMPLES if example.stem == "ordinal").load()
    result = recommend(study.design(), study.patients)
    assert (result.best_dose, result.summary.binding) == (4, 3)
    assert result.summary.mtd_x == min(result.summary.level_mtds) == pytest.approx(0.256, abs=0.01)


def test_a_tolerance_that_can_never_bind_is_named():
    design = next(example for example in EXAMPLES if example.stem == "ordinal").load().design()
    cautions = OrdinalMtd(tolerances=(1, 0.3, 0.3, 0.05), prior=design.method.prior).cautions(design)
    assert cautions == [
        "The tolerance for “Severe” can never bind, because that for “Moderate or worse” is as strict or stricter."
    ]
    assert design.method.cautions(design) == []
