"""One of the study's doses, typed or picked."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QMenu, QStyle

from dosefind_gui.design.doses import Doses
from dosefind_gui.ui.widgets.fields import Input
from dosefind_gui.ui.widgets.text import without_mnemonics
from dosefind_gui.wording import plain


class DoseInput(Input):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._doses: Doses | None = None
        self.menu = QMenu(self)
        arrow = self.style().standardIcon(QStyle.StandardPixmap.SP_TitleBarUnshadeButton)
        pick = self.edit.addAction(arrow, QLineEdit.ActionPosition.TrailingPosition)
        pick.setText("Pick a dose")
        pick.triggered.connect(self._drop_down)

    def offer(self, doses: Doses) -> None:
        self._doses = doses
        self.edit.setPlaceholderText(doses.unit)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Down:
            self._drop_down()
        else:
            super().keyPressEvent(event)

    def _drop_down(self) -> None:
        self.menu.clear()
        if doses := self._doses:
            for dose in doses.values:
                self.menu.addAction(without_mnemonics(doses.label(dose)), partial(self._pick, dose))
        self.menu.popup(self.edit.mapToGlobal(self.edit.rect().bottomLeft()))

    def _pick(self, dose: float) -> None:
        self.edit.selectAll()
        self.edit.insert(plain(dose))  # counts as typed, unlike setText
