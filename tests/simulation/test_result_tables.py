"""The true curves, and the tables in which results reach a protocol."""

import numpy as np
import pytest
from msgspec.structs import replace

from dosefind_gui.design.outcomes import Graded
from dosefind_gui.design.toxicity import Toxicity
from dosefind_gui.methods.late_onset import Geometric
from dosefind_gui.simulation.chunk import run_chunk
from dosefind_gui.simulation.measures import OVERALL
from dosefind_gui.simulation.plan import Plan
from dosefind_gui.simulation.results import Estimate
from dosefind_gui.simulation.runner import simulate
from dosefind_gui.simulation.scenario import Scenario
from dosefind_gui.simulation.tables import dose_rows, method_note, overall_rows, show
from dosefind_gui.simulation.weight_sensitivity import perturb, spread_of_designs
from dosefind_gui.study.calendar_edits import set_window
from dosefind_gui.study.method_edits import set_method
from tests.builders import template_study

CLIFF = Scenario("Cliff", dlt=(0, 0, 1, 1, 1))
RISING = Scenario("Rising", dlt=(0.1, 0.2, 0.3, 0.4, 0.5))


def design_of(title, **conduct):
    return replace(template_study(title).with_conduct(**conduct).design(), title=title)


def results_of(*designs, scenario=CLIFF, **options):
    return list(simulate(Plan(designs, (scenario,), 25, seed=7, **options)))[-1]


def test_the_tables_of_trials_that_all_go_alike():
    """Both go 10, 20, 30 and back. The 3+3 ends after six at 20 mg, and BOIN stays there until its 15 patients."""
    results = results_of(design_of("BOIN", max_patients=15), design_of("3+3"))
    (scenario,) = results.scenarios
    header, *rows = dose_rows(results, scenario)
    table = dict(zip(header, zip(*rows, strict=True), strict=True))
    assert table["True DLT rate"] == ("<1%", "<1%", ">99%", ">99%", ">99%", "")
    assert table["Selected: 3+3"][:3] == ("0.0% (0.0)", "100.0% (0.0)", "0.0% (0.0)")
    assert table["Patients treated: BOIN"][:3] == ("3.00 (0.00)", "9.00 (0.00)", "3.00 (0.00)")
    assert table["Patients treated: 3+3"][:3] == ("3.00 (0.00)", "6.00 (0.00)", "3.00 (0.00)")
    overall = {title: cells for title, *cells in overall_rows(results, scenario)}
    assert overall["Overall"] == ["BOIN", "3+3"]
    assert overall["Sample size"] == ["15.0 (0.0)", "12.0 (0.0)"]
    assert overall["Δ Sample size"] == ["", "−3.00 (0.00)"]
    assert method_note(results).startswith("25 trials per scenario, seed 7. Monte Carlo errors are at most 10.0 points")


def test_a_mean_is_shown_with_its_error():
    assert show(Estimate(0.4567, 0.0123), OVERALL["correct"]) == "45.7% (1.2)"
    assert show(Estimate(-0.031, 0.01), OVERALL["correct"], is_difference=True) == "−3.1 points (1.0)"
    assert show(Estimate(23.456, 0.26), OVERALL["patients"]) == "23.5 (0.3)"


def test_the_right_answer_is_starred_by_the_first_target_or_by_each_designs_own():
    low = design_of("CRM")
    low = replace(low, method=replace(low.method, target=0.2))
    high = replace(low, title="High", method=replace(low.method, target=0.4))
    shared = results_of(low, high, scenario=RISING)
    assert [row[0] for row in dose_rows(shared, shared.scenarios[0]) if "*" in row[0]] == ["20 mg *"]
    (own,) = results_of(low, high, scenario=RISING, own_targets=True).scenarios
    assert (own.best, [design.best for design in own.designs]) == (None, [1, 3])
    assert own.curve == ("10%", "20%", "30%", "40%", "50%")
    assert own.designs[1].overall["correct"].mean == own.designs[1].per_dose["selected"][3].mean


def test_the_dlt_rate_of_independent_toxicities():
    rash = Toxicity("Rash", ("Grade 2", "Grade 3"), dlt_from="Grade 3")
    pain = Toxicity("Pain", ("Grade 2", "Grade 3"), dlt_from="Grade 2")
    nausea = Toxicity("Nausea", ("Grade 2", "Grade 3"))
    design = replace(design_of("CRM"), outcome=Graded((rash, pain, nausea)))
    rows = tuple((0.7 - 0.1 * dose, 0.2, 0.1 + 0.1 * dose) for dose in range(5))
    expected = [1 - (none + mild) * none for none, mild, _ in rows]
    assert Scenario("-", graded=(rows,) * 3).fixed_truth(design).dlt_rates[0] == pytest.approx(expected)
    correlated = Scenario("-", graded=(rows,) * 3, correlations=((0, 2, 0.5),))  # with a toxicity that is no DLT
    assert correlated.fixed_truth(design).dlt_rates[0] == pytest.approx(expected, abs=0.002)
    assert results_of(design, scenario=RISING).scenarios == results_of(design_of("CRM"), scenario=RISING).scenarios


def finished(*designs, scenario=RISING):
    return [
        chunk.finished for chunk in run_chunk(Plan(designs, (scenario,), 5, seed=1), scenario, range(5), lambda: None)
    ]


def test_designs_with_a_window_meet_the_same_arrivals():
    first, second = (set_window(template_study("BOIN"), days).study.design() for days in (28, 56))
    short, long = finished(first, second)
    assert (short.arrival[:, :3] == long.arrival[:, :3]).all()


def test_geometric_late_onset_has_a_patient_each_period():
    study = template_study("CRM with late onset")
    (trials,) = finished(set_method(study, replace(study.method, late_onset=Geometric())).design())
    assert (trials.arrival[:, :3] == [0, 1, 2]).all()


def test_other_weights_follow_from_the_seed_and_span_their_targets(sarcoma):
    design = sarcoma.design()
    perturbed, again = (perturb(design.graded, sarcoma.elicitation.cohorts, 3) for _ in range(2))
    assert (perturbed.steps == again.steps).all()
    designs = spread_of_designs(design, perturbed, 2)
    assert [other.method.target for other in designs] == pytest.approx(
        np.quantile(perturbed.targets, [0.25, 0.75]), rel=1e-3
    )
    repeats = [cohort for cohort in sarcoma.elicitation.cohorts if cohort.decision == "repeat"]
    for other in designs:
        burdens = [cohort.mean_burden(other.graded.weights()) for cohort in repeats]
        assert np.mean(burdens) == pytest.approx(other.method.target, rel=1e-3)
