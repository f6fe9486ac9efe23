"""gBOIN against BOIN, SciPy's distributions, and the R package TITEgBOIN 0.4.0."""

from contextlib import closing

import numpy as np
import pytest
from scipy import stats

from dosefind_gui import api
from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.methods.gboin.gboin import Gboin
from dosefind_gui.reports import REPORTS
from dosefind_gui.storage.design_file import to_design
from dosefind_gui.storage.history import History
from dosefind_gui.study.findings import verdicts
from dosefind_gui.study.method_edits import choose_method, outcome_kind, set_method
from dosefind_gui.trial.patients import Patient
from tests.builders import run_as_recommended, template_named, template_study
from tests.reports.test_reports import written

DOSES = {"values": [1, 2, 3, 4, 5, 6]}
CONDUCT = {"cohort_size": 3, "max_patients": 30}


def graded(target, weights):
    levels = [f"Grade {grade}" for grade in range(5 - len(weights), 5)]
    outcome = {"kind": "graded", "toxicities": [{"name": "Rash", "levels": levels, "weights": weights}]}
    method = {"kind": "gboin", "target": target}
    return {"format": 1, "doses": DOSES, "outcome": outcome, "method": method, "conduct": CONDUCT}


def measured(target, **conduct):
    return graded(target, [1]) | {"outcome": {"kind": "continuous"}, "conduct": CONDUCT | conduct}


def responses(*cohorts):
    return [
        {"cohort": number, "dose": dose, "response": value}
        for number, (dose, values) in enumerate(cohorts, start=1)
        for value in values
    ]


@pytest.mark.parametrize("seed", range(40))
def test_with_one_level_it_is_boin(seed):
    rng = np.random.default_rng(seed)
    doses = np.repeat([1, 2, 3, *rng.integers(1, 4, 3)], 3).tolist()
    rows = [(n // 3 + 1, dose, int(rng.random() < 0.15 * dose)) for n, dose in enumerate(doses)]
    boin = measured(1) | {"outcome": {"kind": "binary"}, "method": {"kind": "boin", "target": 0.3}}
    expected = api.recommend(boin, [{"cohort": cohort, "dose": dose, "dlt": dlt} for cohort, dose, dlt in rows])
    levels = [{"cohort": cohort, "dose": dose, "Rash": "Grade 4" if dlt else "None"} for cohort, dose, dlt in rows]
    found = api.recommend(graded(1.5, [5]), levels)
    assert (found.next_dose, found.best_dose) == (expected.next_dose, expected.best_dose)


def test_its_selections_are_those_of_the_r_package():
    rates = [
        [0.83, 0.12, 0.04, 0.01],
        [0.75, 0.15, 0.07, 0.03],
        [0.62, 0.18, 0.11, 0.09],
        [0.51, 0.19, 0.14, 0.16],
        [0.34, 0.16, 0.15, 0.35],
        [0.19, 0.11, 0.11, 0.59],
    ]
    found = api.simulate(graded(0.47, [0.5, 1, 1.5]), {"probabilities": {"Rash": rates}}, trials=10_000, seed=1)
    assert found.selected == pytest.approx([0.0008, 0.0336, 0.3276, 0.5284, 0.1072, 0.0016], abs=0.04)


@pytest.mark.parametrize(("mean", "next_dose"), [(8, 3), (8.1, 2), (11.9, 2), (12, 1)])
def test_a_measurement_moves_at_four_and_six_fifths_of_the_target(mean, next_dose):
    patients = responses((1, [1, 2, 3]), (2, [mean - 1, mean, mean + 1]))
    assert api.recommend(measured(10), patients).next_dose == next_dose


def test_a_measurements_interval_and_safety_stop_are_students():
    values = [14, 17, 15]
    design = to_design(measured(10, stop_if_lowest_too_toxic={"probability": 0.95}))
    result = recommend(design, [Patient(str(value), "1", 1, response=value) for value in values])
    curve = result.summary.curve
    assert (curve.lower[0], curve.upper[0]) == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval(0.9))
    assert result.prob_lowest_too_toxic == pytest.approx(stats.ttest_1samp(values, 10, alternative="less").pvalue)
    assert result.next_dose is None


def test_the_decision_table_has_boins_boundaries_and_the_sum_that_eliminates():
    design = to_design(graded(0.45, [0.5, 1, 1.5]))
    (table,) = design.method.tables(design).values()
    up, down, eliminating = map(float, table[6][1:])
    assert (up / 9, down / 9) == pytest.approx((0.2365, 0.3585), abs=2e-4)  # Liu and Yuan (2015), for 30%
    assert stats.beta.sf(0.3, 1 + eliminating / 1.5, 7 - eliminating / 1.5) == pytest.approx(0.95, abs=1e-4)


def test_a_study_of_a_measurement_has_scenarios_a_check_up_and_every_report(qapp):
    study = template_study("Overall MTD for a measurement")
    study = choose_method(study, outcome_kind(study), template_named("gBOIN")).study
    study = set_method(study, Gboin(target=20))
    *_, verdict = verdicts(study)
    assert [finding.key for finding in verdict.findings] == ["unsafe"]  # since it eliminates no dose
    with closing(History.in_memory(study)) as history:
        run_as_recommended(history, [Patient(str(n), "1", 10, response=n) for n in (5, 8, 11)])
        for kind in REPORTS:
            assert written(history, kind).blocks
