"""One cohort in plain words and large type, in a window that can go on a second screen."""

import math

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QCheckBox, QDialog, QSizePolicy, QWidget

from dosefind_gui.design.outcomes import burden
from dosefind_gui.study.elicitation_edits import change_cohort, set_answer
from dosefind_gui.support.wording import format_number, rounded
from dosefind_gui.ui.dialogs import attempt
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.theme import colour
from dosefind_gui.ui.widgets.decision_picker import DecisionPicker, decision_for_key
from dosefind_gui.ui.widgets.fields import ComboBox
from dosefind_gui.ui.widgets.layout import button, column, row
from dosefind_gui.ui.widgets.text import Text

_FLAGS = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextWordWrap
_PAGES = {Qt.Key.Key_Right: 1, Qt.Key.Key_PageDown: 1, Qt.Key.Key_Left: -1, Qt.Key.Key_PageUp: -1}


class PatientCards(QWidget):
    """A strip per patient, in the largest type (up to `largest` points) in which all of them fit."""

    def __init__(self, largest: int) -> None:
        super().__init__()
        self.lines: list[tuple[str, str]] = []
        self._largest = largest
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumHeight(160)

    def show_lines(self, lines: list[tuple[str, str]]) -> None:
        """Show each patient's outcome in words, with a remark in the right margin."""
        self.lines = lines
        self.setAccessibleName("; ".join(words for words, _ in lines))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.lines:
            return
        pitch = min(self.height() / len(self.lines), 7 * self._largest)
        font = self.font()
        for size in range(self._largest, 6, -1):
            font.setPointSize(size)
            metrics = QFontMetricsF(font)
            left = metrics.horizontalAdvance("Patient 10") + 20
            right = max(metrics.horizontalAdvance(remark) for _, remark in self.lines) + 28
            room = QRectF(0, 0, max(self.width() - left - right, 50), 10_000)
            if all(metrics.boundingRect(room, _FLAGS, words).height() <= pitch - 10 for words, _ in self.lines):
                break
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(font)
            for index, (words, remark) in enumerate(self.lines):
                strip = QRectF(0.5, math.floor(index * pitch) + 0.5, self.width() - 1, math.floor(pitch) - 6)
                painter.setPen(colour("line"))
                painter.setBrush(colour("base"))
                painter.drawRoundedRect(strip, 7, 7)
                painter.setPen(colour("muted"))
                painter.drawText(strip.adjusted(14, 0, 0, 0), _FLAGS, f"Patient {index + 1}")
                painter.drawText(strip.adjusted(0, 0, -14, 0), _FLAGS | Qt.AlignmentFlag.AlignRight, remark)
                painter.setPen(colour("text"))
                painter.drawText(strip.adjusted(left, 0, -right, 0), _FLAGS, words)


class Projector(QDialog):
    """One cohort at a time, to be answered with a key."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Projector view – Dosefind")
        self._session = session
        self._index = 0
        self.title = Text(size=2.2, bold=True, wrap=False)
        self.mean = Text(tone="muted", size=1.8, wrap=False)
        self.cards = PatientCards(largest=22)
        self.decision = DecisionPicker()
        self.decision.setStyleSheet("QPushButton { font-size: 18pt; padding: 10px; }")
        self.dose = ComboBox("Likely dose")
        self.respondent = ComboBox("Who answers")
        self.dose.setStyleSheet("font-size: 16pt;")
        self.hide_burdens = QCheckBox("Hide burdens (B)")
        self.back = button("‹ Previous", lambda: self._turn(-1))
        self.onward = button("Next ›", lambda: self._turn(1))
        full_screen = button("Full screen (F11)", self._toggle_full_screen)
        for widget in (self.back, self.onward, full_screen, self.hide_burdens, *self.decision.buttons.values()):
            widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # the arrow keys turn pages
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._answers_of = Text("Answers of", "muted", wrap=False)
        self.setLayout(
            column(
                row(self.title, None, self.mean),
                self.cards,
                Text("Were this the trial's first cohort, what would you do with the next?", size=1.7),
                self.decision,
                row(Text("Which dose would most likely give these outcomes?", size=1.7, wrap=False), self.dose, None),
                row(self.back, self.onward, self._answers_of, self.respondent, None, self.hide_burdens, full_screen),
                margin=26,
                spacing=14,
            )
        )
        self.resize(parent.window().size())
        self.decision.picked.connect(lambda: attempt(self, self._save_decision))
        self.dose.activated.connect(lambda: attempt(self, self._save_dose))
        self.respondent.activated.connect(self._choose_respondent)
        self.hide_burdens.clicked.connect(session.hide_burdens)
        session.changed.connect(self._refresh)
        session.opened.connect(self.close)

    def show_cohort(self, index: int) -> None:
        """Bring the window up at this cohort."""
        self._index = index
        self.show()
        self.activateWindow()
        self.setFocus()
        self._refresh()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key in _PAGES:
            self._turn(_PAGES[key])
        elif decision := decision_for_key(event):
            self.decision.pick(decision)
        elif key == Qt.Key.Key_B:
            self._session.hide_burdens(not self._session.burdens_hidden)
        elif key == Qt.Key.Key_F11:
            self._toggle_full_screen()
        elif key == Qt.Key.Key_Escape:
            self.close()

    def _toggle_full_screen(self) -> None:
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)

    def _turn(self, step: int) -> None:
        self._index = max(self._index + step, 0)
        self._refresh()

    def _choose_respondent(self) -> None:
        self.setFocus()
        self._refresh()

    def _refresh(self) -> None:
        study = self._session.study
        cohorts = study.elicitation.cohorts
        physicians = study.elicitation.physicians
        if not self.isVisible() or not cohorts or self._session.what_if:
            self.close()
            return
        self._index = min(self._index, len(cohorts) - 1)
        cohort = cohorts[self._index]
        doses = study.require_doses()
        weights = None if self._session.burdens_hidden else study.elicitation.complete_weights
        self.title.setText(f"Hypothetical cohort {cohort.label}")
        self.mean.say(f"Mean burden {format_number(rounded(cohort.mean_burden(weights)))}" if weights else "")
        remarks = [
            f"burden {format_number(rounded(burden(weights, levels), 4))}" if weights else ""
            for levels in cohort.patients
        ]
        self.cards.show_lines(list(zip(map(study.graded.describe, cohort.patients), remarks, strict=True)))
        self.respondent.offer(["the group", *physicians])
        for widget in (self._answers_of, self.respondent):
            widget.setVisible(bool(physicians))
        answers = [cohort.agreed, *cohort.answers]
        self.decision.show_value(answers[self.respondent.currentIndex()])
        self.dose.offer(["Not given", *map(doses.label, doses.values)], (None, *doses.values).index(cohort.dose))
        self.hide_burdens.setChecked(self._session.burdens_hidden)
        self.back.setEnabled(self._index > 0)
        self.onward.setEnabled(self._index < len(cohorts) - 1)

    def _save_decision(self) -> None:
        study = self._session.study
        answer = self.decision.value
        who = self.respondent.currentIndex()
        result = (
            set_answer(study, self._index, who - 1, answer) if who else change_cohort(study, self._index, agreed=answer)
        )
        label = study.elicitation.cohorts[self._index].label
        self._session.commit(f"Record the answer of {self.respondent.currentText()} to cohort {label}", result)

    def _save_dose(self) -> None:
        study = self._session.study
        dose = (None, *study.require_doses().values)[self.dose.currentIndex()]
        label = study.elicitation.cohorts[self._index].label
        self._session.commit(f"Change the likely dose of cohort {label}", change_cohort(study, self._index, dose=dose))
        self.setFocus()
