"""Every operating characteristic, against trials that are worked by hand or counted patient by patient."""

from statistics import fmean, stdev

import numpy as np
import pytest
from msgspec.structs import replace

from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.design.outcomes import Graded, burden
from dosefind_gui.simulation.chunk import run_chunk
from dosefind_gui.simulation.plan import Plan
from dosefind_gui.simulation.recipes import Recipe, generate
from dosefind_gui.simulation.replay import patients_of
from dosefind_gui.simulation.runner import simulate
from dosefind_gui.simulation.scenario import NormalResponse, Scenario
from tests.builders import RASH, small_design, template_study


def characteristics(design, scenario, trials=3):
    return list(simulate(Plan((design,), (scenario,), trials, seed=1)))[-1].scenarios[0].designs[0]


def means(design, scenario, trials=3):
    found = characteristics(design, scenario, trials)
    per_dose = {key: [estimate.mean for estimate in estimates] for key, estimates in found.per_dose.items()}
    return per_dose | {key: estimate.mean for key, estimate in found.overall.items()}


def simulated_trials(design, scenario, trials):
    (chunk,) = run_chunk(Plan((design,), (scenario,), trials, seed=1), scenario, range(trials), lambda: None)
    return chunk, [patients_of(chunk, row) for row in range(trials)]


def test_a_3_plus_3_whose_course_is_certain():
    """1NNN 2NNN 3TTT 2NNN. Of the two doses with no DLTs, the higher is the MTD."""
    assert means(template_study("3+3").design(), Scenario("-", dlt=(0, 0, 1, 1, 1))) == {
        "selected": [0, 1, 0, 0, 0],
        "benchmark": [0, 1, 0, 0, 0],
        "treated": [3, 6, 3, 0, 0],
        "toxicities": [0, 0, 3, 0, 0],
        "correct": 1,
        "benchmark_correct": 1,
        "selected_above": 0,
        "treated_above": 3,
        "no_dose": 0,
        "patients": 12,
        "toxic": 3,
        "within_one": 1,
        "deviation": 0,
        "patients_sd": 0,
        "toxic_sd": 0,
        "not_converged": 0,
    }


def test_a_trial_that_stops_at_once_is_right_to_select_no_dose():
    found = means(template_study("3+3").design(), Scenario("-", dlt=(1, 1, 1, 1, 1)))
    assert (found["no_dose"], found["correct"], found["patients"], found["treated_above"]) == (1, 1, 3, 3)


def test_a_trial_that_ends_below_the_mtd_has_not_selected_above_it():
    design = template_study("3+3").with_conduct(max_patients=6).design()
    found = means(design, Scenario("-", dlt=(0, 0, 0, 0, 1)))
    assert (found["selected"], found["correct"], found["selected_above"]) == ([0, 1, 0, 0, 0], 0, 0)


def test_the_mean_burden_of_patients_whose_levels_are_certain():
    """Everyone has a grade 2 rash, which weighs 1 and is no DLT."""
    design = small_design((replace(RASH, dlt_from="Grade 3"),), max_patients=6)
    found = means(design, Scenario("-", graded=(((0, 1, 0),) * 5,)))
    assert (found["score"], found["toxic"], found["dlts"]) == (1, 0, 0)


def is_toxic(design, patient):
    method = design.method
    if method.title == "Total toxicity burden":
        return burden(design.outcome.weights(), patient.levels) > method.target
    if method.title == "Overall MTD for a graded toxicity":
        return patient.levels[0] >= 2  # the template limits grade 3
    if method.title == "Overall MTD for a measurement":
        return patient.response >= 60
    return patient.dlt


