"""What can be done when the cohorts give no prior."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QWidget

from dosefind_gui.design.outcomes import Levels
from dosefind_gui.elicitation.obstacles import curing_cohort, prior_obstacles
from dosefind_gui.study.elicitation_edits import add_starter_set
from dosefind_gui.study.study import Change, Study
from dosefind_gui.ui.dialogs import attempt, propose
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.widgets.layout import button, column, row
from dosefind_gui.ui.widgets.patient_cards import PatientCards, cards_of
from dosefind_gui.ui.widgets.text import heading, hint


class Cures(QWidget):
    """The cohort to ask about, or the step to go back to, and the offer to borrow."""

    def __init__(self, session: Session, ask_about: Callable[[Sequence[Levels]], None]) -> None:
        super().__init__()
        self._session = session
        self._cohort: tuple[Levels, ...] = ()
        self.title = heading("")
        self.cards = PatientCards()
        self.ask_button = button("Ask about this cohort", lambda: ask_about(self._cohort), "primary")
        self.doses_button = button("Go to the cohorts", lambda: session.wants_page.emit("Cohorts"), "primary")
        self.starter_button = button("Add a starter set", lambda: attempt(self, self._add_starter_set), "primary")
        self.borrow_button = button("Borrow from the other toxicities", lambda: attempt(self, self._borrow))
        self._borrowing = hint("Borrowing gives it their mean slope and uncertainty. The record says so.")
        buttons = row(self.ask_button, self.doses_button, self.starter_button, self.borrow_button, None)
        self.setLayout(column(self.title, buttons, self._borrowing, self.cards))

    def refresh(self, study: Study) -> None:
        """Offer what fits the cause."""
        obstacles = prior_obstacles(study.graded, study.elicitation.cohorts)
        at_fault = {obstacle.toxicity for obstacle in obstacles}
        needs_doses = any(obstacle.needs_doses for obstacle in obstacles)
        is_askable = bool(at_fault) and None not in at_fault and not needs_doses
        can_borrow = bool(at_fault) and None not in at_fault and len(at_fault) < len(study.graded.toxicities)
        self._cohort = curing_cohort(study.graded, obstacles, study.conduct.cohort_size) if is_askable else ()
        self.cards.show_cards(cards_of(study, self._cohort))
        title = (
            "This cohort would cure it, if its likely dose is a low one." if is_askable else "More cohorts are needed."
        )
        self.title.setText("Some cohorts still need their likely dose." if needs_doses else title)
        self.ask_button.setVisible(is_askable)
        self.doses_button.setVisible(needs_doses)
        self.starter_button.setVisible(not is_askable and not needs_doses)
        self.borrow_button.setVisible(can_borrow and not study.elicitation.borrows)
        self._borrowing.setVisible(can_borrow and not study.elicitation.borrows)

    def _add_starter_set(self) -> None:
        propose(self, self._session, add_starter_set(self._session.study))

    def _borrow(self) -> None:
        borrowing = self._session.study.with_elicitation(borrows=True)
        propose(self, self._session, Change("Borrow slopes from the other toxicities", borrowing))
