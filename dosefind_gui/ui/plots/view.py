"""A figure as a widget, which draws once it is in view and can be exported."""

from pathlib import Path

from PySide6.QtCore import QEvent, QTimer, Signal
from PySide6.QtGui import QContextMenuEvent, QImage, QResizeEvent
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication, QMenu, QSizePolicy, QWidget

from dosefind_gui.support.errors import InputError
from dosefind_gui.support.figure import Figure
from dosefind_gui.ui.choosers import choose_file
from dosefind_gui.ui.plots.canvas import Canvas
from dosefind_gui.ui.widgets.layout import button, column

_EXPORT_SCALE = 3
_DELAY = 5  # ms


class Plot(QWidget):
    """A figure with a menu to export it. Its scene is built when first needed, which keeps start-up short."""

    dragged = Signal(int, float, float)  # a handle's index, and where it now is
    dropped = Signal()

    def __init__(self, name: str) -> None:
        super().__init__()
        self.figure: Figure | None = None
        self._canvas: Canvas | None = None
        self._soon = QTimer(self, singleShot=True, interval=_DELAY)
        self._soon.timeout.connect(self.catch_up)
        self.setAccessibleName(name)
        self.setLayout(column())
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(260, 170)
        self.menu = QMenu(self)
        self.menu.addAction("Copy as an image", lambda: QApplication.clipboard().setImage(self.image()))
        self.menu.addAction("Save as PNG or SVG…", self._choose_file)
        self.export_button = button("Export", self._show_menu, "link")
        self.export_button.setParent(self)

    @property
    def canvas(self) -> Canvas:
        """The scene, which is built on first use."""
        if self._canvas is None:
            self._canvas = Canvas(self.dragged, self.dropped)
            layout = self.layout()
            assert layout is not None
            layout.addWidget(self._canvas)
            self.export_button.raise_()
        return self._canvas

    def prepare(self) -> None:
        """Build the scene now, while the window is idle."""
        self.canvas.ensurePolished()

    def draw(self, figure: Figure) -> None:
        """Show the figure a moment after the rest of the page, so that neither holds up the window for long."""
        self.figure = figure
        if self.isVisible() and not self._soon.isActive():
            self._soon.start()

    def catch_up(self) -> None:
        """Draw the latest figure now."""
        if self.figure is not None and self.canvas.figure is not self.figure:
            self.canvas.draw(self.figure)

    def image(self) -> QImage:
        """Return the figure as a picture, at three times its size."""
        self.catch_up()
        image = QImage(self.size() * _EXPORT_SCALE, QImage.Format.Format_RGB32)
        self.canvas.export(image)
        return image

    def save(self, path: Path) -> None:
        """Save the figure as PNG or SVG, by the path's suffix."""
        self.catch_up()
        if path.suffix.lower() == ".svg":
            drawing = QSvgGenerator()
            drawing.setFileName(str(path))
            drawing.setResolution(self.logicalDpiX())
            drawing.setSize(self.size())
            drawing.setViewBox(self.rect())
            saved = self.canvas.export(drawing)
        else:
            saved = path.suffix.lower() == ".png" and self.image().save(str(path))
        if not saved:
            raise InputError("It cannot be written. Use a name that ends in .png or .svg.", place=str(path))

    def showEvent(self, event: QEvent) -> None:
        self._soon.start()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange and self._canvas and self.figure:
            self._canvas.figure = None
            self.draw(self.figure)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.export_button.adjustSize()
        self.export_button.move(self.width() - self.export_button.width() - 8, 2)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu.popup(event.globalPos())

    def _show_menu(self) -> None:
        self.menu.popup(self.export_button.mapToGlobal(self.export_button.rect().bottomLeft()))

    def _choose_file(self) -> None:
        start = Path.home() / f"{self.accessibleName()}.png"
        kinds = "PNG images (*.png);;SVG drawings (*.svg)"
        choose_file(self, "Save the figure", start, kinds, self.save, save_as=".png")
