from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

from dosefind_gui.numerics import convergence
from dosefind_gui.ui import tasks
from tests.ui.user import texts


def test_the_old_dose_goes_the_moment_the_data_change(example):
    trial = example.workspace.trial
    assert trial.banner.headline.text() == "Treat the next cohort at 500 mg/m²."
    assert trial.banner.detail.text() == "The model points to 800 mg/m², but no untried dose may be skipped."
    seen = []
    example.session.changed.connect(lambda: seen.append((trial.banner.headline.text(), trial.results.veil.isVisible())))
    example.type("D3, none, M3nf+D3, M4nf+L2\n")
    assert seen == [("Working out the next dose…", True)]
    example.settle()
    assert (trial.banner.headline.text(), trial.entry.dose.text()) == ("Treat the next cohort at 600 mg/m².", "600")
    example.press("Ctrl+Z")
    example.settle()
    assert (len(example.study.patients), trial.entry.dose.text()) == (4, "500")


def test_a_cohort_typed_ahead_of_the_fit_waits_for_its_dose(example):
    example.type("none, none, none\nnone, none\n")
    example.settle()
    assert [patient.dose for patient in example.study.patients[4:]] == [500, 500, 500, 600, 600]


def test_bad_input_stays_beside_its_message(example):
    entry = example.workspace.trial.entry
    example.type("D3, D2\n")
    assert entry.outcomes.input.error.text().startswith("Patient 2: “D2” is below the mildest level")
    assert entry.outcomes.input.text() == "D3, D2"
    example.fill(entry.outcomes.input, "D3, D4")
    example.fill(entry.dose, "450\n")
    assert "450 is not one of the study's doses" in entry.dose.error.text()
    example.fill(entry.dose, "500")
    example.fill(entry.ids, "7, 3\n")
    assert entry.ids.error.text() == "Patient “3” is already in cohort 1."
    assert (entry.outcomes.input.text(), len(example.study.patients)) == ("D3, D4", 4)


def test_another_dose_needs_a_reason(example):
    entry = example.workspace.trial.entry
    example.type("none, none")
    example.fill(entry.dose, "400\n")
    assert entry.reason.error.text() == "500 mg/m² is recommended. Say why 400 mg/m² was given."
    example.type("Late rash\n")
    patient = example.study.patients[-1]
    assert (patient.dose, patient.recommended, patient.reason) == (400, 500, "Late rash")


def test_a_pending_patient_holds_the_dose_until_resolved_in_the_table(example):
    trial = example.workspace.trial
    example.type("none, pending\n")
    example.type("not evaluable")
    example.click(trial.entry.extend_button)
    example.settle()
    assert trial.banner.headline.text() == "Treat the next cohort at 500 mg/m²."
    assert "patient 6 (pending); patient 7 (not evaluable)" in trial.banner.detail.text()
    example.click_cell(trial.patients.sheet.grid, 5, 3)
    example.press("Del")
    assert "Patient 6: The outcome is blank" in trial.patients.sheet.error.text()
    example.type("F3\n")
    example.settle()
    assert trial.banner.headline.text() == "Treat the next cohort at 600 mg/m²."
    assert texts(trial.patients.sheet.grid, 0)[4:] == ["2", "2", "2"]


def test_the_safety_stop(example):
    example.go("Design")
    example.click_tab(example.workspace.design.tabs.tabBar(), "Rules")
    example.fill(example.workspace.design.rules.form["Safety stop"], "90%\n")
    example.go("Trial")
    entry = example.workspace.trial.entry
    example.fill(entry.outcomes.input, ", ".join(["M4f+D4+L4"] * 4))
    example.fill(entry.dose, "100\nTest\n")
    example.settle()
    assert example.workspace.trial.banner.headline.text() == "Stop the trial: no dose is safe enough."


