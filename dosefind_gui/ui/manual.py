"""The manual, in a window of its own."""

from PySide6.QtCore import QUrl
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from dosefind_gui.bundled import RESOURCES
from dosefind_gui.ui.widgets.layout import button, column, row

_FOLDER = RESOURCES / "manual"


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Dosefind manual")
        self.browser = QTextBrowser()
        self.browser.document().setDocumentMargin(18)
        steps = row(button("Contents", lambda: self.show_page("index.md")), button("Back", self.browser.backward), None)
        self.setLayout(column(steps, self.browser, margin=10))
        self.resize(860, 640)

    def show_page(self, name: str) -> None:
        self.browser.setSource(QUrl.fromLocalFile(_FOLDER / name))
        self.show()
        self.raise_()
        self.activateWindow()
