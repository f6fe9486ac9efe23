"""Where two rules meet, or one has almost no data. All patients are invented."""

import dataclasses

import numpy as np
import pytest
from msgspec.structs import replace

from dosefind_gui.conduct.reasons import Reason
from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.design.rules import SafetyStop
from dosefind_gui.methods.dlt_models.crm.crm import Crm
from tests.builders import by_level, template_study


def result_of(title, text, start=None, **conduct):
    design = template_study(title).with_conduct(**conduct).design()
    design = replace(design, doses=replace(design.doses, start=start))
    return recommend(design, by_level(design, text))


def test_the_prior_alone_takes_no_trial_below_its_starting_dose():
    assert result_of("CRM", "3XXX", start=30, max_overdose_probability=0.01).next_dose == 30
    assert result_of("CRM", "3NXX", start=30, max_overdose_probability=0.01).next_dose == 10


def test_the_safety_stop_ends_a_trial_that_the_methods_own_rule_would_go_on_with():
    assert result_of("BOIN", "1TTN").next_dose == 10
    assert result_of("BOIN", "1TTN", stop_if_lowest_too_toxic=SafetyStop(0.9)).stop == Reason.TOO_TOXIC


def test_two_rules_that_end_a_trial_are_both_named():
    assert result_of("3+3", "1NNN 1NNN 2TTT", max_patients=9).stop == Reason.SAMPLE_SIZE | Reason.DESIGN_RULE


def test_with_no_minimum_one_patient_can_end_a_trial():
    assert result_of("CRM", "1N", stop_when_dose_has=1, max_relative_step=0.1, final="any").stop == Reason(0)
    assert result_of("BOIN", "5N", stop_when_dose_has=1).stop == Reason.ENOUGH_AT_DOSE


def test_the_dose_named_at_the_end_is_the_selected_one():
    result = result_of("BOIN", "1NNN 2NNN", max_patients=6)
    assert result.model_dose == result.best_dose == 20


@pytest.mark.parametrize(("escalation", "is_named"), [("unrestricted", True), ("one-above-highest", False)])
def test_a_close_call_is_named_only_where_it_set_the_dose(monkeypatch, escalation, is_named):
    fit = Crm.fit
    monkeypatch.setattr(Crm, "fit", lambda *given: dataclasses.replace(fit(*given), close_call=np.array([True])))
    assert (Reason.CLOSE_CALL in result_of("CRM", "1NNN", escalation=escalation).reasons) is is_named
