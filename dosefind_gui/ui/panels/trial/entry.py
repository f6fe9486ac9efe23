"""Logging a cohort."""

from contextlib import suppress

from PySide6.QtWidgets import QWidget

from dosefind_gui.conduct.recommendation import Recommendation
from dosefind_gui.design.base import require
from dosefind_gui.errors import InputError
from dosefind_gui.study.adoption import is_adopted
from dosefind_gui.study.study import Study, next_label
from dosefind_gui.study.trial_edits import extend_last_cohort, log_cohort, patient_ids
from dosefind_gui.ui.jobs import Job
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.tasks import Advice
from dosefind_gui.ui.widgets.dose_input import DoseInput
from dosefind_gui.ui.widgets.fields import Input, RefusedError
from dosefind_gui.ui.widgets.layout import Flow, button, column, form, holder, row
from dosefind_gui.ui.widgets.outcome_entry import OutcomeEntry
from dosefind_gui.ui.widgets.text import heading, without_mnemonics
from dosefind_gui.wording import counted, named, plain


class CohortEntry(QWidget):
    """The dose follows the recommendation until the user types another, which then needs a reason."""

    def __init__(self, session: Session, advice: Job[Advice]) -> None:
        super().__init__()
        self._session, self._advice = session, advice
        self._waiting_on: Study | None = None  # Enter was pressed before this study's recommendation was final
        self._drafts_are_imagined = False
        self._real_draft = ("", "", "", "")
        self.title, self.outcomes = heading(""), OutcomeEntry(statuses=True)
        self.dose, self.ids = DoseInput("Dose given"), Input("Patient IDs", "numbered for you")
        self.reason = Input("Reason", "Why another dose than the one recommended?")
        self._reason_row = holder(form({"Reason": self.reason}))
        self.log_button, self.extend_button = button("", self._log, "primary"), button("", self._extend)
        self._inputs = (self.outcomes.input, self.dose, self.ids, self.reason)
        actions = Flow(across=8)
        actions.addWidget(self.log_button)
        actions.addWidget(self.extend_button)
        details = row(form({"Dose": self.dose}), form({"IDs": self.ids}), spacing=12)
        self.setLayout(column(self.title, self.outcomes, details, self._reason_row, actions, spacing=6))
        for field in self._inputs:
            field.edit.returnPressed.connect(self._log)
            field.edit.textEdited.connect(self._typed)
        session.opened.connect(self._forget)

    def refresh(self, study: Study) -> None:
        what_if, recommended = self._session.what_if, self._recommended()
        self._swap_drafts(what_if)
        label = next_label(patient.cohort for patient in study.patients)
        self.title.say(
            f"What if cohort {label} had…" if what_if else f"Cohort {label}", "what-if" if what_if else "text"
        )
        self.log_button.setText("Add what-if cohort" if what_if else f"Log cohort {label}")
        self.extend_button.setVisible(bool(study.patients))
        if study.patients:
            last = study.patients[-1]
            at = study.require_doses().label(last.dose)
            self.extend_button.setText(without_mnemonics(f"Add to cohort {last.cohort} ({at})"))
        self.outcomes.offer(study.outcome, study.outcome.weights() if is_adopted(study) else None)
        self.dose.offer(study.require_doses())
        if not self.dose.edit.isModified():
            self.dose.edit.setText("" if recommended is None else plain(recommended))
        self._show_reason()
        if self._waiting_on and (self._waiting_on != study or not self._is_unsettled()):
            waited_on, self._waiting_on = self._waiting_on, None
            if waited_on == study:
                self._log()

    def _is_unsettled(self) -> bool:
        return self._advice.running and not (self._advice.result and self._advice.result.final)

    def _recommendation(self) -> Recommendation | None:
        advice = self._advice.result
        return advice.recommendation if advice and advice.final and advice.recommendation.converged else None

    def _recommended(self) -> float | None:
        return result.next_dose if (result := self._recommendation()) else None

    def _needs_reason(self, dose: float) -> bool:
        return not self._session.what_if and not self._is_unsettled() and dose != self._recommended()

    def _typed(self) -> None:
        self._waiting_on = None
        self._show_reason()

    def _show_reason(self) -> None:
        try:
            needed = self._needs_reason(self._session.study.require_doses().parse(self.dose.text()))
        except InputError:
            needed = False
        self._reason_row.setVisible(needed or bool(self.reason.text()))

    def _log(self) -> None:
        study = self._session.study
        doses, recommended = study.require_doses(), self._recommended()
        with suppress(RefusedError):
            entries = self.outcomes.entries()
            if self._is_unsettled():
                self._waiting_on = study
                return
            with self.dose.blamed():
                dose = doses.parse(self.dose.text())
            with self.ids.blamed():
                ids = patient_ids(study, self.ids.text(), len(entries))
            with self.reason.blamed():
                advised = "No dose is" if recommended is None else f"{doses.label(recommended)} is"
                explained = bool(self.reason.text().strip()) or not self._needs_reason(dose)
                require(explained, f"{advised} recommended. Say why {doses.label(dose)} was given.")
            with self.outcomes.input.blamed():
                result = log_cohort(study, ids, entries, dose, recommended, self.reason.text())
                size = counted(len(ids), "patient")
                self._save(f"Log cohort {result.patients[-1].cohort}: {size} at {doses.label(dose)}", result)

    def _extend(self) -> None:
        study = self._session.study
        doses, last = study.require_doses(), study.patients[-1]
        with suppress(RefusedError):
            entries = self.outcomes.entries()
            with self.dose.blamed():
                same = not self.dose.edit.isModified() or doses.parse(self.dose.text()) == last.dose
                require(same, f"Cohort {last.cohort} had {doses.label(last.dose)}. Another dose makes a new cohort.")
            with self.ids.blamed():
                ids = patient_ids(study, self.ids.text(), len(entries))
            with self.outcomes.input.blamed():
                self._save(
                    f"Add {named('patient', ids)} to cohort {last.cohort}", extend_last_cohort(study, ids, entries)
                )

    def _save(self, action: str, study: Study) -> None:
        self._session.commit(action, study)
        self._fill(("", "", "", ""))
        self.refresh(study)
        self.outcomes.setFocus()

    def _swap_drafts(self, what_if: bool) -> None:
        """Imagined outcomes must not be left in the form, one Enter away from the record."""
        if what_if and not self._drafts_are_imagined:
            dose = self.dose.text() if self.dose.edit.isModified() else ""
            self._real_draft = (self.outcomes.input.text(), dose, self.ids.text(), self.reason.text())
        elif self._drafts_are_imagined and not what_if:
            self._fill(self._real_draft)
        if what_if != self._drafts_are_imagined:
            self._drafts_are_imagined, self._waiting_on = what_if, None

    def _fill(self, texts: tuple[str, ...]) -> None:
        for field, text in zip(self._inputs, texts, strict=True):
            field.reset(text)
            field.edit.setModified(bool(text))

    def _forget(self) -> None:
        self._drafts_are_imagined, self._waiting_on = False, None
        self._fill(("", "", "", ""))
