import gc
import threading

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, Qt
from PySide6.QtWidgets import QApplication

from dosefind_gui.simulation import check_up
from dosefind_gui.storage.study_file import create_study
from dosefind_gui.ui.preferences import Preferences
from dosefind_gui.ui.window import MainWindow
from tests.builders import template_study
from tests.ui.user import User


@pytest.fixture(autouse=True)
def _short_check_ups(monkeypatch):
    """Every visit to the Design panel starts one."""
    monkeypatch.setattr(check_up, "MAX_TRIALS", 2)
    monkeypatch.setattr(check_up, "MAX_SLOW_TRIALS", 1)


@pytest.fixture
def launch(qtbot):
    """Opens windows, and checks that closing them leaves no thread behind."""
    QCoreApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    windows = []
    gc.disable()  # as in the app: a collection on a worker thread would destroy Qt objects there

    def open_window():
        window = MainWindow(Preferences())
        windows.append(window)
        window.resize(1280, 720)
        window.show()
        user = User(qtbot, window)
        user.back_to_window()
        return user

    yield open_window
    for window in windows:
        window.close()
        window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    QApplication.instance().setStyleSheet("")  # the app too builds its window first, which is far quicker
    gc.collect()
    gc.enable()
    assert [thread.name for thread in threading.enumerate() if thread.name.startswith("dosefind")] == []


@pytest.fixture
def user(launch):
    return launch()


@pytest.fixture
def example(user):
    """The sarcoma example after its first cohort, on the Trial panel."""
    user.click(user.window.start_page.example_buttons[0])
    user.settle()
    return user


@pytest.fixture
def site(user, tmp_path):
    """A new study with DLTs, on the Trial panel."""
    create_study(path := tmp_path / "site.dosefind", template_study("Two-parameter probit"), "Create").close()
    user.press("Ctrl+O")
    user.pick_file(path)
    user.go("Trial")
    return user
