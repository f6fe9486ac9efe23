"""The centred prior, borrowing, and what stands in the way of a prior."""

import numpy as np
import pytest
from msgspec.structs import replace
from scipy import stats

from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.elicitation.obstacles import curing_cohort, prior_obstacles
from dosefind_gui.elicitation.prior import derive_prior
from dosefind_gui.support.errors import InputError


def without_toxicity(cohorts, toxicity):
    def cleared(levels):
        return (*levels[:toxicity], 0, *levels[toxicity + 1 :])

    return tuple(replace(cohort, patients=tuple(map(cleared, cohort.patients))) for cohort in cohorts)


def test_the_centred_prior_expects_the_cohorts_own_burden_at_their_mean_dose(sarcoma):
    design = sarcoma.design()
    cohorts = sarcoma.elicitation.cohorts
    weights = design.graded.weights()
    prior = derive_prior(design.doses, design.graded, cohorts, recipe="centred")
    xs = [design.doses.model_x[design.doses.index(cohort.dose)] for cohort in cohorts]
    assert prior.centre == pytest.approx(np.mean(xs), abs=1e-4)
    rng = np.random.default_rng(1)
    expected = 0
    for of_levels, mean, sd in zip(weights, prior.intercept_mean, prior.intercept_sd, strict=True):
        cutpoints = np.sort(rng.uniform(0, 10, (100_000, len(of_levels) - 1)))
        heights = rng.normal(mean, sd, (100_000, 1)) - np.column_stack([np.zeros(100_000), cutpoints])
        expected += stats.norm.cdf(heights).mean(axis=0) @ np.diff(of_levels, prepend=0)
    slope, intercept = np.polyfit(xs, [cohort.mean_burden(weights) for cohort in cohorts], 1)
    assert expected == pytest.approx(intercept + slope * prior.centre, rel=0.2)


def test_a_centre_only_moves_where_the_intercepts_are_stated(sarcoma):
    design = sarcoma.design()
    centred = replace(design.method, prior=replace(design.method.prior, centre=0.5))
    moved = replace(design.doses, scale=None, reference=None, x=tuple((design.doses.model_x - 0.5).tolist()))
    one = recommend(replace(design, method=centred), sarcoma.patients[:12])
    other = recommend(replace(design, doses=moved), sarcoma.patients[:12])
    assert one.summary.curve.mean == pytest.approx(other.summary.curve.mean, rel=0.01)


def test_a_toxicity_that_nobody_has_is_named_cured_or_borrowed(sarcoma):
    design = sarcoma.design()
    cohorts = without_toxicity(sarcoma.elicitation.cohorts, 2)
    with pytest.raises(InputError, match="No hypothetical patient has Liver"):
        derive_prior(design.doses, design.graded, cohorts)
    cure = curing_cohort(design.graded, prior_obstacles(design.graded, cohorts), 4)
    assert prior_obstacles(design.graded, (*cohorts, replace(cohorts[0], label="17", patients=cure, dose=200))) == []
    slopes = derive_prior(design.doses, design.graded, cohorts, borrow=True).slope_mean
    assert slopes[2] == pytest.approx(np.delete(slopes, 2).mean(), rel=0.01)


def test_blank_likely_doses_are_named_as_the_cause(sarcoma):
    cohorts = tuple(
        replace(cohort, dose=None) if any(levels[2] for levels in cohort.patients) else cohort
        for cohort in sarcoma.elicitation.cohorts
    )
    obstacle = next(found for found in prior_obstacles(sarcoma.graded, cohorts) if found.toxicity == 2)
    assert obstacle.needs_doses
    assert "The curve of Liver needs the likely dose of cohorts 2, 4, 5" in obstacle.sentence
