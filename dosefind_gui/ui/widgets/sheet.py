"""A table that works like a spreadsheet: type over a cell, copy, paste, delete, undo."""

import csv
import io
from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QEvent, QItemSelectionModel, QPoint, QSize, Qt, Signal
from PySide6.QtGui import QFontMetrics, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QAbstractItemView,
    QApplication,
    QLineEdit,
    QMenu,
    QSizePolicy,
    QStyledItemDelegate,
    QTableView,
    QWidget,
)

from dosefind_gui.errors import DosefindError, InputError
from dosefind_gui.storage.table import MOST_ROWS, format_rows, unguarded
from dosefind_gui.study.study import Change, Study
from dosefind_gui.ui.dialogs import propose
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.widgets.layout import column
from dosefind_gui.ui.widgets.sheet_model import Cell, Column, Edits, Index, SheetModel
from dosefind_gui.ui.widgets.text import error_line
from dosefind_gui.wording import counted

_Key, _Trigger = QKeySequence.StandardKey, QAbstractItemView.EditTrigger
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class _Delegate(QStyledItemDelegate):
    def displayText(self, value: Any, _: Any) -> str:
        return f" {value} "  # so that a number does not run into the text in the next column

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if not (isinstance(editor, QLineEdit) and editor.isModified()):  # a refresh must not wipe out typing
            super().setEditorData(editor, index)


