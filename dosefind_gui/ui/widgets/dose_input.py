"""One of the study's doses, typed or picked."""

from functools import partial

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QIcon, QKeyEvent, QPainter, QPixmap
from PySide6.QtWidgets import QLineEdit, QMenu

from dosefind_gui.design.doses import Doses
from dosefind_gui.support.wording import format_number
from dosefind_gui.ui.widgets.fields import Input
from dosefind_gui.ui.widgets.text import without_mnemonics


class DoseInput(Input):
    """A field with a menu of the doses."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._doses: Doses | None = None
        self.menu = QMenu(self)
        pick = self.edit.addAction(_arrow(), QLineEdit.ActionPosition.TrailingPosition)
        pick.setText("Pick a dose")
        pick.triggered.connect(self._drop_down)

    def offer(self, doses: Doses) -> None:
        """Set the doses in the menu."""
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
        self.edit.insert(format_number(dose))  # counts as typed, unlike setText


def _arrow() -> QIcon:
    """In a grey that shows on both themes, which the style's own arrow does not."""
    picture = QPixmap(48, 48)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor("#808a99"))
        painter.drawPolygon([QPointF(10, 17), QPointF(38, 17), QPointF(24, 33)])
    return QIcon(picture)
