"""The Trial panel: the next dose on top, patients on the left, what supports the dose on the right."""

from dosefind_gui.conduct.sentences import NOT_CONVERGED, explanation, headline
from dosefind_gui.errors import InputError
from dosefind_gui.study.adoption import is_adopted
from dosefind_gui.study.study import Study
from dosefind_gui.ui import tasks
from dosefind_gui.ui.jobs import Job
from dosefind_gui.ui.panels.page import OutOfDateNotice, Page
from dosefind_gui.ui.panels.trial.entry import CohortEntry
from dosefind_gui.ui.panels.trial.patients import PatientTable, imagined_patients
from dosefind_gui.ui.panels.trial.results import Results
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.widgets.layout import button, column, side_by_side
from dosefind_gui.ui.widgets.text import Banner


class TrialPanel(Page):
    manual_page = "trial.md"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.advice = Job(self, tasks.advise)
        self.what_if_button = button("", self._toggle_what_if)
        self._elicit = button("Go to Elicitation", lambda: session.wants_page.emit("Prior"))
        self.banner, self.notice = Banner(self._elicit, self.what_if_button), OutOfDateNotice(session)
        self.entry, self.patients = CohortEntry(session, self.advice), PatientTable(session)
        self.results = Results(session, self.advice)
        self._unready = ""
        inputs = column(self.entry, self.patients)
        self.set_content(column(self.banner, self.notice, side_by_side(inputs, self.results, 0.43)))
        self.advice.changed.connect(self._show_advice)

    def take_focus(self) -> None:
        self.entry.outcomes.setFocus()

    def refresh(self, study: Study) -> None:
        try:
            design = study.design()
            design.method.check_ready(design.outcome)
        except InputError as error:
            self._unready = (
                error.cause if is_adopted(study) else "Elicit the weights, target and prior, then adopt them."
            )
            self.advice.cancel()
        else:
            self._unready = ""
            self.advice.request(design, study.patients)
        self.what_if_button.setText("Back to the real trial" if self.session.what_if else "What if…")
        self.what_if_button.setVisible(not self._unready)
        self._elicit.setVisible(bool(self._unready))
        self.notice.refresh(study)
        self.patients.refresh(study)
        self._show_advice()

    def _show_advice(self) -> None:
        if self.isVisible() and not self.obstacle(self.session.study):
            self.banner.say(*self._message())
            self.entry.refresh(self.session.study)
            self.results.refresh()

    def _message(self) -> tuple[str, str, str]:
        advice = self.advice.result
        if self._unready:
            return "No dose can be recommended yet.", self._unready, "warning"
        if self.advice.error:
            return "The fit failed, so there is no recommendation.", self.advice.error, "error"
        if advice is None:
            return "Working out the next dose…", "This takes a moment.", "what-if" if self.session.what_if else "muted"
        result = advice.recommendation
        if advice.final and not result.converged:
            return "There is no dependable recommendation.", NOT_CONVERGED, "error"
        sentence, why = headline(result), " ".join(explanation(result))
        if not advice.final:
            sentence, why = f"First estimate: {sentence}", "Still sampling. Wait for the final answer."
        if self.session.what_if:
            if not imagined_patients(self.session) and self.session.study == self.session.record.study:
                why = "Add or change patients to see what would happen. None of it enters the record."
            return f"What if, not the real trial: {sentence}", why, "what-if"
        stopped = result.next_dose is None and result.best_dose is None
        return (
            sentence,
            why,
            "muted" if not advice.final else "error" if stopped else "good" if result.stop else "accent",
        )

    def _toggle_what_if(self) -> None:
        self.session.set_what_if(not self.session.what_if)
        self.take_focus()
