"""The questionnaire, and the record of a meeting with several physicians and a rehearsal."""

from contextlib import closing

import pytest

from dosefind_gui.elicitation.answers import CohortAnswer
from dosefind_gui.reports.inputs import ReportInputs
from dosefind_gui.reports.questionnaire import questionnaire
from dosefind_gui.storage.history import History
from dosefind_gui.study import rehearsal
from dosefind_gui.study.elicitation_edits import change_cohort
from dosefind_gui.study.physicians import own_ordering
from tests.reports.test_reports import words_of, written
from tests.study.meetings import answered

pytestmark = pytest.mark.usefixtures("qapp")


def rehearsed():
    study = change_cohort(answered(), 0, answers=tuple(CohortAnswer))
    study = rehearsal.start(study, 1, True, lambda: None).study
    study = rehearsal.treat(study, [(0,) * 5] * 4, lambda: None).study
    study = rehearsal.answer(study, CohortAnswer.REPEAT, lambda: None).study
    return rehearsal.finish(study, lambda: None).study


def test_the_record_has_each_physician_the_split_and_the_rehearsal(tmp_path):
    study = rehearsed()
    with closing(History.in_memory(study)) as history:
        pages = words_of(written(history, "elicitation"), tmp_path / "record.pdf")
    text = " ".join(pages)
    assert "CTCAE" in text and "5.0" in text
    assert "(23)" in text  # B's own weight of the first level
    assert "1 Unresolved Escalate" in text
    assert " ".join(f"{own_ordering(study, index).target:.2f}" for index in range(3)) in text
    assert "after 0 of 1 cohort" in text
    assert "our clinical judgement" in pages[-1] and "Statistician" in pages[-1]


def test_the_questionnaire_has_every_cohort_and_no_answer(tmp_path):
    study = answered()
    with closing(History.in_memory(study)) as history:
        text = " ".join(words_of(questionnaire(ReportInputs.of(history)), tmp_path / "questions.docx"))
    for cohort in study.elicitation.cohorts:
        assert all(study.graded.describe(levels) in text for levels in cohort.patients)
    assert str(study.elicitation.weights[0][1]) not in text
