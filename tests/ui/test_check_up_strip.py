"""The check-up in the Design panel."""

from PySide6.QtWidgets import QPushButton

from dosefind_gui.simulation import check_up


def test_it_follows_an_edit_warns_and_mends(site, monkeypatch):
    monkeypatch.setattr(check_up, "MAX_TRIALS", 200)
    user = site
    strip = user.workspace.design.check_up
    user.go("Design", "Target")
    assert strip.all_clear.isVisible()
    before = strip.headline.text()
    user.fill(user.workspace.design.target.form["Target DLT rate"], "35%\n")
    assert strip.job.result is None
    user.settle()
    assert strip.job.result.design.method.target == 0.35
    assert strip.headline.text() != before

    user.session.commit("No safety stop", user.study.with_conduct(stop_if_lowest_too_toxic=None))
    user.settle()
    assert "1 warning" in strip.headline.text()
    (offer,) = (
        made for made in strip.findChildren(QPushButton) if made.isVisible() and "Stop once" in made.accessibleName()
    )
    user.click(offer)
    user.settle()
    assert user.study.conduct.stop_if_lowest_too_toxic.probability == 0.9
    assert strip.all_clear.isVisible()


def test_it_stops_when_another_panel_is_shown(example, monkeypatch):
    monkeypatch.setattr(check_up, "MAX_SLOW_TRIALS", 10**6)
    strip = example.workspace.design.check_up
    example.press("Ctrl+3")
    example.qtbot.waitUntil(lambda: strip.job.result is not None, timeout=60_000)
    example.press("Ctrl+5")
    assert not strip.job.running
