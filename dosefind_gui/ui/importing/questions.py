"""The questions that a table raises."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QBoxLayout, QWidget

from dosefind_gui.importing.dialogue import Answers, Doubt
from dosefind_gui.ui.widgets.fields import ComboBox, LineEdit
from dosefind_gui.ui.widgets.layout import column
from dosefind_gui.ui.widgets.text import Text, tooltip

_MOST_OF_A_TOPIC = 150  # in view; more come as those are answered


class _Row(QWidget):
    def __init__(self, doubt: Doubt, answered: Callable[[str, str], None]) -> None:
        super().__init__()
        self.doubt, self.question = doubt, Text(doubt.question)
        self.box, self.edit = ComboBox(doubt.question), LineEdit(doubt.question)
        self.box.setPlaceholderText("Choose…")
        self.box.offer(list(doubt.options.values()), -1)
        self.box.activated.connect(lambda index: answered(doubt.key, list(doubt.options)[index]))
        self.edit.editingFinished.connect(
            lambda: answered(doubt.key, self.edit.text().strip()) if self.edit.isModified() else None
        )
        self.input = self.box if doubt.options else self.edit
        self.setToolTip(tooltip(doubt.place))
        self.setLayout(column(self.question, self.input, spacing=2))

    def show_answer(self, answer: str | None) -> None:
        self.question.say(self.doubt.question, "warning" if answer is None else "muted")
        if self.doubt.options:
            self.box.setCurrentIndex([None, *self.doubt.options].index(answer) - 1)
        elif answer is not None:
            self.edit.setText(answer)
        self.show()


class Questions(QWidget):
    """Rows are kept from one reading to the next, so that nothing moves while it is being answered."""

    answered = Signal(str, str)

    def __init__(self) -> None:
        super().__init__()
        self.rows: dict[str, _Row] = {}
        self.first_open: _Row | None = None
        self._topics: dict[str, QBoxLayout] = {}
        self._layout = column(spacing=10)
        self.setLayout(column(self._layout, None))

    def show_answers(self, answers: Answers) -> None:
        shown, topics = set(), dict[str, list[Doubt]]()
        for doubt in (*answers.open, *(answers.doubts[key] for key in answers.taken)):
            topics.setdefault(doubt.topic, []).append(doubt)
        for topic, doubts in topics.items():
            waiting = [doubt for doubt in doubts if doubt.key not in answers.taken]
            for doubt in [*self._for_all(topic, waiting), *doubts[:_MOST_OF_A_TOPIC]]:
                self._row_for(doubt).show_answer(answers.taken.get(doubt.key))
                shown.add(doubt.key)
        for key in self.rows.keys() - shown:
            self.rows[key].hide()
        self.first_open = self.rows[answers.open[0].key] if answers.open else None
        inputs = [one.input for one in self.findChildren(_Row) if not one.isHidden()]
        for first, second in pairwise(inputs):
            self.setTabOrder(first, second)

    def _for_all(self, topic: str, waiting: Sequence[Doubt]) -> list[Doubt]:
        options = waiting[0].options if len(waiting) > 2 else {}
        shared = {code: words for code, words in options.items() if all(code in one.options for one in waiting)}
        return [Doubt(topic, "One answer for all that are still open below:", shared)] if shared else []

    def _row_for(self, doubt: Doubt) -> _Row:
        if doubt.topic not in self._topics:
            self._topics[doubt.topic] = column(spacing=10)
            self._layout.addLayout(self._topics[doubt.topic])
        old = self.rows.get(doubt.key)
        if old is None or old.doubt.options != doubt.options:
            if old:
                old.hide()
                old.deleteLater()
            self.rows[doubt.key] = _Row(doubt, self.answered.emit)
            self._topics[doubt.topic].addWidget(self.rows[doubt.key])
        return self.rows[doubt.key]