class Grid(QTableView):
    """A table to read and copy."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.cells = SheetModel(self)
        self.setModel(self.cells)
        self.setItemDelegate(_Delegate(self))
        self.setAccessibleName(name)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.horizontalHeader().setHighlightSections(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._show_menu)
        self.menu = QMenu(self)
        self.menu.addAction("Copy", self.copy)
        self.menu.addAction("Copy the whole table", self.copy_all)
        self._widths: list[int] = []
        self._following = False
        self.verticalScrollBar().rangeChanged.connect(self._follow)
        self.verticalScrollBar().actionTriggered.connect(self._stop_following)
        self.selectionModel().currentChanged.connect(self._stop_following)

    def load(self, columns: Sequence[Column], rows: Sequence[Sequence[Cell | str]]) -> None:
        cells = [[cell if isinstance(cell, Cell) else Cell(cell) for cell in row] for row in rows]
        if cells != self.cells.rows or list(columns) != self.cells.columns:
            current = self.currentIndex()
            place = min(current.row(), len(cells) - 1), min(current.column(), len(columns) - 1)
            self.cells.load(columns, cells)
            if min(place) >= 0 and not self.currentIndex().isValid():
                self.setCurrentIndex(self.cells.index(*place))
            self._measure()

    def fit_rows(self, most: int) -> None:
        """Be as tall as the rows need, up to `most` of them."""
        rows = min(len(self.cells.rows), most) * self.verticalHeader().defaultSectionSize()
        self.setFixedHeight(rows + self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth())

    def show_last_row(self) -> None:
        """And keep it in view while the layout around the table settles, until the user scrolls."""
        self._following = True
        self.scrollToBottom()

    def select_cell(self, row: int, column: int) -> None:
        """And no other, even while Ctrl is still down from a paste."""
        self.selectionModel().setCurrentIndex(
            self.cells.index(row, column), QItemSelectionModel.SelectionFlag.ClearAndSelect
        )

    def selected_rows(self) -> list[int]:
        return sorted({index.row() for index in self.selectedIndexes()})

    def copy(self) -> None:
        rows, columns = self.selected_rows(), sorted({index.column() for index in self.selectedIndexes()})
        block = ([self.cells.cell(row, column).value for column in columns] for row in rows)
        QApplication.clipboard().setText(format_rows(block, "\t"))

    def copy_all(self) -> None:
        block = [[column.title for column in self.cells.columns], *([c.value for c in row] for row in self.cells.rows)]
        QApplication.clipboard().setText(format_rows(block, "\t"))

    def minimumSizeHint(self) -> QSize:
        return QSize(200, 5 * self.verticalHeader().defaultSectionSize())

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(_Key.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_columns()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._measure()

    def _follow(self, _: int, end: int) -> None:
        if self._following:
            self.verticalScrollBar().setValue(end)

    def _stop_following(self) -> None:
        self._following = False

    def _measure(self) -> None:
        """Qt's own sizing would ask the model for every cell, which is slow in Python."""
        normal, font = self.fontMetrics(), self.font()
        font.setBold(True)
        bold = QFontMetrics(font)
        self.verticalHeader().setDefaultSectionSize(normal.height() + 8)
        self._widths, padding = [], 10 + 2 * bold.horizontalAdvance(" ")
        for index, spec in enumerate(self.cells.columns):
            longest = sorted({row[index] for row in self.cells.rows}, key=lambda cell: -len(cell.text))[:4]
            needs = [(bold if cell.bold else normal).horizontalAdvance(cell.text) for cell in longest]
            most = normal.averageCharWidth() * (12 if spec.stretch else 45)
            self._widths.append(max(normal.horizontalAdvance(spec.title), min(max(needs, default=0), most)) + padding)
        self._fit_columns()

    def _fit_columns(self) -> None:
        columns = self.cells.columns
        growing = [index for index, spec in enumerate(columns) if spec.stretch] or range(len(columns))
        spare = max(0, self.viewport().width() - sum(self._widths))
        for index, width in enumerate(self._widths[: len(columns)]):
            self.setColumnWidth(index, width + (spare // len(growing) if index in growing else 0))

    def _show_menu(self, position: QPoint) -> None:
        self.menu.popup(self.viewport().mapToGlobal(position))


class _EditableGrid(Grid):
    paste_asked = Signal()
    delete_asked = Signal()
    escaped = Signal()

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.setEditTriggers(_Trigger.DoubleClicked | _Trigger.EditKeyPressed | _Trigger.AnyKeyPressed)
        self.menu.addAction("Paste", self.paste_asked.emit)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(_Key.Paste):
            self.paste_asked.emit()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.delete_asked.emit()
        elif event.key() == Qt.Key.Key_Escape:
            self.escaped.emit()
        elif event.key() in _ENTER and self.state() != QAbstractItemView.State.EditingState:
            self._step_down()
        else:
            super().keyPressEvent(event)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, hint)
        refused = (self.currentIndex().row(), self.currentIndex().column()) in self.cells.held
        if hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache and not refused:  # Enter
            self._step_down()

    def _step_down(self) -> None:
        self.setCurrentIndex(self.moveCursor(QAbstractItemView.CursorAction.MoveDown, Qt.KeyboardModifier.NoModifier))


class Sheet(QWidget):
    """`write` turns typed cells into one change. `paste_table` may claim pasted text that has its own header."""

    def __init__(
        self,
        session: Session,
        name: str,
        write: Callable[[Study, Edits], Change],
        paste_table: Callable[[Study, str], Change | None] = lambda study, text: None,
    ) -> None:
        super().__init__()
        self._session, self._write, self._paste_table = session, write, paste_table
        self.grid, self.error = _EditableGrid(name), error_line()
        self.setLayout(column(self.grid, self.error, spacing=4))
        self.setFocusProxy(self.grid)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.grid.cells.typed.connect(lambda row, column, text: self._enter({(row, column): text}))
        self.grid.paste_asked.connect(self._paste)
        self.grid.delete_asked.connect(self._blank_selection)
        self.grid.escaped.connect(self.drop_unsaved)
        self.grid.cells.modelReset.connect(lambda: self.error.say(""))
        session.opened.connect(self.drop_unsaved)
        session.opened.connect(self.grid.selectionModel().clear)

    def drop_unsaved(self) -> None:
        self._hold({}, "")

    def make(self, change: Callable[[], Change | dict[str, Change]]) -> None:
        """For the buttons beside the table: their errors show under it too."""
        try:
            self.error.say("")
            propose(self, self._session, change())
        except DosefindError as error:
            self.error.say(str(error))

    def _enter(self, edits: Edits) -> None:
        """Refused cells are tried again with the new ones, which may be what they were waiting for."""
        cells = self.grid.cells
        held = {place: text for place, text in cells.held.items() if place not in edits}
        edits = {(r, c): text.strip() for (r, c), text in edits.items() if text.strip() != cells.rows[r][c].value}
        problem = self._try(held | edits)
        if not problem:
            self._hold({}, "")
        elif held and edits and not self._try(edits):
            self._hold(held, problem)
        else:
            self._hold(held | edits, problem)

    def _try(self, edits: Edits) -> str:
        try:
            if edits:
                propose(self, self._session, self._write(self._session.study, edits))
        except DosefindError as error:
            return str(error)
        return ""

    def _hold(self, edits: Edits, problem: str) -> None:
        self.grid.cells.held = edits
        self.grid.cells.repaint()
        self.error.say(problem and f"{problem} Not saved: type again, or press Esc.")

    def _blank_selection(self) -> None:
        editable = [index for index in self.grid.selectedIndexes() if index.flags() & Qt.ItemFlag.ItemIsEditable]
        self._enter({(index.row(), index.column()): "" for index in editable})

    def _paste(self) -> None:
        text = QApplication.clipboard().text()
        try:
            if change := self._paste_table(self._session.study, text):
                propose(self, self._session, change)
            else:
                self._enter(self._placed(text))
        except DosefindError as error:
            self.error.say(f"Nothing was pasted. {error}")

    def _placed(self, text: str) -> Edits:
        cells, selected = self.grid.cells, [(index.row(), index.column()) for index in self.grid.selectedIndexes()]
        if not selected:
            raise InputError("Select the cell to paste into.")
        try:
            block = list(csv.reader(io.StringIO(text[: 1000 * MOST_ROWS], newline=""), delimiter="\t"))
        except csv.Error:
            raise InputError("The clipboard holds no table.") from None
        top, left = min(selected)
        edits = {(top + r, left + c): unguarded(one) for r, line in enumerate(block) for c, one in enumerate(line)}
        if len(edits) == 1:
            edits = dict.fromkeys(selected, edits[min(edits)])
        if any(row >= len(cells.rows) or column >= len(cells.columns) for row, column in edits):
            size = f"{counted(len(block), 'row')} by {counted(max(map(len, block)), 'column')}"
            raise InputError(f"A block of {size} does not fit from the selected cell.")
        return {place: one for place, one in edits.items() if cells.columns[place[1]].editable}
