"""A total-burden trial that runs by dates, in the window. All patients are invented."""

from datetime import date, timedelta

import pytest

from dosefind_gui.cli import main
from dosefind_gui.reports import REPORTS
from dosefind_gui.reports.inputs import ReportInputs
from dosefind_gui.storage.study_file import create_study
from dosefind_gui.support.wording import day_in_words
from dosefind_gui.trial.patients import Onset, Status
from tests.builders import template_study
from tests.reports.test_reports import words_of
from tests.ui.user import texts

FIRST = date.today() - timedelta(300)


def day(number):
    return FIRST + timedelta(number)


@pytest.fixture
def dated(user, tmp_path):
    study = template_study("Total toxicity burden").with_conduct(cohort_size=3, max_patients=6)
    create_study(path := tmp_path / "dated.dosefind", study, "Create").close()
    user.press("Ctrl+O")
    user.pick_file(path)
    user.go("Study")
    user.fill(user.workspace.panels["Study"].assessment_window, "4 weeks\n")
    user.go("Design", "Rules")
    user.choose(user.workspace.design.rules.form["During a wait"], "Backfill")
    user.go("Trial")
    return user


def on_day(user, number):
    user.fill(user.workspace.trial.as_of.field, f"{day(number)}\n")
    user.settle()
    return user.workspace.trial.banner.headline.text()


def enrol(user, outcome="none"):
    user.click(user.workspace.trial.entry.outcomes.edit)
    user.type(f"{outcome}\n")
    user.settle()


def edit(user, row, title, text):
    grid = user.workspace.trial.patients.sheet.grid
    user.click_cell(grid, row, [column.title for column in grid.cells.columns].index(title))
    user.type(f"{text}\n")


def give_reason(user, reason):
    user.click(user.dialog().reason)
    user.type(reason)
    said = user.answer()
    user.settle()
    return said


def test_a_trial_from_its_first_patient_to_its_report(dated, tmp_path):
    user = dated
    trial = user.workspace.trial
    on_day(user, 0)
    user.click(trial.confirm_button)
    user.answer()
    enrol(user)
    assert on_day(user, 4) == "Treat at 10 mg: the cohort has 2 more places."
    enrol(user)
    enrol(user)
    assert on_day(user, 10) == f"Wait until {day_in_words(day(32))}, when patient 3's window ends."
    assert "best outcome of the pending patients leads to 20 mg" in trial.banner.detail.text()

    enrol(user)
    assert "The trial is waiting" in trial.entry.dose.error.text()
    user.type("20\n")
    assert "A wait is recommended" in trial.entry.reason.error.text()
    assert len(user.study.patients) == 3
    user.fill(trial.entry.outcomes.input, "")
    user.press("Tab")
    assert on_day(user, 32) == "Treat at 20 mg: this starts a cohort of 3."
    enrol(user, "none, none, none")
    assert on_day(user, 40) == "Backfill at 10 mg."
    user.click(trial.entry.backfill_button)  # with no outcome yet
    user.settle()
    assert texts(trial.patients.sheet.grid, 0)[-1] == "Backfill"
    assert trial.patients.count.text() == "6 of 6 patients, and 1 backfill"

    edit(user, 4, "Toxicity on", f"R3 {day(31)}")
    assert "before the first dose" in trial.patients.sheet.error.text()
    user.type(f"R3 {day(55)}\n")
    assert f"as-of date moves to {day(55)}" in user.answer()
    user.settle()
    user.click_tab(trial.results.tabs, "Swimmer")
    user.settle()
    marks = {series.name: list(series.x) for series in trial.results.figures.captioned.plot.figure.series}
    assert (marks["Grade 3"], marks["Backfill"], marks["Decision"]) == ([55], [40, 55], [0, 32, 40])

    edit(user, 4, "Toxicity on", f"R3 {day(50)}")
    assert "corrects patient 5" in give_reason(user, "The site sent the right date")
    user.choose(trial.results.moment, "Decision 3")
    user.settle()
    assert "the design gave backfill at 10 mg" in trial.results.looking_back.headline.text()
    assert trial.results.past.result.recommendation.patients[4].levels == (0,)

    assert on_day(user, 70).startswith("Enrolment is complete. The MTD so far is")
    edit(user, 6, "Outcome", "none")
    user.settle()
    assert trial.banner.headline.text().startswith("The trial is complete.")
    report = REPORTS["meeting"].write(ReportInputs.of(user.session.record), lambda: None)
    words = " ".join(words_of(report, tmp_path / "meeting.docx"))
    for expected in (f"Rash grade 3, from {day(50)}", "and backfill 1", "A lane for each patient", "Backfill at 10 mg"):
        assert expected in words
    assert main(["verify", str(tmp_path / "dated.dosefind")]) == 0


def test_changing_the_window_of_a_running_trial_is_an_amendment(dated):
    user = dated
    on_day(user, 0)
    user.click(user.workspace.trial.confirm_button)
    user.answer()
    enrol(user)
    on_day(user, 30)
    user.go("Study")
    user.fill(user.workspace.panels["Study"].assessment_window, "42\n")
    said = give_reason(user, "Late rashes")
    assert "amends the design" in said
    assert "makes patient 1 pending" in said
    assert user.study.window == 42


def test_a_cohort_is_closed_early_and_backfill_is_not_above_it(dated):
    user = dated
    trial = user.workspace.trial
    on_day(user, 0)
    enrol(user)
    user.click(trial.entry.close_button)
    assert on_day(user, 5).startswith("Wait until")
    user.fill(trial.entry.dose, "20")
    user.click(trial.entry.backfill_button)
    assert "cannot be above the dose of the escalation" in trial.entry.dose.error.text()


def test_backfill_is_marked_in_a_study_with_no_window(site):
    trial = site.workspace.trial
    enrol(site, "1NNN 2NNN 3NNN 1N")
    assert "If it was backfill" in trial.cautions.headline.text()
    site.click_cell(trial.patients.sheet.grid, 9, 0)
    site.click(trial.patients.backfill_button)
    site.settle()
    assert site.study.patients[9].backfill
    assert not trial.cautions.isVisible()


def test_clearing_a_date_neither_ends_a_wait_nor_loses_a_toxicity(dated):
    user = dated
    grid = user.workspace.trial.patients.sheet.grid
    on_day(user, 0)
    enrol(user, "none, none, none")
    on_day(user, 10)
    assert texts(grid, 4)[0] == "none so far"
    user.click_cell(grid, 0, 3)
    user.press("Delete")
    user.settle()
    assert texts(grid, 3)[0] == "Missing"
    assert user.study.followed_patients[0].status is Status.PENDING
    assert on_day(user, 40).startswith("Wait")

    edit(user, 1, "Toxicity on", f"R3 {day(5)}")
    edit(user, 1, "Outcome", "R2")
    assert user.study.patients[1].onsets == (Onset(0, 1, 5),)
    user.click_cell(grid, 1, 3)
    user.press("Delete")
    assert "clear that date first" in user.workspace.trial.patients.sheet.error.text()
