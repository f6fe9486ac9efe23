"""Run by check_wheel.sh in a clean environment: the window, an example that macOS would name, and the manual."""

import sys
import time
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QFileOpenEvent

import dosefind_gui
from dosefind_gui.importing.examples import FOLDER
from dosefind_gui.ui.runtime import open_window, start_application

assert Path(dosefind_gui.__file__).is_relative_to(sys.prefix), "this is the checkout, not the wheel"
application = start_application()
sys.excepthook = sys.__excepthook__
window = open_window(None)
try:
    application.sendEvent(application, QFileOpenEvent(QUrl.fromLocalFile(FOLDER / "probit.toml")))
    assert window.session.study.method.title == "Two-parameter probit"

    window.start_page.example_buttons[0].click()
    headline, deadline = window.workspace.trial.banner.headline, time.monotonic() + 180
    while headline.text() != "Treat the next cohort at 500 mg/m².":
        assert time.monotonic() < deadline, headline.text()
        application.processEvents()
        time.sleep(0.02)

    window.start_page.tutorial_button.click()
    assert "sarcoma" in window.manual.browser.toPlainText()
    assert not application.windowIcon().pixmap(32).isNull()
finally:
    window.close()
print("The window, an example and the manual work from the wheel.")
