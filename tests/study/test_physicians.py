"""Each physician's own weights and answers, typed or from a workbook."""

import numpy as np
import pytest

from dosefind_gui.elicitation.answers import CohortAnswer
from dosefind_gui.elicitation.repair import allowed_ranges, repair_weights
from dosefind_gui.elicitation.target import order_cohorts
from dosefind_gui.importing.answer_workbooks import import_answer_workbooks
from dosefind_gui.importing.cells.sources import Source
from dosefind_gui.storage.answer_workbook import write_answer_workbook
from dosefind_gui.study.elicitation_edits import add_starter_set, change_cohort, set_weights
from dosefind_gui.study.physicians import own_ordering, remove_physician, scaled_weights, set_own_weights
from dosefind_gui.support.errors import InputError
from tests.study.meetings import LONG_NAMES, answered, blank_study, fill_in


def weighed(*weights):
    study = blank_study(("Mucositis oral",))
    for physician, (mild, severe) in enumerate(weights):
        study = set_own_weights(study, physician, {(0, 1): mild, (0, 2): severe})
    return study


def workbook(tmp_path, study, **cells):
    path = tmp_path / "answers.xlsx"
    write_answer_workbook(path, study)
    fill_in(path, {"Start here": {"B3": "b"}, **cells})
    return [Source.of(path, path.name)]


def test_only_the_ratios_of_a_physicians_weights_matter():
    study = weighed((2, 6), (10, 70), (0.5, 0.5))
    scaled = scaled_weights(study)
    assert scaled / scaled.sum(axis=1, keepdims=True) * 8 == pytest.approx(np.array([[2, 6], [1, 7], [4, 4]]))
    assert scaled.sum(axis=1) == pytest.approx(8)
    assert study.elicitation.weights == ((2, 6),)


def test_a_consensus_that_was_moved_stays():
    study = set_weights(weighed((2, 6)), {(0, 1): 3})
    assert set_own_weights(study, 1, {(0, 1): 1, (0, 2): 9}).elicitation.weights == ((3, 6),)


def test_a_physicians_target_is_the_mean_of_their_repeats_by_their_own_weights():
    study = answered()
    own = scaled_weights(study)[1].reshape(-1, 2).tolist()
    repeats = [cohort for cohort in study.elicitation.cohorts if cohort.answers[1] is CohortAnswer.REPEAT]
    patients = [levels for cohort in repeats for levels in cohort.patients]
    total = sum(own[j][level - 1] for levels in patients for j, level in enumerate(levels) if level)
    assert own_ordering(study, 1).target == pytest.approx(total / len(patients))


def test_removing_a_physician_keeps_their_votes_in_the_notes():
    study = answered()
    change = remove_physician(study, 0)
    cohort = study.elicitation.cohorts[0]
    assert "A has voted on 12 cohorts" in change.consequences[0]
    assert change.study.elicitation.cohorts[0].note == f"A, since removed, said: {cohort.decision}, {cohort.dose:g} mg."
    assert {own.physician for own in change.study.elicitation.own_weights} == {0, 1}


def test_repairs_are_distinct_and_each_puts_the_answers_in_order(sarcoma):
    cohorts = change_cohort(sarcoma, 15, agreed=CohortAnswer.ESCALATE).elicitation.cohorts
    options = repair_weights(cohorts, sarcoma.graded.weights()).options
    assert len(set(options)) > 1
    assert not any(order_cohorts(cohorts, weights).conflicts for weights in options)


def test_a_weight_leaves_its_allowed_range_where_answers_begin_to_conflict(sarcoma):
    cohorts = sarcoma.elicitation.cohorts
    weights = sarcoma.graded.weights()
    _, high = allowed_ranges(cohorts, weights)[4]

    def conflicts(weight):
        return order_cohorts(cohorts, (weights[0], (weight, weights[1][1]), *weights[2:])).conflicts

    assert not conflicts(high - 0.01)
    assert conflicts(high + 0.01)


def test_a_half_filled_workbook_gives_what_it_has_and_names_the_rest(tmp_path):
    study = add_starter_set(blank_study()).study
    sources = workbook(tmp_path, study, Weights={"C2": 20, "C3": 50}, Cohorts={"C2": "escalate", "D2": 30, "C3": "D"})
    change = import_answer_workbooks(study, sources)
    first, second, *_ = change.study.elicitation.cohorts
    assert (first.answers[1], first.likely_doses[1]) == (CohortAnswer.ESCALATE, 30)
    assert second.answers == (None, CohortAnswer.DE_ESCALATE, None)
    assert [(own.physician, own.weight) for own in change.study.elicitation.own_weights] == [(1, 20), (1, 50)]
    assert change.consequences[0].startswith("B: 2 of 10 weights, and 2 of 12 decisions. No decision for cohorts 3,")


@pytest.mark.parametrize(
    ("names", "cells", "message"),
    [
        (LONG_NAMES, {}, "from another study"),
        (None, {"Weights": {"C2": 5, "C3": 1}}, "must rise within Mucositis oral"),
        (None, {"Cohorts": {"C4": "maybe"}}, "row 4.*maybe"),
        (None, {"Cohorts": {"D2": 35}}, "row 2.*35"),
        (None, {"Start here": {}}, "Your name.*blank"),
    ],
)
def test_a_bad_workbook_is_refused_with_its_cause(tmp_path, names, cells, message):
    study = add_starter_set(blank_study()).study
    sources = workbook(tmp_path, answered(names) if names else study, **cells)
    with pytest.raises(InputError, match=message):
        import_answer_workbooks(study, sources)
