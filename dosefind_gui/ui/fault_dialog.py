"""What the user sees of a fault in Dosefind itself."""

from types import TracebackType

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMainWindow, QWidget

from dosefind_gui.support.fault_log import report_fault
from dosefind_gui.ui.dialogs import MessageDialog

_TITLE = "Your study is safe."


def show_fault(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    """Log an uncaught error and tell the user, once the event loop is back: the fault may be in a repaint."""
    text = f"Every edit was saved when you made it. Check that your last one is there.\n\n{report_fault(error)}"
    windows = [
        widget for widget in QApplication.topLevelWidgets() if isinstance(widget, QMainWindow) and widget.isVisible()
    ]
    if windows:
        QTimer.singleShot(0, windows[0], lambda: _tell_once(windows[0], text))


def _tell_once(window: QWidget, text: str) -> None:
    if not any(dialog.isVisible() and dialog.title.text() == _TITLE for dialog in window.findChildren(MessageDialog)):
        MessageDialog(QApplication.activeModalWidget() or window, _TITLE, text, "").open()
