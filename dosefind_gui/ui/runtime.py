"""Setting up the process so that the window stays responsive beside its worker threads."""

import gc
import os
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QMessageLogContext, QObject, QTimer, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from dosefind_gui.ui.dialogs import tell
from dosefind_gui.ui.display import NO_DISPLAY
from dosefind_gui.ui.panels.page import Page
from dosefind_gui.ui.plots.view import Plot
from dosefind_gui.ui.preferences import Preferences
from dosefind_gui.ui.window import MainWindow


def start_application() -> QApplication:
    qInstallMessageHandler(_leave_instead_of_aborting)
    application = QApplication(sys.argv[:1])
    qInstallMessageHandler(None)
    application.setApplicationName("Dosefind")
    sys.excepthook = _report_fault
    # A repaint takes the interpreter's lock hundreds of times, and would wait 5 ms for a busy worker each time.
    sys.setswitchinterval(0.0001)
    _collect_garbage_here(application)
    return application


def open_window(file: Path | None) -> MainWindow:
    window = MainWindow(Preferences())
    window.show()
    if file:
        window.files.open(file)
    QTimer.singleShot(100, window, window.prepare_sampler)
    _rehearse(window)
    return window


def _rehearse(window: MainWindow) -> None:
    """Do in idle moments what would otherwise make each page slow the first time that it is shown."""
    steps: list[Callable[[], object]] = [plot.prepare for plot in window.findChildren(Plot)]
    steps += [page.ensurePolished for page in window.findChildren(Page)]
    timer = QTimer(window)
    timer.timeout.connect(lambda: steps.pop()() if steps else timer.stop())
    timer.start(20)


def _collect_garbage_here(owner: QObject) -> None:
    """Left to itself, the collector may run on a worker thread and destroy Qt objects there."""

    def collect() -> None:
        if gc.get_count()[0] > 2000:
            gc.collect(1 if gc.get_count()[1] < 10 else 2)
            gc.freeze()  # what survives is mostly imported code, and too much to walk between two frames

    gc.disable()
    gc.freeze()
    timer = QTimer(owner)
    timer.timeout.connect(collect)
    timer.start(100)


def _leave_instead_of_aborting(kind: QtMsgType, _: QMessageLogContext, message: str) -> None:
    if kind == QtMsgType.QtFatalMsg:
        print(NO_DISPLAY, file=sys.stderr, flush=True)
        os._exit(1)
    if "could not connect" in message or "Could not find" in message:
        print(message, file=sys.stderr)


def _report_fault(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    traceback.print_exception(kind, error, trace)
    if (window := QApplication.activeWindow()) and not QApplication.activeModalWidget():
        tell(window, f"Something went wrong inside Dosefind ({error!r}). Your study is saved up to the last edit.")
