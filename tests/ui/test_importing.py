"""Raw exports, rulings and broken seals in the window. All patients are invented."""

from dosefind_gui.ui.importing.account import AccountDialog
from dosefind_gui.ui.panels.trial.ruling import RulingDialog
from tests.storage.test_altered_studies import remove_the_dlt, saved_trial
from tests.ui.test_running_a_trial import choose_table
from tests.ui.user import texts


def open_file(user, path):
    user.press("Ctrl+O")
    user.pick_file(path)
    user.go("Trial")
    return user.workspace.panels["Trial"]


def test_a_shape_and_a_role_are_changed_above_the_columns_and_remembered(site, tmp_path):
    table = "Q1,cohort,dose,Q2\nA,1,10,0\nA,1,10,1\nB,1,10,0\n"
    preview = choose_table(site, tmp_path / "raw.csv", table)
    for title, choice in ((None, "A patient's cycle"), ("Q1", "Patient's ID"), ("Q2", "DLT")):
        (columns,) = site.preview().results.columns.tables
        site.choose(columns.roles[title] if title else columns.shape, choice)
    site.choose(site.preview().questions.rows["column:visit @ visit"].box, "None: every row counts")
    assert "2 patients" in site.finish_import()
    assert [(patient.id, patient.dlt) for patient in site.study.patients] == [("A", True), ("B", False)]
    preview = choose_table(site, tmp_path / "later.csv", table + "C,1,10,0\n")
    assert "1 new" in preview.banner.headline.text()
    site.finish_import()


def test_all_errors_are_listed(site, tmp_path):
    preview = choose_table(site, tmp_path / "a.csv", "ID,Cohort,Dose,DLT\nA,1,11,no\nB,1,10,no\nC,1,12,no\n")
    assert texts(preview.results.errors, 0) == ["a.csv, line 2, column “Dose”", "a.csv, line 4, column “Dose”"]
    assert preview.results.errors.isVisible()
    site.finish_import(accept=False)


def test_a_click_on_a_patient_shows_the_rows_behind_the_outcome(site, tmp_path):
    preview = choose_table(site, tmp_path / "a.csv", "ID,Cohort,Dose,DLT\nA,1,10,no\nB,1,10,yes\n")
    site.click_cell(preview.grid, 1, 1)
    assert texts(preview.results.source_rows.grid, 0) == ["a.csv, line 3"]
    site.finish_import()
    patients = site.workspace.panels["Trial"].patients
    site.click_cell(patients.sheet.grid, 1, 3)
    site.click(patients.account_button)
    dialog = site.dialog(AccountDialog)
    assert "counts as a DLT" in texts(dialog.source_rows.grid, 1)[0]
    assert texts(dialog.account.doses) == [["10 mg", "2", "1"]]
    site.press("Esc")


def test_a_typed_death_holds_the_dose_until_the_ruling(example):
    panel = example.workspace.panels["Trial"]
    example.type("death+M4f, none, none, none\n")
    example.settle()
    assert panel.banner.headline.text() == "Treat nobody until the team has ruled."
    assert not panel.confirm_button.isVisible()
    example.click(panel.rule_button)
    ruling = example.dialog(RulingDialog)
    example.click(ruling.reason)
    example.type("Febrile neutropenia")
    example.click(ruling.accept_button)
    assert ruling.isVisible()  # no outcome is assumed
    example.click(ruling.outcome.chips["M4f"])
    example.answer()
    example.settle()
    assert panel.banner.headline.text().startswith("Treat the next cohort at")
    assert "Febrile neutropenia" in example.study.patients[4].note


def test_an_altered_study_says_so_on_every_page(user, tmp_path):
    open_file(user, saved_trial(tmp_path / "sound.dosefind"))
    assert not user.window.breach.isVisible()
    remove_the_dlt(path := saved_trial(tmp_path / "altered.dosefind"))
    open_file(user, path)
    for panel in ("Study", "Trial", "Reports"):
        user.go(panel)
        assert user.window.breach.isVisible()
    assert "cannot be trusted" in user.window.breach.headline.text()


def test_the_rules_page_is_not_green_over_an_escalation_after_toxicity(example):
    example.go("Design", "Rules")
    verdict = example.workspace.panels["Design"].rules.verdict
    assert "The design escalates after" in verdict.headline.text()
