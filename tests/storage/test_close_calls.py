"""A sampled decision is judged by its stored estimates and their Monte Carlo error. All patients are invented."""

import pytest
from msgspec.structs import replace

from dosefind_gui.conduct.confirmed import ConfirmedDecision, DoseDecision
from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.study.close_calls import was_a_close_call
from tests.builders import small_design, treated


def decided(target=None):
    """The result and its record. With no target, it lies midway between the estimates at 20 and 30 mg."""
    design = small_design(target=target or 1.0)
    patients = treated(design, (10, "none, none, none"), (20, "R2, none, R3"), (30, "R3, R2, none"))
    if target is None:
        estimates = recommend(design, patients).summary.curve.mean
        design = small_design(target=float(estimates[1:3].mean()))
    result = recommend(design, patients)
    return result, ConfirmedDecision.of(result, 1, DoseDecision.of(result), "", None)


def is_close(decision, result, dose):
    return was_a_close_call(
        replace(decision, recommended=DoseDecision(dose), chosen=DoseDecision(dose)), result, lambda: None
    )


@pytest.fixture(scope="module")
def tie():
    return decided()


def test_the_other_side_of_a_tie_is_a_close_call(tie):
    result, decision = tie
    assert result.next_dose == 20
    assert is_close(decision, result, 30)


@pytest.mark.parametrize("dose", [10, 40])
def test_a_dose_beyond_the_tie_is_not(tie, dose):
    result, decision = tie
    assert not is_close(decision, result, dose)


def test_estimates_that_really_differ_are_not(tie):
    result, decision = tie
    shifted = replace(decision, estimates=tuple(0.9 * estimate for estimate in decision.estimates))
    assert not is_close(shifted, result, 30)


def test_a_neighbour_of_a_clear_decision_is_not(tie):
    result, decision = decided(target=float(tie[0].summary.curve.mean[1]))
    assert result.next_dose == 20
    assert not is_close(decision, result, 30)
