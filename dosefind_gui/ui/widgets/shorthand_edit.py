"""A line for outcomes in shorthand, which completes the code at the cursor."""

import re

from PySide6.QtCore import QEvent, QStringListModel, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemView, QCompleter

from dosefind_gui.design.outcomes import Graded
from dosefind_gui.study.shorthand import notation_for
from dosefind_gui.ui.widgets.fields import LineEdit

_GAP = "  –  "


class ShorthandEdit(LineEdit):
    """A line whose list shows only while a code is unfinished, so it never gets in the way of fluent typing."""

    def __init__(self, statuses: bool) -> None:
        super().__init__("Outcomes")
        self.notation = notation_for(Graded())
        self.statuses = statuses
        self._options = QStringListModel(self)
        self._completer = QCompleter(self._options, self)
        self._completer.setWidget(self)
        self._completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self._completer.activated.connect(self._complete_with)
        self.textEdited.connect(self._offer)

    @property
    def popup(self) -> QAbstractItemView:
        """The list of completions."""
        popup = self._completer.popup()
        assert popup is not None
        return popup

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.KeyPress and isinstance(event, QKeyEvent) and self.popup.isVisible():
            options = self._options.stringList()
            picked = self.popup.selectionModel().selectedIndexes()
            if event.key() in (Qt.Key.Key_Tab, Qt.Key.Key_Return, Qt.Key.Key_Enter):
                event.accept()
                if picked or len(options) == 1:
                    self._complete_with(options[picked[0].row() if picked else 0])
                    return True
                if event.key() == Qt.Key.Key_Tab:  # of several, none is taken unseen
                    self.popup.setCurrentIndex(self.popup.model().index(0, 0))
                    return True
                self.popup.hide()
                super().event(event)
                event.accept()
                return True
        return super().event(event)

    def _token_start(self) -> int:
        token = re.split(r"[,;+]\s*", self.text()[: self.cursorPosition()])[-1]
        return self.cursorPosition() - len(token)

    def _offer(self) -> None:
        token = self.text()[self._token_start() : self.cursorPosition()]
        unfinished = token.strip() and not self.notation.is_complete(token)
        options = self.notation.completions(token, self.statuses) if unfinished else []
        self._options.setStringList([f"{code}{_GAP}{meaning}" for code, meaning in options])
        if options:
            self._completer.complete()
            self.popup.setCurrentIndex(self.popup.rootIndex())
        else:
            self.popup.hide()

    def _complete_with(self, option: str) -> None:
        self.popup.hide()
        start = self._token_start()
        self.setSelection(start, self.cursorPosition() - start)
        self.insert(option.partition(_GAP)[0])
