"""Setting up the process so that the window stays responsive beside its worker threads."""

import gc
import os
import sys
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEvent, QMessageLogContext, QObject, QTimer, QtMsgType, Signal, qInstallMessageHandler
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from dosefind_gui import __version__
from dosefind_gui.support.bundled import ICON
from dosefind_gui.support.fault_log import log_crashes
from dosefind_gui.ui.display import NO_DISPLAY
from dosefind_gui.ui.fault_dialog import show_fault
from dosefind_gui.ui.panels.page import Page
from dosefind_gui.ui.plots.view import Plot
from dosefind_gui.ui.preferences import Preferences
from dosefind_gui.ui.window import MainWindow


class Application(QApplication):
    """An application that also opens the file which macOS names in an event, and not as an argument."""

    file_opened = Signal(Path)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):
            self.file_opened.emit(Path(event.file()))
            return True
        return super().event(event)


def start_application() -> Application:
    """Return the application, with its fault handling and garbage collection set up."""
    log_crashes()
    qInstallMessageHandler(_leave_instead_of_aborting)
    application = Application(sys.argv[:1])
    qInstallMessageHandler(None)
    application.setApplicationName("Dosefind")
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("dosefind")
    application.setWindowIcon(QIcon(str(ICON)))
    sys.excepthook = show_fault
    # A repaint takes the interpreter's lock hundreds of times, and would wait 5 ms for a busy worker each time.
    sys.setswitchinterval(0.0001)
    _collect_garbage_here(application)
    return application


def open_window(file: Path | None) -> MainWindow:
    """Show the main window, on this file if there is one."""
    window = MainWindow(Preferences())
    window.show()
    if isinstance(application := QApplication.instance(), Application):
        application.file_opened.connect(window.files.open)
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
