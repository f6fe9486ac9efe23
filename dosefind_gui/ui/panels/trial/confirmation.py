"""Starting the trial, and confirming a dose decision."""

from PySide6.QtWidgets import QWidget

from dosefind_gui.conduct.recommendation import Recommendation
from dosefind_gui.study.decision_edits import confirm, possible_rulings
from dosefind_gui.ui.dialogs import Question, attempt
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.widgets.fields import ComboBox

_STARTING = (
    "Starting locks the design. From then on an amendment or a corrected outcome needs a reason, "
    "and each dose decision is recorded."
)
_RECORDING = "The record keeps the data, the design, the recommendation and your choice."


class Confirmation(Question):
    def __init__(self, parent: QWidget, session: Session, result: Recommendation) -> None:
        study, rulings, choice = session.study, possible_rulings(result), ComboBox("The decision")
        title = f"Confirm decision {len(study.decisions) + 1}" if study.decisions else "Start the trial"
        text = _RECORDING if study.decisions else f"{_STARTING} {_RECORDING}"
        super().__init__(parent, title, text, "Confirm" if study.decisions else "Start the trial", choice)
        self.choice = choice
        choice.offer(list(rulings))
        choice.currentIndexChanged.connect(lambda index: self.need_reason(index > 0))
        self.reason.setPlaceholderText("Why not as recommended?")

        def save() -> None:
            reason = self.reason.text() if choice.currentIndex() else ""
            change = confirm(study, session.record.entries[-1].id, result, rulings[choice.currentText()], reason)
            session.commit(change.action, change.study)

        self.accepted.connect(lambda: attempt(parent, save))