def test_what_if_looks_different_and_never_enters_the_record(example):
    trial, record = example.workspace.trial, example.session.record
    before = record.study, len(record.entries)
    example.click(trial.what_if_button)
    example.type("M4f+D4, L4, D4+L3, M4f\n")
    example.settle()
    assert trial.banner.headline.text().startswith("What if, not the real trial: Treat the next cohort at ")
    assert trial.advice.result.recommendation.next_dose < 400
    assert texts(trial.patients.sheet.grid, 5) == [""] * 4 + ["what if"] * 4
    assert "What-if cohorts" in [series.name for series in trial.results.figures.captioned.plot.figure.series]
    example.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Y")
    assert len(example.study.patients) == 8
    example.type("D4")
    example.go("Study")
    example.go("Trial")
    assert (record.study, len(record.entries)) == before == (example.study, 1)
    assert (trial.entry.outcomes.input.text(), trial.banner.tone) == ("", "accent")


def test_stepping_back_leaves_the_current_dose_on_top(user):
    user.click(user.window.start_page.example_buttons[1])
    trial = user.workspace.trial
    user.settle()
    user.click_tab(trial.results.tabs, "Table")
    user.choose(trial.results.moment, "After cohort 5")
    user.click(trial.results.earlier)
    user.settle()
    assert "the design gave 600 mg/m²" in trial.results.looking_back.headline.text()
    assert texts(trial.results.views["Table"].grid, 1)[3:7] == ["4", "4", "3", "4"]
    assert trial.banner.headline.text() == "The trial is complete. The MTD is 700 mg/m²."


def test_a_failed_fit_shows_no_dose(example, monkeypatch, qtbot):
    monkeypatch.setattr(tasks, "recommend", lambda *_: 1 / 0)
    with qtbot.capture_exceptions() as faults:
        example.type("none\n")
        example.settle()
    assert [kind for kind, *_ in faults] == [ZeroDivisionError]
    trial = example.workspace.trial
    assert trial.banner.headline.text() == "The fit failed, so there is no recommendation."
    assert (trial.entry.dose.text(), trial.results.veil.isVisible()) == ("", True)


def test_a_poorly_converged_fit_shows_no_dose_but_its_diagnostics(example, monkeypatch):
    monkeypatch.setattr(convergence, "MAX_R_HAT", 0.5)
    example.type("none\n")
    example.settle()
    trial = example.workspace.trial
    assert (trial.banner.headline.text(), trial.entry.dose.text()) == ("There is no dependable recommendation.", "")
    example.click_tab(trial.results.tabs, "Sampler")
    assert trial.results.views["Sampler"].summary.text().startswith("Not converged after 245,760 sweeps")
    assert not trial.results.veil.isVisible()


def test_a_plot_has_hover_values_and_exports(example, tmp_path):
    plot = example.workspace.trial.results.figures.captioned.plot
    estimate = plot.figure.series[0]
    point = plot.canvas.place_of(estimate.x[0], estimate.y[0])
    assert plot.canvas.tip_at(point).startswith("100 mg/m²: 0.69 (90% band")
    for name in ("plot.png", "plot.svg"):
        example.click(plot.export_button)
        example.press("Up", "Return")
        example.pick_file(tmp_path / name)
    assert QImage(str(tmp_path / "plot.png")).width() == 3 * plot.width()
    assert "Target 3.04" in (tmp_path / "plot.svg").read_text("utf-8")


def test_cells_are_copied_and_pasted_as_one_step(example):
    grid = example.workspace.trial.patients.sheet.grid
    example.click_cell(grid, 0, 3)
    example.press("Shift+Down", "Ctrl+C")
    assert QApplication.clipboard().text().split() == ["M3nf+D3+N3", "M3nf"]
    example.click_cell(grid, 2, 3)
    example.press("Ctrl+V")
    assert texts(grid, 4) == ["5", "1", "5", "1"]
    example.press("Ctrl+Z")
    assert texts(grid, 4) == ["5", "1", "1", "0"]


def test_undoing_a_cohort_from_another_panel_shows_the_trial(example):
    example.type("none, none\n")
    example.go("Study")
    example.press("Ctrl+Z")
    assert example.workspace.current is example.workspace.trial and len(example.study.patients) == 4


def test_the_history_gives_a_correction_before_and_after(example):
    example.click_cell(example.workspace.trial.patients.sheet.grid, 0, 2)
    example.type("500\n")
    assert example.session.record.entries[-1].action == "Change patient 1: Dose 400 → 500"