@pytest.mark.parametrize(
    "title",
    [
        "BOIN",
        "CRM with late onset",
        "Total toxicity burden",
        "Overall MTD for a graded toxicity",
        "Overall MTD for a measurement",
    ],
)
def test_measures_equal_a_count_patient_by_patient(title):
    design = template_study(title).with_conduct(max_patients=15).design()
    if title == "Total toxicity burden":
        design = replace(design, outcome=Graded((replace(RASH, dlt_from="Grade 2"),)))
    scenario = generate(design, Recipe(1))
    if scenario.line:
        scenario = replace(scenario, line=NormalResponse(scenario.line.intercept, scenario.line.slope, 25.0))
    chunk, trials = simulated_trials(design, scenario, 40)
    doses = design.doses.values
    mtd = doses[chunk.correct[0]] if chunk.correct[0] >= 0 else 0
    selections = [doses[index] if index >= 0 else 0 for index in chunk.finished.selected]
    counted = {
        "correct": [dose == mtd for dose in selections],
        "selected_above": [dose > mtd for dose in selections],
        "no_dose": [dose == 0 for dose in selections],
        "patients": list(map(len, trials)),
        "treated_above": [sum(patient.dose > mtd for patient in trial) for trial in trials],
        "toxic": [sum(is_toxic(design, patient) for patient in trial) for trial in trials],
    }
    if title == "Total toxicity burden":
        counted["score"] = [fmean(burden(((1, 4),), patient.levels) for patient in trial) for trial in trials]
        counted["dlts"] = [sum(patient.levels[0] >= 1 for patient in trial) for trial in trials]
    if title == "Overall MTD for a measurement":
        counted["score"] = [fmean(patient.response for patient in trial) for trial in trials]
    if title == "CRM with late onset":
        counted["duration"] = [max((p.start - trial[0].start).days + p.follow_up for p in trial) for trial in trials]
    found = characteristics(design, scenario, 40)
    assert any(counted["toxic"])
    for key, values in counted.items():
        assert found.overall[key].mean == pytest.approx(fmean(values)), key
        assert found.overall[key].error == pytest.approx(stdev(map(float, values)) / 40**0.5, abs=1e-9), key
    for index, dose in enumerate(doses):
        here = [patient for trial in trials for patient in trial if patient.dose == dose]
        assert found.per_dose["selected"][index].mean == pytest.approx(selections.count(dose) / 40)
        assert found.per_dose["treated"][index].mean == pytest.approx(len(here) / 40)
        assert found.per_dose["toxicities"][index].mean == pytest.approx(sum(is_toxic(design, p) for p in here) / 40)


@pytest.mark.parametrize(
    ("key", "rule"),
    [
        ("enough_at_dose", {"stop_when_dose_has": 6}),
        ("precise", {"stop_when_interval_within": 0.4}),
        ("settled", {"stop_when_estimate_settles": 0.03}),
    ],
)
def test_an_early_end_is_one_before_the_sample_size(key, rule):
    design = template_study("CRM").with_conduct(max_patients=15, **rule).design()
    scenario = generate(design, Recipe(1))
    chunk, trials = simulated_trials(design, scenario, 200)
    early = [len(trial) < 15 and dose >= 0 for trial, dose in zip(trials, chunk.finished.selected, strict=True)]
    assert 0 < fmean(early) < 1
    assert means(design, scenario, 200)[key] == pytest.approx(fmean(early))


def test_a_trial_with_no_dlt_lasts_until_the_last_patients_window_ends():
    design = template_study("CRM with late onset").with_conduct(max_patients=11, wait_to_escalate=False).design()
    duration = characteristics(design, Scenario("-", dlt=(0,) * 5, accrual_rate=0.1), 4000).overall["duration"]
    # Ten gaps of ten days, less half a day for counting whole days, and then the window.
    assert abs(duration.mean - (10 * 10 - 0.5 + 42)) < 4 * duration.error


@pytest.mark.parametrize(("onset", "median_day"), [("even", 21), ("early", 10.5), ("late", 29.7)])
def test_half_of_the_dlts_have_come_by_the_onsets_median(onset, median_day):
    design = template_study("CRM with late onset").with_conduct(stop_if_lowest_too_toxic=None).design()
    _, trials = simulated_trials(design, Scenario("-", dlt=(1,) * 5, onset=onset), 300)
    assert np.median([patient.follow_up for trial in trials for patient in trial]) == pytest.approx(median_day, abs=1.5)


def test_a_late_onset_trial_that_ends_early_selects_its_dose_after_all_follow_up():
    design = template_study("CRM with late onset").with_conduct(stop_when_dose_has=3, coherence=None).design()
    scenario = Scenario("-", dlt=(0.1, 0.2, 0.3, 0.5, 0.6), accrual_rate=0.3, onset="late")
    chunk, trials = simulated_trials(design, scenario, 100)
    ended_early = [row for row, trial in enumerate(trials) if len(trial) < 30 and chunk.finished.selected[row] >= 0]
    assert len(ended_early) > 20
    for row in ended_early:
        assert design.doses.values[chunk.finished.selected[row]] == recommend(design, trials[row]).best_dose
