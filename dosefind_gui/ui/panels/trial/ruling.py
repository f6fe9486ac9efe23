"""The team's ruling on a death, or on a toxicity that the study does not list."""

from contextlib import suppress

from PySide6.QtWidgets import QWidget

from dosefind_gui.study.notation import Entry
from dosefind_gui.study.study import Study
from dosefind_gui.study.trial_edits import rule_on
from dosefind_gui.support.records import require
from dosefind_gui.ui.dialogs import MessageDialog
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.widgets.fields import RefusedError
from dosefind_gui.ui.widgets.outcome_entry import OutcomeEntry

_ADVICE = (
    "What does the patient's outcome count as? Give every level that counts, with the one that the team has given "
    "to this event, or “not evaluable”."
)


class RulingDialog(MessageDialog):
    """A question for the outcome of the first patient who awaits a ruling, and for the team's reason."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        study = session.study
        index = next(index for index, patient in enumerate(study.patients) if patient.unruled)
        patient = study.patients[index]
        outcome = OutcomeEntry(statuses=True, is_a_ruling=True)
        advice = _ADVICE
        if patient.has_had_something(study.outcome):
            advice += f" Already recorded: {study.outcome.describe(patient.value(study.outcome))}."
        title = f"Patient {patient.id}: {patient.unruled}"
        super().__init__(parent, title, advice, "Record the ruling", outcome, outcome.readback)
        self._session = session
        self._index = index
        self.outcome = outcome
        outcome.offer(study.require_doses(), study.outcome, None)
        outcome.edit.setPlaceholderText("The outcome, as the team has ruled")
        self.reason.setPlaceholderText("Why? The team's reason goes into the history.")
        self.need_reason(True)
        outcome.setFocus()

    def accept(self) -> None:
        """Save the ruling, and stay open if it cannot be saved."""
        study = self._session.study
        with suppress(RefusedError):
            entries = self.outcome.entries()
            with self.outcome.input.blamed():
                require(len(entries) == 1, "This is one patient, but it reads as several.")
                require(not entries[0].unruled, "Give the outcome that it counts as.")
                require(
                    not _is_milder(study, self._index, entries[0]), "That leaves out a level that is already recorded."
                )
                ruled = rule_on(study, self._index, entries[0], self.reason.text().strip())
                self._session.commit(f"Rule on patient {study.patients[self._index].id}", ruled, self.reason.text())
            super().accept()


def _is_milder(study: Study, index: int, entry: Entry) -> bool:
    """A ruling adds to what is known. To take a level away is a correction, which is made in the table."""
    outcome = study.outcome
    recorded, ruled = outcome.array([study.patients[index].value(outcome), entry.value])
    return bool(recorded.any() and (ruled < recorded).any())
