"""Logging a cohort."""

from contextlib import suppress
from datetime import date

from PySide6.QtWidgets import QWidget

from dosefind_gui.conduct.confirmed import ConfirmedDecision, DoseDecision
from dosefind_gui.conduct.recommendation import Recommendation
from dosefind_gui.study.adoption import is_adopted
from dosefind_gui.study.decision_edits import confirm, is_overtaken, planned_dose
from dosefind_gui.study.notation import Cohort
from dosefind_gui.study.study import Study, next_label
from dosefind_gui.study.trial_edits import date_last_patients, extend_last_cohort, log_cohorts, patient_ids
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import capitalised, format_number, named, pluralize
from dosefind_gui.trial.patients import Status
from dosefind_gui.ui.jobs import Job
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.tasks import Advice
from dosefind_gui.ui.widgets.dose_input import DoseInput
from dosefind_gui.ui.widgets.fields import Input, RefusedError
from dosefind_gui.ui.widgets.layout import Flow, button, column, form, holder, row
from dosefind_gui.ui.widgets.outcome_entry import OutcomeEntry
from dosefind_gui.ui.widgets.text import Text, heading, without_mnemonics

_BLANK = ("",) * 5


class CohortEntry(QWidget):
    """The form for a cohort. Its dose follows the recommendation until another is typed, which needs a reason."""

    def __init__(self, session: Session, advice: Job[Advice]) -> None:
        super().__init__()
        self._session = session
        self._advice = advice
        self._waiting_on: Study | None = None  # Enter was pressed before this study's recommendation was final
        self._typed_under: float | None = None  # the dose on show when the outcomes were typed
        self._as_of: date | None = None
        self._drafts_are_imagined = False
        self._real_draft: tuple[str, ...] = _BLANK
        self.title = heading("")
        self.outcomes = OutcomeEntry(statuses=True)
        self.dose = DoseInput("Dose given")
        self.ids = Input("Patient IDs", "numbered for you")
        self.start = Input("Start of treatment", "one date, or one for each patient")
        self.reason = Input("Reason", "Why another dose than the one recommended?")
        self.skipping = Text(tone="warning")
        self._start_row = holder(form({"Started": self.start}))
        self._reason_row = holder(column(self.skipping, form({"Reason": self.reason}), spacing=4))
        self.log_button = button("", self._log, "primary")
        self.extend_button = button("", self._extend)
        self._inputs = (self.outcomes.input, self.dose, self.ids, self.reason, self.start)
        actions = Flow(across=8)
        actions.addWidget(self.log_button)
        actions.addWidget(self.extend_button)
        details = row(form({"Dose": self.dose}), form({"IDs": self.ids}), spacing=12)
        rows = (details, self._start_row, self._reason_row, actions, self.outcomes.readback)
        self.setLayout(column(self.title, self.outcomes, *rows, spacing=6))
        for field in self._inputs:
            field.edit.returnPressed.connect(self._log)
            field.edit.textEdited.connect(self._typed)
        session.opened.connect(self._forget)

    def refresh(self, study: Study) -> None:
        """Show the next cohort's number and dose, and log it if Enter was waiting for the recommendation."""
        what_if = self._session.what_if
        expected = self._expected()
        doses = study.require_doses()
        self._swap_drafts(what_if)
        label = next_label(patient.cohort for patient in study.patients)
        ended = bool(self._advice.result and planned_dose(study, self._advice.result.recommendation) is None)
        title = f"Cohort {label}"
        if ended:
            is_held = any(patient.unruled for patient in study.patients)
            title += ", though a ruling is awaited" if is_held else ", though the trial has ended"
        self.title.say(f"What if cohort {label} had…" if what_if else title, "what-if" if what_if else "text")
        self.log_button.setText("Add what-if cohort" if what_if else f"Log cohort {label}")
        if self.log_button.property("kind") != (kind := "" if ended else "primary"):
            self.log_button.setProperty("kind", kind)
            self.log_button.style().polish(self.log_button)
        self.extend_button.setVisible(bool(study.patients))
        if study.patients:
            last = study.patients[-1]
            self.extend_button.setText(without_mnemonics(f"Add to cohort {last.cohort} ({doses.label(last.dose)})"))
        self.outcomes.offer(doses, study.outcome, study.graded.weights() if is_adopted(study) else None)
        self.dose.offer(doses)
        if not self.dose.edit.isModified():
            is_certain = self._typed_under in (None, expected)
            self.dose.edit.setText(format_number(expected) if expected is not None and is_certain else "")
        self._start_row.setVisible(study.window is not None)
        if study.as_of != self._as_of:  # a complaint about the old date no longer holds
            self._as_of = study.as_of
            self.start.error.say("")
        if not self.start.edit.isModified():
            self.start.edit.setText(str(study.as_of or date.today()))
        self._show_reason()
        if self._waiting_on and (self._waiting_on != study or not self._is_unsettled()):
            waited_on = self._waiting_on
            self._waiting_on = None
            if waited_on == study:
                self._log()

    def _is_unsettled(self) -> bool:
        return self._advice.running and not (self._advice.result and self._advice.result.final)

    def _result(self) -> Recommendation | None:
        return self._advice.result.dependable if self._advice.result else None

    def _recommended(self) -> float | None:
        result = self._result()
        return result.next_dose if result else None

    def _expected(self) -> float | None:
        """Return the confirmed dose, or else the recommended.

        Where they have parted, only the user knows which it was.
        """
        standing = self._session.study.standing_decision
        result = self._result()
        if result is None or (standing and is_overtaken(standing, result)):
            return None
        return planned_dose(self._session.study, result)

    def _confirmed(self, dose: float) -> ConfirmedDecision | None:
        standing = self._session.study.standing_decision
        return standing if standing and standing.chosen == DoseDecision(dose) else None

    def _needs_reason(self, dose: float) -> bool:
        if self._session.what_if or self._is_unsettled() or self._confirmed(dose):
            return False
        return dose != self._recommended() or self._session.study.standing_decision is not None

    def _typed(self) -> None:
        self._typed_under = (self._typed_under or self._expected()) if self.outcomes.input.text() else None
        self._waiting_on = None
        self._show_reason()

    def _cohorts(self) -> list[Cohort]:
        return self.outcomes.edit.notation.read_cohorts(self.outcomes.input.text(), self._session.study.require_doses())

    def _show_reason(self) -> None:
        study = self._session.study
        dose = None
        doses = study.require_doses()
        with suppress(InputError):
            dose = doses.parse(self.dose.text())
        with suppress(InputError):
            first, *others = self._cohorts()
            dose = dose if first.dose is None else first.dose
            dose = None if others and not study.standing_decision else dose
        tried = [patient.dose for patient in study.patients if patient.status is not Status.NOT_EVALUABLE]
        skipped = sum(max(tried) < value < dose for value in doses.values) if tried and dose else 0
        self.skipping.say(f"This skips {pluralize(skipped, 'untried dose')}." if skipped else "")
        self._reason_row.setVisible((dose is not None and self._needs_reason(dose)) or bool(self.reason.text()))

    def _log(self) -> None:
        """Read the form, and save its cohorts. Whatever is wrong shows under its own field."""
        study = self._session.study
        doses = study.require_doses()
        with suppress(RefusedError):
            with self.outcomes.input.blamed():
                cohorts = self._cohorts()
            if self._is_unsettled():
                self._waiting_on = study
                return
            with self.dose.blamed():
                dose = doses.parse(self.dose.text()) if cohorts[0].dose is None else cohorts[0].dose
                cohorts[0] = cohorts[0]._replace(dose=dose)
            with self.ids.blamed():
                ids = patient_ids(study, self.ids.text(), sum(len(cohort.entries) for cohort in cohorts))
            # Several cohorts at once are a past that is being copied in, as an import is.
            is_past = len(cohorts) > 1
            with self.start.blamed():
                is_undated = is_past and study.window and not self.start.edit.isModified()
                require(not is_undated, "Several cohorts need their dates: give one for each patient.")
            with self.reason.blamed():
                if not is_past:
                    self._require_reason(dose)
            with self.outcomes.input.blamed():
                result = self._with_cohorts(ids, cohorts, dose)
            labels = dict.fromkeys(patient.cohort for patient in result.patients[-len(ids) :])
            at = "" if is_past else f" at {doses.label(dose)}"
            self._save(f"Log {named('cohort', labels)}: {pluralize(len(ids), 'patient')}{at}", result, len(ids))

    def _extend(self) -> None:
        study = self._session.study
        doses = study.require_doses()
        last = study.patients[-1]
        with suppress(RefusedError):
            entries = self.outcomes.entries()
            with self.dose.blamed():
                same = not self.dose.edit.isModified() or doses.parse(self.dose.text()) == last.dose
                require(same, f"Cohort {last.cohort} had {doses.label(last.dose)}. Another dose makes a new cohort.")
            with self.ids.blamed():
                ids = patient_ids(study, self.ids.text(), len(entries))
            with self.outcomes.input.blamed():
                result = extend_last_cohort(study, ids, entries)
            self._save(f"Add {named('patient', ids)} to cohort {last.cohort}", result, len(ids))

    def _save(self, action: str, study: Study, added: int) -> None:
        if study.window:
            with self.start.blamed():
                study = date_last_patients(study, added, self.start.text())
        with self.outcomes.input.blamed():
            self._session.commit(action, study, self.reason.text())
        self._fill(_BLANK)
        self.refresh(study)
        self.outcomes.setFocus()

    def _swap_drafts(self, what_if: bool) -> None:
        """Imagined outcomes must not be left in the form, one Enter away from the record."""
        if what_if and not self._drafts_are_imagined:
            self._real_draft = tuple(field.text() if field.edit.isModified() else "" for field in self._inputs)
        elif self._drafts_are_imagined and not what_if:
            self._fill(self._real_draft)
        if what_if != self._drafts_are_imagined:
            self._drafts_are_imagined = what_if
            self._waiting_on = None

    def _fill(self, texts: tuple[str, ...]) -> None:
        self._typed_under = None
        for field, text in zip(self._inputs, texts, strict=True):
            field.reset(text)
            field.edit.setModified(bool(text))

    def _forget(self) -> None:
        self._drafts_are_imagined = False
        self._waiting_on = None
        self._fill(_BLANK)

    def _require_reason(self, dose: float) -> None:
        if self.reason.text().strip() or not self._needs_reason(dose):
            return
        study = self._session.study
        doses = study.require_doses()
        recommended = self._recommended()
        if standing := study.standing_decision:
            said = f"Decision {len(study.decisions)} chose {standing.chosen.in_words(doses)}"
        elif recommended is None:
            said = "No dose is recommended"
        else:
            said = f"{capitalised(doses.label(recommended))} is recommended"
        raise InputError(f"{said}. Say why {doses.label(dose)} was given.")

    def _with_cohorts(self, ids: list[str], cohorts: list[Cohort], dose: float) -> Study:
        """Return the study with the cohorts logged. In a started trial, giving a dose also decides on it."""
        study = self._session.study
        recommended = self._recommended()
        reason = self.reason.text().strip()
        advice = self._result()
        if confirmed := self._confirmed(dose):
            recommended = None if confirmed.recommended.ends else confirmed.recommended.dose
            reason = reason or confirmed.reason
        elif study.decisions and advice and len(cohorts) == 1:
            study = confirm(study, self._session.record.entries[-1].id, advice, DoseDecision(dose), reason).study
        return log_cohorts(study, ids, cohorts, recommended, reason)
