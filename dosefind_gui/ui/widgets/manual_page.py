"""One page of the manual, set for reading."""

from collections.abc import Iterator, Sequence
from typing import Any

from PySide6.QtCore import QEvent, Qt, QUrl
from PySide6.QtGui import QImage, QResizeEvent, QTextBlock, QTextCursor, QTextDocument, QTextFrameFormat, QTextTable
from PySide6.QtWidgets import QTextBrowser, QTextEdit

from dosefind_gui.support.manual_index import FOLDER
from dosefind_gui.ui.theme import colour

_MARGIN = 20


class ManualPage(QTextBrowser):
    """A Markdown page, with its pictures scaled to the window."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Manual page")
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.document().setDocumentMargin(_MARGIN)
        self.document().setUndoRedoEnabled(False)
        self._pictures_width = 0
        self.sourceChanged.connect(self._typeset)

    def go_to(self, page: str, heading: str = "", words: Sequence[str] = ()) -> None:
        """Show a page, with the heading at the top and the words marked."""
        self.setSource(QUrl.fromLocalFile(FOLDER / page))
        self.setExtraSelections([mark for word in words for mark in self._marks(word)])
        for block in self._blocks():
            if block.blockFormat().headingLevel() and block.text() == heading:
                top = self.document().documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(round(top) - _MARGIN)

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        if kind != QTextDocument.ResourceType.ImageResource:
            return super().loadResource(kind, name)
        image = QImage(str(FOLDER / QUrl(name).fileName()))
        ratio = self.devicePixelRatioF()
        self._pictures_width = self._room()
        width = round(min(image.width(), self._pictures_width) * ratio)
        image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._pictures_width not in (0, self._room()):
            self._set_again()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.StyleChange and not self.source().isEmpty():
            self._set_again()

    def _room(self) -> int:
        return max(self.viewport().width() - 2 * _MARGIN, 100)

    def _set_again(self) -> None:
        position = self.verticalScrollBar().value()
        self._pictures_width = 0
        self.reload()
        self.verticalScrollBar().setValue(position)

    def _blocks(self) -> Iterator[QTextBlock]:
        return map(self.document().findBlockByNumber, range(self.document().blockCount()))

    def _marks(self, word: str) -> Iterator[Any]:
        found = self.document().find(word)
        while not found.isNull():
            mark: Any = QTextEdit.ExtraSelection()
            mark.cursor = found
            mark.format.setBackground(colour("series-4", 0.4))
            yield mark
            found = self.document().find(word, found)

    def _typeset(self) -> None:
        """Qt's Markdown leaves headings and tables with no room around them."""
        self.setExtraSelections([])
        whole = QTextCursor(self.document())
        whole.beginEditBlock()
        for block in self._blocks():
            if (style := block.blockFormat()).headingLevel():
                style.setTopMargin(20)
                style.setBottomMargin(6)
                QTextCursor(block).setBlockFormat(style)
        for table in self.document().rootFrame().childFrames():
            if isinstance(table, QTextTable):
                frame = table.format()
                frame.setBorderCollapse(True)
                frame.setBorder(1)
                frame.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
                frame.setBorderBrush(colour("line"))
                frame.setCellPadding(5)
                frame.setTopMargin(6)
                frame.setBottomMargin(10)
                table.setFormat(frame)
        whole.endEditBlock()
