"""What the user sees of a fault in Dosefind itself."""

from types import TracebackType

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMainWindow, QWidget

from dosefind_gui.support.fault_log import report_fault
from dosefind_gui.ui.dialogs import Question

_TITLE = "Your study is safe."


def show_fault(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    """For `sys.excepthook`. The dialog waits for the event loop, because the fault may be in a repaint."""
    text = f"Every edit was saved when you made it. Check that your last one is there.\n\n{report_fault(error)}"
    windows = [one for one in QApplication.topLevelWidgets() if isinstance(one, QMainWindow) and one.isVisible()]
    if windows:
        QTimer.singleShot(0, windows[0], lambda: _tell_once(windows[0], text))


def _tell_once(window: QWidget, text: str) -> None:
    if not any(one.isVisible() and one.title.text() == _TITLE for one in window.findChildren(Question)):
        Question(QApplication.activeModalWidget() or window, _TITLE, text, "").open()
