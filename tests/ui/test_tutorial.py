"""The manual's tutorial, step by step. What it quotes from the window has to be there."""

from dosefind_gui.support.manual_index import FOLDER

TUTORIAL = (FOLDER / "tutorial.md").read_text("utf-8")


def typed(text):
    assert f"`{text}`" in TUTORIAL
    return text + "\n"


def quoted(label):
    assert f"“{label.text()}”" in TUTORIAL
    return True


def do_the_tutorial(user, picture):
    trial, simulation = user.workspace.trial, user.workspace.scenarios.results
    user.click(user.window.start_page.example_buttons[0])
    user.go("Elicitation", "Weights")
    picture("weights")
    user.go("Elicitation", "Target")
    picture("target")

    user.go("Scenarios", "Simulate")
    user.fill(simulation.run.trials, typed("20"))
    user.click(simulation.run.button)
    picture("simulation")
    user.settle()
    assert simulation.banner.headline.text().startswith("The design is right in")

    user.go("Trial")
    assert quoted(trial.banner.headline) and quoted(trial.banner.detail)
    user.fill(trial.entry.outcomes.input, typed("D3, none, M3nf+D3, M4nf+L2"))
    user.settle()
    assert quoted(trial.banner.headline)
    picture("trial")

    user.click(trial.what_if_button)
    user.type(typed("M4f+D4, L4, D4, L3"))
    user.settle()
    assert quoted(trial.banner.headline)
    user.click(trial.what_if_button)
    assert len(user.study.patients) == 8


def test_the_tutorial(user):
    do_the_tutorial(user, lambda name: None)
