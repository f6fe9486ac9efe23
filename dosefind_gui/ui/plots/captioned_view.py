"""A figure with its caption, and a choice if there are several."""

from collections.abc import Mapping

from PySide6.QtWidgets import QSizePolicy, QWidget

from dosefind_gui.support.figure import Exhibit
from dosefind_gui.ui.plots.view import Plot
from dosefind_gui.ui.widgets.fields import ComboBox
from dosefind_gui.ui.widgets.layout import column, row
from dosefind_gui.ui.widgets.text import hint


class ExhibitView(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.choice, self.plot, self.caption = ComboBox("Figure to show"), Plot(name), hint()
        self.choice.setMinimumContentsLength(24)
        self._exhibits: list[Exhibit] = []
        self.setLayout(column(row(self.choice, None), self.plot, self.caption, spacing=6))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.choice.hide()
        self.choice.activated.connect(self._draw)

    def show_exhibits(self, exhibits: Mapping[str, Exhibit]) -> None:
        self._exhibits = list(exhibits.values())
        self.choice.offer(list(exhibits))
        self.choice.setVisible(len(exhibits) > 1)
        self._draw()

    def _draw(self) -> None:
        exhibit = self._exhibits[self.choice.currentIndex()]
        self.caption.say(exhibit.caption)
        self.plot.draw(exhibit.figure)
