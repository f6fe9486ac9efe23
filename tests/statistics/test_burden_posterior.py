import numpy as np
import pytest
from msgspec.structs import replace
from scipy import stats

from dosefind_gui.conduct.reasons import Reason
from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.conduct.sentences import explanation
from dosefind_gui.design.doses import Doses
from dosefind_gui.methods.burden import posterior
from dosefind_gui.study.adoption import weighted
from dosefind_gui.trial.patients import cohort_ends
from tests import published
from tests.builders import small_design, treated


def nodes(lower, upper, count):
    points, weights = np.polynomial.legendre.leggauss(count)
    return lower + (upper - lower) * (points + 1) / 2, weights


def quadrature(design, patients):
    """Posterior weights and expected burdens on a grid over intercept, slope and the one free cutpoint."""
    axes = nodes(-7, 6, 120), nodes(0, 7, 70), nodes(0, 10, 110)
    intercept, slope, cutpoint = np.meshgrid(*(points for points, _ in axes), indexing="ij", sparse=True)
    mass = np.einsum("i,j,k->ijk", *(weights for _, weights in axes))
    mass = mass * stats.norm.pdf(intercept) * stats.norm.pdf(slope, 0.7)
    burdens = []
    for dose in design.doses.values:
        mean = intercept + slope * np.log(dose / design.doses.values[-1])
        some, severe = stats.norm.cdf(mean), stats.norm.cdf(mean - cutpoint)
        for level, probability in enumerate([1 - some, some - severe, severe]):
            mass = mass * probability ** sum(p.dose == dose and p.levels == (level,) for p in patients)
        burdens.append(some + 3 * severe)
    return mass / mass.sum(), burdens


@pytest.mark.parametrize(
    "cohorts",
    [
        [],
        [(10, "none, none, none"), (20, "none, none, none")],
        [(10, "R3, R3, R3")],
        [(10, "none, R2, none"), (20, "R2, none, none"), (30, "R3, R2, none"), (40, "R3, R2, R3"), (30, "R2, R2")],
    ],
    ids=["prior", "no toxicity", "all severe", "mixed"],
)
def test_one_toxicity_agrees_with_quadrature(cohorts):
    design = small_design()
    patients = treated(design, *cohorts)
    mass, burdens = quadrature(design, patients)
    result = recommend(design, patients)
    curve = result.summary.curve
    for dose, (burden, sampled) in enumerate(zip(burdens, result.summary.sampling.estimates, strict=True)):
        assert sampled.mean == pytest.approx((mass * burden).sum(), abs=4 * sampled.error)
        assert result.overdose[dose] == pytest.approx(mass[burden > 1.2].sum(), abs=0.02)
        assert mass[(curve.lower[dose] < burden) & (burden < curve.upper[dose])].sum() == pytest.approx(0.9, abs=0.02)


def test_the_published_doses_are_reproduced(sarcoma):
    results = [recommend(sarcoma.design(), sarcoma.patients[:end]) for end in [0, *cohort_ends(sarcoma.patients)]]
    assert [result.next_dose for result in results] == [*(dose for dose, _ in published.TRIAL), None]
    assert results[-1].best_dose == 700
    assert all(dose.error <= 0.02 for result in results for dose in result.summary.sampling.estimates)


def test_the_parts_of_a_portrait_add_up(sarcoma):
    summary = recommend(sarcoma.design(), sarcoma.patients).summary
    assert sum(summary.shares.values()) == pytest.approx(summary.curve.mean)
    assert summary.mtd_probability.sum() == pytest.approx(1)
    for curves in summary.level_curves.values():
        means = np.array([curve.mean for curve in curves])
        assert (np.diff(means, axis=0) < 0).all()
        assert (np.diff(means, axis=1) > 0).all()
    assert [bool(curve.caveat) for curve in summary.level_curves["Liver"]] == [False, False, True]


def test_a_new_weight_draws_nothing_new(sarcoma, monkeypatch):
    design = sarcoma.design()
    before = recommend(design, sarcoma.patients)
    monkeypatch.setattr(posterior, "run_chains", lambda *_: pytest.fail("it sampled again"))
    weights = (design.outcome.weights()[0], (3.0, 6.0), *design.outcome.weights()[2:])
    after = recommend(replace(design, outcome=weighted(design.outcome, weights)), sarcoma.patients)
    assert (after.summary.curve.mean > before.summary.curve.mean).all()


def test_neither_earlier_fits_nor_the_order_of_rows_change_a_digit():
    design = small_design()
    patients = treated(design, (10, "none, R2, R3"), (20, "R2, none"))
    first = recommend(design, patients).summary.curve.mean
    posterior.forget_posteriors()
    posterior.posterior_of(posterior.BurdenData.of((2,), design.method.prior.rows, [])).block(40)
    assert recommend(design, patients[::-1]).summary.curve.mean.tolist() == first.tolist()


def test_the_dose_unit_and_the_scale_of_weights_change_nothing():
    design = small_design()
    cohorts = [(10, "none, R2, none"), (20, "R2, R3, none")]
    original = recommend(design, treated(design, *cohorts))
    rescaled = replace(
        design,
        doses=Doses(tuple(dose / 1000 for dose in design.doses.values), "g"),
        outcome=weighted(design.outcome, ((100.0, 400.0),)),
        method=replace(design.method, target=120.0),
    )
    other = recommend(rescaled, treated(rescaled, *((dose / 1000, text) for dose, text in cohorts)))
    assert other.next_dose == original.next_dose / 1000
    assert other.summary.curve.mean == pytest.approx(100 * original.summary.curve.mean, rel=1e-9)


def test_a_tie_is_sampled_on_and_then_goes_to_the_lower_dose():
    design = small_design()
    patients = treated(design, (10, "none, R2, none"), (20, "R2, R3, none"), (50, "R3"))
    mass, burdens = quadrature(design, patients)
    midpoint = float((mass * (burdens[1] + burdens[2])).sum() / 2)
    result = recommend(replace(design, method=replace(design.method, target=midpoint)), patients)
    assert (result.next_dose, result.reasons) == (20, Reason.CLOSE_CALL)
    assert result.summary.sampling.sweeps == 245_760
    assert "close call" in explanation(result)[0]


def test_a_prior_far_from_the_data_gives_finite_numbers():
    design = small_design()
    prior = replace(design.method.prior, intercept_mean=(-30.0,), intercept_sd=(0.1,))
    result = recommend(replace(design, method=replace(design.method, prior=prior)), treated(design, (10, "R3, R2")))
    assert np.isfinite(result.summary.curve.mean).all()
    assert result.model_dose == 50  # every estimate is all but 0
