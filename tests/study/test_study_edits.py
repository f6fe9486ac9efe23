import pytest
from msgspec.structs import replace

from dosefind_gui.study import toxicity_edits as edits
from dosefind_gui.study.adoption import adopt, is_adopted, out_of_date
from dosefind_gui.study.dose_edits import set_doses, set_scale
from dosefind_gui.study.elicitation_edits import change_cohort, set_weights
from dosefind_gui.study.study import Study
from dosefind_gui.support.errors import InputError

LIVER = 2


def liver(study):
    return [study.outcome.toxicities[LIVER].label(patient.levels[LIVER]) for patient in study.patients]


def test_merging_says_who_is_affected_and_notes_what_they_had(sarcoma):
    change = edits.merge_levels(sarcoma, LIVER, 1)
    toxicity = change.study.outcome.toxicities[LIVER]
    assert (toxicity.levels, toxicity.weights) == (("Grade 2 or 3", "Grade 4"), (3, 6))
    assert "trial patients 8, 10, 13, 18, 24, 32, 35 and 36" in " ".join(change.consequences)
    assert liver(change.study).count("Grade 2 or 3") == 8
    assert change.study.patients[7].note == "Recorded as Liver grade 2."
    assert change.study.elicitation.cohorts[5].patients[1][LIVER] == 2  # grade 4 is now the second level
    assert out_of_date(change.study)


@pytest.mark.parametrize(("heir", "label"), [(0, "None"), (2, "Grade 3")])
def test_a_removed_level_goes_where_it_is_sent(sarcoma, heir, label):
    result = edits.remove_level(sarcoma, LIVER, 1, heir).study
    assert liver(result) == [label if old == "Grade 2" else old for old in liver(sarcoma)]
    assert [bool(patient.note) for patient in result.patients] == [old == "Grade 2" for old in liver(sarcoma)]


def test_adding_or_reordering_levels_leaves_every_patient_with_what_they_had(sarcoma):
    added = edits.add_levels(sarcoma, "liver", ["Grade 1"])
    assert added.study.outcome.toxicities[LIVER].levels[0] == "Grade 1"
    assert liver(added.study) == liver(edits.swap_levels(sarcoma, LIVER, 1).study) == liver(sarcoma)
    assert not is_adopted(added.study)
    assert "No dose can be recommended" in added.consequences[-1]


def test_removing_a_toxicity_takes_its_prior_along(sarcoma):
    result = edits.remove_toxicity(sarcoma, 0).study
    assert result.method.prior.slope_mean == sarcoma.method.prior.slope_mean[1:]
    assert result.patients[0].note == "Recorded as Myelosuppression grade 3 without fever."


def test_a_new_toxicity_is_never_absent_in_silence(sarcoma):
    assert "36 trial patients" in edits.add_levels(sarcoma, "Rash", ["Grade 3"]).consequences[0]


def test_renaming_changes_no_number(sarcoma):
    change = edits.rename_level(sarcoma, LIVER, 1, "Moderate")
    assert change.consequences
    assert (change.study.patients, out_of_date(change.study)) == (sarcoma.patients, "")


def test_a_new_highest_dose_does_not_shift_the_prior(sarcoma):
    study = replace(sarcoma, doses=replace(sarcoma.doses, reference=None))
    result = set_doses(study, (*study.doses.values, 1200), "").study
    assert result.doses.model_x[:10].tolist() == study.doses.model_x.tolist()
    assert not out_of_date(result)


def test_a_change_of_unit_converts_everything(sarcoma):
    change = set_doses(sarcoma, tuple(dose / 1000 for dose in sarcoma.doses.values), "")
    assert (change.study.patients[0].dose, change.study.doses.start) == (0.4, 0.4)
    assert change.consequences and not out_of_date(change.study)


def test_a_dose_that_was_given_cannot_be_removed(sarcoma):
    with pytest.raises(InputError, match="400 mg/m² was given to patients 1, 2, 3 and 4"):
        set_doses(sarcoma, (500, 600, 700), "")


def test_another_dose_scale_voids_the_prior(sarcoma):
    assert set_scale(sarcoma, "linear").study.method.prior is None


def test_the_trial_keeps_its_design_until_the_elicitation_is_adopted_again(sarcoma):
    assert out_of_date(sarcoma) == ""
    heavier = set_weights(sarcoma, {(1, 2): 7.0})
    assert heavier.design() == sarcoma.design()
    assert out_of_date(heavier).endswith("its weights and target.")
    assert out_of_date(change_cohort(sarcoma, 0, dose=500)).endswith("its prior.")
    again = adopt(heavier, sarcoma.method.prior)
    assert (again.method.target, again.outcome.weights()[1], out_of_date(again)) == (3.21, (2.5, 7), "")


def test_a_design_without_cohorts_is_not_out_of_date(sarcoma):
    assert out_of_date(Study.from_design(sarcoma.design())) == ""


def test_equal_weights_cannot_be_adopted(sarcoma):
    with pytest.raises(InputError, match="Grade 2 and Grade 3 weigh the same"):
        adopt(set_weights(sarcoma, {(LIVER, 1): 3.0}), sarcoma.method.prior)
