import pytest
from msgspec.structs import replace

from dosefind_gui.conduct.first_cohort import first_cohort
from dosefind_gui.conduct.reasons import Reason
from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.conduct.sentences import explanation, headline
from dosefind_gui.design.distributions import Lognormal
from dosefind_gui.design.rules import SafetyStop
from dosefind_gui.importing.examples import EXAMPLES
from dosefind_gui.methods.dlt_models.crm.crm import Crm
from dosefind_gui.methods.late_onset import Tite
from tests.builders import binary_design, by_level

CRM = Crm(skeleton=(0.05, 0.12, 0.25, 0.4, 0.55), target=0.25, prior=Lognormal(0, 1))


def run(history, **conduct):
    design = binary_design(CRM, **conduct)
    return recommend(design, by_level(design, history))


def test_the_largest_step_is_measured_from_the_last_dose():
    result = run("1NNN 2NNN", max_relative_step=0.5)
    assert result.next_dose == 30
    assert explanation(result)[0].endswith("but the dose may rise by at most 50%.")


def test_overdose_control_lowers_the_next_dose_and_the_mtd():
    free, controlled = run("1NNN 2NNN 3NTN"), run("1NNN 2NNN 3NTN", max_overdose_probability=0.25)
    assert controlled.next_dose == controlled.best_dose == 20 < free.next_dose
    assert controlled.overdose[1] <= 0.25 < controlled.overdose[2]
    assert "No dose passes overdose control" in explanation(run("1TTN", max_overdose_probability=0.25))[1]


def test_a_trial_ends_on_enough_patients_at_its_dose_but_not_before_the_minimum():
    history = "1NNN 2NNN 3NTN 3NNT 3TNN"
    result = run(history, stop_when_dose_has=9)
    assert (headline(result), result.stop) == ("The trial is complete. The MTD is 30 mg.", Reason.ENOUGH_AT_DOSE)
    assert (
        run(history, stop_when_dose_has=10).next_dose
        == run(history, stop_when_dose_has=9, min_patients=16).next_dose
        == 30
    )


def test_a_trial_ends_when_the_interval_at_its_dose_is_narrow_enough():
    history = "1NNN 2NNN 3NTN 3NNT 3TNN"
    curve = run(history).summary.curve
    width = curve.upper[2] - curve.lower[2]
    assert run(history, stop_when_interval_within=width + 0.001).stop == Reason.PRECISE
    assert run(history, stop_when_interval_within=width - 0.001).next_dose == 30


def test_the_estimate_settles_where_table_b1_of_the_thesis_says():
    """The table ends with patient 30, whose dose stood at 0.1763 after patient 29's at 0.1811."""
    study = next(example for example in EXAMPLES if example.stem == "normal-cdf").load()
    design = study.with_conduct(stop_when_estimate_settles=0.005, max_patients=None).design()
    patients = [*study.patients, replace(study.patients[-1], id="30", cohort="30")]
    assert [n for n in range(31) if recommend(design, patients[:n]).stop == Reason.SETTLED] == [30]


@pytest.mark.parametrize(("days", "dose"), [((0, 0, 0), 10), ((30, 30, 20), 10), ((30, 30, 21), 20)])
def test_tite_waits_for_follow_up_before_it_escalates(days, dose):
    design = binary_design(replace(CRM, late_onset=Tite(42)), escalation="one-above-highest")
    patients = [replace(p, follow_up=time) for p, time in zip(by_level(design, "1PPP"), days, strict=True)]
    assert recommend(design, patients).next_dose == 20
    waiting = replace(design, conduct=replace(design.conduct, follow_up_before_escalation=0.5))
    assert recommend(waiting, patients).next_dose == dose


def warnings_of(method=CRM, **conduct):
    design = binary_design(method, stop_if_lowest_too_toxic=SafetyStop(0.9), **conduct)
    return list(first_cohort(design))[-1].warnings


def test_the_first_cohort_table_warns_of_escalation_after_toxicity():
    confident = replace(CRM, prior=Lognormal(0, 0.3))
    assert warnings_of(confident)[0].startswith("The design escalates after toxicity: “DLT in 1 of 3”")
    assert warnings_of(coherence="last-cohort") == ()


def test_the_first_cohort_table_warns_of_a_dose_that_cannot_be_left():
    assert "cannot leave 10 mg: the step to 20 mg" in warnings_of(coherence="last-cohort", max_relative_step=0.5)[0]
    rigid = replace(CRM, skeleton=(0.25, 0.6, 0.7, 0.8, 0.9), prior=Lognormal(0, 0.1))
    assert warnings_of(rigid) == (
        "The trial goes on even after “DLT in 3 of 3”: no safety stop acts on that.",
        "The design cannot leave 10 mg: it goes no higher after 12 patients there with no toxicity.",
    )
