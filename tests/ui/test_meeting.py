"""An elicitation meeting in the projector view, on invented studies."""

import pytest
from PySide6.QtWidgets import QLabel

from dosefind_gui.design.doses import Doses
from dosefind_gui.elicitation.answers import CohortAnswer
from dosefind_gui.elicitation.rehearsals import Rehearsal, RehearsedCohort
from dosefind_gui.study.elicitation_edits import change_cohort
from dosefind_gui.ui.projector.cohorts import dose_keys
from tests.study.meetings import LONG_NAMES, PHYSICIANS, answered, blank_study, fill_in


def project(user, study, step):
    user.session.commit("An invented study", study)
    user.go("Elicitation")
    user.workspace.elicitation.project(step)
    projector = user.workspace.elicitation.projector
    user.qtbot.waitUntil(projector.isActiveWindow)
    return projector


@pytest.fixture
def meeting(user, tmp_path):
    user.click(user.window.start_page.new_button)
    user.pick_file(tmp_path / "meeting")
    return user


def test_a_toxicity_is_picked_from_ctcae_with_its_grades(meeting):
    editor = meeting.workspace.study.toxicities
    meeting.fill(editor.name, "(neutropenia")
    meeting.press("Down", "Return")
    assert list(editor.ctcae.boxes) == [1, 2, 3, 4]
    for grade in (3, 4):
        meeting.click(editor.ctcae.boxes[grade])
    meeting.click(editor.add_button)
    (toxicity,) = meeting.study.graded.toxicities
    assert (toxicity.name, toxicity.levels) == ("Neutrophil count decreased", ("Grade 3", "Grade 4"))
    assert meeting.study.elicitation.ctcae_version == "5.0"


def test_a_workbook_goes_out_and_comes_back(meeting, tmp_path):
    meeting.session.commit("An invented study", blank_study())
    meeting.go("Elicitation", "Physicians")
    preparation = meeting.workspace.elicitation.physicians.preparation
    meeting.click(preparation.starter_button)
    for made, name in ((preparation.questionnaire_button, "q.pdf"), (preparation.workbook_button, "w.xlsx")):
        meeting.click(made)
        meeting.pick_file(tmp_path / name)
    assert (tmp_path / "q.pdf").read_bytes().startswith(b"%PDF")
    fill_in(tmp_path / "w.xlsx", {"Start here": {"B3": "B"}, "Cohorts": {"C2": "repeat"}})
    meeting.click(preparation.import_button)
    meeting.pick_file(tmp_path / "w.xlsx")
    assert "1 of 12 decisions" in meeting.answer()
    assert meeting.study.elicitation.cohorts[0].answers == (None, CohortAnswer.REPEAT, None)


def test_votes_take_a_key_each_and_stay_hidden_until_all_are_in(meeting):
    projector = project(meeting, blank_study(), "Cohorts")
    screen = projector.cohorts
    meeting.type("s")
    assert screen.title.text() == "Cohort 1 of 12"
    meeting.type("ee")
    assert [box.tone for box in screen.tally.boxes.values()] == ["", "", ""]
    assert not any(PHYSICIANS[0] in voters.text() for voters in screen.tally.voters.values())
    meeting.type("r")
    assert screen.tally.voters[CohortAnswer.ESCALATE].text() == "A, B"
    meeting.type("126")
    cohort = meeting.study.elicitation.cohorts[0]
    assert (cohort.decision, cohort.likely_doses, cohort.dose) == (CohortAnswer.ESCALATE, (10, 20, 60), 20)
    assert not screen.mean.isVisible()
    meeting.press("Backspace")
    assert meeting.study.elicitation.cohorts[0].likely_doses == (10, 20, None)
    meeting.press("Right")
    assert screen.title.text() == "Cohort 2 of 12"


def test_a_split_vote_is_an_open_question_until_the_group_answers(meeting):
    study = change_cohort(answered(), 0, answers=tuple(CohortAnswer))
    projector = project(meeting, study, "Target")
    assert "unresolved" in projector.target.detail.text()
    assert "All answers are in order" not in projector.target.detail.text()
    meeting.press("Left")
    assert projector.questions.title.text() == "This vote is split (1 of 1)"
    agreed = answered().elicitation.cohorts[0].decision
    meeting.type(agreed.value[0])
    assert meeting.study.elicitation.cohorts[0].decision is agreed
    assert projector.notice.text() == "No vote is split, and no answers conflict."


def test_a_conflict_is_answered_again_side_by_side(meeting):
    study = answered()
    weights = study.elicitation.complete_weights
    cohorts = study.elicitation.cohorts
    worst = max(range(len(cohorts)), key=lambda index: cohorts[index].mean_burden(weights))
    projector = project(meeting, change_cohort(study, worst, agreed=CohortAnswer.ESCALATE), "Open questions")
    assert f"Cohort {worst + 1}: you said" in projector.questions.headings[0].text()
    assert all(cards.isVisible() for cards in projector.questions.cards)
    other = projector.questions.headings[1].text()
    meeting.type("d" + ("r" if "Repeat" in other else "d"))
    assert projector.notice.isVisible()


