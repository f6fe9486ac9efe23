from dosefind_gui.study.dose_edits import set_scale
from tests import published
from tests.ui.user import texts


def test_from_a_blank_study_to_the_mtd_by_keys_and_clicks(launch, tmp_path, sarcoma):
    user = launch()
    user.click(user.window.start_page.new_button)
    user.pick_file(tmp_path / "sarcoma")
    study, elicitation, trial = user.workspace.study, user.workspace.elicitation, user.workspace.trial

    user.type("100 to 1000 by 100\tmg/m2\t")
    user.choose(study.start, "400")
    user.session.commit("The paper's scale", set_scale(user.study, "log").study)
    user.click(study.toxicities.name.edit)
    for name, levels in published.TOXICITIES.items():
        user.type(f"{name}\n{levels}\n")

    user.go("Elicitation", "Weights")
    user.click_cell(elicitation.weights.sheet.grid, 0, 2)
    user.type("".join(f"{weight}\n" for weight in published.WEIGHTS))

    user.go("Elicitation", "Cohorts")
    user.click(elicitation.cohorts.outcomes.edit)
    for outcomes, decision, dose, _ in published.COHORTS:
        user.type(f"{outcomes}\n{decision}{dose}\n")

    user.go("Elicitation", "Target")
    assert elicitation.target.banner.headline.text() == "The target burden is 3.04."

    user.go("Elicitation", "Prior")
    assert "agrees on 15 of 16 cohorts" in elicitation.prior.verdict.text()
    user.click(elicitation.prior.adopt_button)

    user.go("Trial")
    user.click(trial.entry.outcomes.edit)
    for dose, outcomes in published.TRIAL:
        assert trial.banner.headline.text().endswith(f" cohort at {dose} mg/m².")
        user.type(f"{outcomes}\n")
        user.settle()
    assert trial.banner.headline.text() == "The trial is complete. The MTD is 700 mg/m²."
    entered = user.study
    user.window.close()

    again = launch()
    again.click(again.window.start_page.recent_buttons[0])
    again.settle()
    assert again.study == entered
    assert again.study.outcome == sarcoma.outcome
    assert again.study.elicitation.cohorts == sarcoma.elicitation.cohorts
    assert [(p.id, p.cohort, p.dose, p.levels) for p in again.study.patients] == [
        (p.id, p.cohort, p.dose, p.levels) for p in sarcoma.patients
    ]
    assert again.workspace.trial.banner.headline.text() == "The trial is complete. The MTD is 700 mg/m²."
    assert texts(again.workspace.trial.patients.sheet.grid, 4)[14] == "13"
