"""Dose pathways, for every method."""

import pytest
from msgspec.structs import replace

from dosefind_gui.conduct.confirmed import DoseDecision
from dosefind_gui.conduct.pathways import pathways
from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.importing.examples import example_named
from dosefind_gui.methods.registry import TEMPLATES
from dosefind_gui.trial.patients import Patient
from tests.builders import by_level, template_study


@pytest.mark.parametrize("title", [template.method.title for template in TEMPLATES])
def test_the_chances_of_each_cohort_sum_to_those_of_the_one_before(title):
    design = template_study(title).design()
    found = pathways(recommend(design, ()), 10, 1 if design.method.traits.is_slow else 2)
    assert all(branch.decision for branch in found.root.branches)
    if found.has_chances:
        assert sum(path[-1].chance for path in found.root.paths()) == pytest.approx(1)
        for branch in filter(lambda branch: branch.branches, found.root.branches):
            assert sum(later.chance for later in branch.branches) == pytest.approx(branch.chance)


def test_each_path_leads_where_the_live_trial_would():
    study = example_named("probit").load()
    design, so_far = study.design(), study.patients[:6]
    result, size = recommend(design, so_far), design.conduct.cohort_size
    for path in pathways(result, result.next_dose, 3).root.paths():
        dlts = [int(branch.outcome.split()[2]) for branch in path]
        later = [
            Patient(f"{cohort}.{n}", f"new {cohort}", branch.dose, dlt=n < dlts[cohort])
            for cohort, branch in enumerate(path)
            for n in range(size)
        ]
        assert DoseDecision.of(recommend(design, (*so_far, *later))) == path[-1].decision


def test_the_mean_number_of_dlts_ahead_is_the_posterior_mean_rate():
    study = example_named("probit").load()
    design = replace(study.design(), method=replace(study.method, estimate="posterior-mean"))
    result = recommend(design, study.patients[:9])
    branches = pathways(result, result.next_dose, 1).root.branches
    rate = sum(dlts * branch.chance for dlts, branch in enumerate(branches)) / (len(branches) - 1)
    assert rate == pytest.approx(result.summary.curve.mean[study.doses.index(result.next_dose)], abs=0.003)


def test_the_last_cohort_is_cut_to_the_sample_size_and_ends_with_an_mtd():
    design = template_study("BOIN").with_conduct(max_patients=7).design()
    rows = pathways(recommend(design, by_level(design, "1NNN")), 20, 3).rows()
    assert rows[1] == ["DLT in 0 of 3", "▲ 30 mg", "DLT in 0 of 1", "■ End, with MTD 30 mg"]


def test_pending_patients_are_taken_to_finish_as_they_are():
    design = template_study("CRM").design()
    pending, finished = (pathways(recommend(design, by_level(design, text)), 10, 1) for text in ("1NNP", "1NNN"))
    assert [row[:2] for row in pending.rows()] == [row[:2] for row in finished.rows()]
    assert "Patient 3, now pending, will finish" in pending.notes[0]


def test_drawn_pathways_are_the_same_each_time_and_state_their_error():
    design = template_study("Overall MTD for a measurement").design()
    first, second = (pathways(recommend(design, ()), 10, 1) for _ in range(2))
    assert first.rows() == second.rows()
    assert sum(branch.chance for branch in first.root.branches) == pytest.approx(1)
    assert f"up to {round(50 / design.method.traits.pathway_draws**0.5)} points" in first.notes[-1]