def test_a_rehearsal_under_a_hidden_truth_never_touches_the_trial(meeting):
    projector = project(meeting, answered(), "Rehearsal")
    screen = projector.rehearsal
    for key in "hr\nrx":
        meeting.type(key)
        meeting.settle()
    (rehearsal,) = meeting.study.elicitation.rehearsals
    assert [cohort.room for cohort in rehearsal.cohorts] == [CohortAnswer.REPEAT] * len(rehearsal.cohorts)
    assert "The true MTD was" in screen.title.text()
    assert screen.plot.isVisible()
    assert meeting.study.with_elicitation(rehearsals=()) == answered()


def test_a_disagreement_on_called_out_outcomes_becomes_a_hypothetical_cohort(meeting):
    projector = project(meeting, answered(), "Rehearsal")
    for keys in ("c", "none, none, none\n", "d"):
        meeting.type(keys)
        meeting.settle()
    assert projector.rehearsal.verdict.headline.text().endswith("The design: ▲ Escalate.")
    meeting.type("k")
    meeting.settle()
    added = meeting.study.elicitation.cohorts[-1]
    assert (added.decision, added.dose, added.note) == (CohortAnswer.DE_ESCALATE, 10, "From rehearsal 1.")


@pytest.mark.parametrize("size", [(1280, 720), (1920, 1080)])
def test_no_label_is_cut_off_with_eight_long_names(meeting, size):
    study = change_cohort(answered(LONG_NAMES), 0, agreed=CohortAnswer.DE_ESCALATE)
    projector = project(meeting, study, "Cohorts")
    projector.resize(*size)
    for step in projector.screens:
        projector.go_to(step)
        meeting.qtbot.wait(20)
        for label in projector.findChildren(QLabel):
            if label.isVisible() and label.text().strip():
                assert label.heightForWidth(label.width()) <= label.height(), (step, label.text())
                assert projector.rect().contains(label.mapTo(projector, label.rect().bottomRight()))


def test_a_key_too_many_does_not_overrule_the_vote(meeting):
    projector = project(meeting, blank_study(), "Cohorts")
    meeting.type("sdd e")
    assert meeting.study.elicitation.cohorts[0].decision is CohortAnswer.DE_ESCALATE
    meeting.type("gr")
    assert meeting.study.elicitation.cohorts[0].decision is CohortAnswer.REPEAT
    assert projector.cohorts.tally.voters[CohortAnswer.REPEAT].text() == "agreed by the group"
    meeting.press("Right")
    meeting.type("aeer")
    assert all(meeting.study.elicitation.cohorts[1].answers)


def test_doses_get_letters_where_a_digit_is_another_dose():
    assert dose_keys(Doses((2, 4, 8, 16))) == {"j": 2, "k": 4, "l": 8, "m": 16}
    assert dose_keys(Doses((1, 2, 30))) == {"1": 1, "2": 2, "3": 30}
    assert len(dose_keys(Doses(tuple(range(2, 42))))) == 40


def test_with_no_repeat_the_target_offers_a_cohort_in_between(meeting):
    study = answered()
    for index, cohort in enumerate(study.elicitation.cohorts):
        if cohort.decision is CohortAnswer.REPEAT:
            study = change_cohort(study, index, agreed=CohortAnswer.ESCALATE)
    projector = project(meeting, study, "Target")
    meeting.settle()
    assert projector.target.title.text() == "No target yet."
    meeting.type("nrrr")
    assert projector.cohorts.title.text() == "Cohort 13 of 13"
    meeting.press("Right")
    assert projector.target.detail.text().endswith("All answers are in order.")


def test_a_stop_is_called_a_stop_and_a_changed_target_asks_again(meeting):
    screen = project(meeting, answered(), "Rehearsal").rehearsal
    for keys in ("c", "M4+N4+C4, M4+N4+C4, M4+N4+C4, M4+N4+C4\n", "d"):
        meeting.type(keys)
        meeting.settle()
    assert screen.verdict.headline.text().endswith("Stop the trial.")
    meeting.session.commit("Type a target", meeting.study.with_elicitation(typed_target=9))
    assert screen.verdict.detail.text() == "The target has changed since you answered."


def test_a_rehearsal_says_when_the_design_has_no_lower_dose_and_counts_no_mended_agreement():
    down = CohortAnswer.DE_ESCALATE
    stays = RehearsedCohort(10, (), "", down, down, next_dose=10)
    mended = RehearsedCohort(20, (), "", down, down, next_dose=10, is_mended=True)
    assert (stays.exception, mended.exception) == ("Stay, as there is no lower dose", "")
    assert "after 1 of 2 cohorts" in Rehearsal("1", (10, 20), "", (1,), 1, cohorts=(stays, mended)).summary
