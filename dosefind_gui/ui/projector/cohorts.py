"""The screen on which a cohort is shown, voted on, and given its likely dose."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from dosefind_gui.design.doses import Doses
from dosefind_gui.elicitation.answers import CohortAnswer, HypotheticalCohort
from dosefind_gui.study.elicitation_edits import add_starter_set, change_cohort, set_answer, set_own_dose
from dosefind_gui.study.study import Study
from dosefind_gui.support.wording import format_number, rounded
from dosefind_gui.ui.projector.screen import ANSWER_KEYS, Screen
from dosefind_gui.ui.projector.votes import Tally
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.widgets.decision_picker import decision_for_key
from dosefind_gui.ui.widgets.layout import column, row
from dosefind_gui.ui.widgets.patient_cards import PatientCards, cards_of
from dosefind_gui.ui.widgets.text import Text

_DIGITS = "1234567890"
_OTHER_KEYS = "jklmnopqstuvwxyzcfhi,.;/-=[]'\\"  # all that mean nothing else
_QUESTION = "Were this the trial's first cohort, what would you do next?"


def dose_keys(doses: Doses) -> dict[str, float]:
    """Return the doses by key. They get letters where a digit could be mistaken for another dose's amount."""
    by_digit = dict(zip(_DIGITS + _OTHER_KEYS, doses.values, strict=False))
    if any(by_digit.get(format_number(dose), dose) != dose for dose in doses.values):
        return dict(zip(_OTHER_KEYS + _DIGITS, doses.values, strict=False))
    return by_digit


class CohortScreen(Screen):
    """The physicians answer in turn, with a key each. With none named, the group answers as one."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.index = 0
        self.shows_burdens = False
        self._absent: set[str] = set()
        self._overrules: int | None = None  # the cohort whose vote the group is about to overrule

        self.mean = Text(tone="muted", size=1.2, wrap=False)
        self.cards = PatientCards(growth=1.6)
        self.question = Text(size=1.2, bold=True)
        self.tally = Tally()
        self.turns = Text(size=1.1)
        self.doses = Text()
        top = row(self.title, self.mean)
        top.setStretch(0, 1)
        self.setLayout(column(top, self.cards, self.question, self.tally, self.turns, self.doses, self.keys, spacing=6))

    def obstacle(self, study: Study) -> str:
        return "" if study.elicitation.cohorts else "There are no cohorts yet. Press S for a starter set."

    def refresh(self, study: Study) -> None:
        cohorts = study.elicitation.cohorts
        physicians = study.elicitation.physicians
        self.index = min(self.index, len(cohorts) - 1)
        cohort = cohorts[self.index]
        weights = study.elicitation.complete_weights if self.shows_burdens else None
        place = f"{self.index + 1} of {len(cohorts)}"
        self.title.setText(
            f"Cohort {place}" if cohort.label == str(self.index + 1) else f"Cohort {cohort.label} ({place})"
        )
        self.mean.say(f"Mean burden {format_number(rounded(cohort.mean_burden(weights)))}" if weights else "")
        self.cards.show_cards(cards_of(study, cohort.patients, weights))
        is_voting = self._is_voting(cohort)
        self.tally.show_votes(None if is_voting else cohort, physicians)
        if is_voting:
            self._show_voting(cohort)
        else:
            self._show_dosing(study, cohort)

    def handle(self, event: QKeyEvent) -> bool:
        study = self.session.study
        letter = event.text().lower()
        if not study.elicitation.cohorts:
            if letter == "s":
                change = add_starter_set(study)
                self.session.commit(change.action, change.study)
            return letter == "s"
        cohort = study.elicitation.cohorts[self.index]
        doses = dose_keys(study.require_doses())
        overrules = self._overrules == self.index
        self._overrules = None
        if answer := decision_for_key(event):
            self._vote(study, cohort, answer, overrules)
        elif letter == "g" and not self._is_voting(cohort):
            self._overrules = self.index
        elif letter == "a":
            self._absent.clear()
        elif letter in doses and not self._is_voting(cohort):
            self._give_dose(study, cohort, doses[letter])
        elif event.key() == Qt.Key.Key_Backspace:
            self._take_back(study, cohort)
        elif letter == " ":
            self._pass_over(study, cohort)
        elif letter == "b":
            self.shows_burdens = not self.shows_burdens
        else:
            return False
        return True

    def _is_voting(self, cohort: HypotheticalCohort) -> bool:
        if not cohort.answers:
            return cohort.agreed is None
        return self._next(cohort.answers) is not None and cohort.agreed is None

    def _next(self, given: Sequence[object]) -> int | None:
        """Return the first physician who is present and has not answered."""
        names = self.session.study.elicitation.physicians
        return next(
            (index for index, name in enumerate(names) if given[index] is None and name not in self._absent), None
        )

    def _turns(self, given: Sequence[object], shown: Callable[[Any], str]) -> str:
        parts = []
        for index, name in enumerate(self.session.study.elicitation.physicians):
            if given[index] is not None:
                parts.append(f"{name} {shown(given[index])}")
            elif index == self._next(given):
                parts.append(f"▶ {name}")
            else:
                parts.append(f"({name}, away)" if name in self._absent else name)
        return "     ".join(part.replace(" ", "\u00a0") for part in parts)

    def _show_voting(self, cohort: HypotheticalCohort) -> None:
        self.question.say(_QUESTION, "text")
        self.turns.setText(self._turns(cohort.answers, lambda _: "✓") or " ")
        self.doses.setText(" ")
        self._name_keys(ANSWER_KEYS, "Space: not here" if cohort.answers else "")

    def _show_dosing(self, study: Study, cohort: HypotheticalCohort) -> None:
        doses = study.require_doses()
        needs_doses = self._next(cohort.likely_doses) is not None if cohort.answers else cohort.dose is None
        needs_doses &= not cohort.is_unresolved and self._overrules != self.index  # one question at a time
        if self._overrules == self.index:
            self.question.say("What does the group agree on, in place of the vote?", "warning")
        elif cohort.is_unresolved:
            self.question.say("The vote is split. What does the group agree on?", "warning")
        elif needs_doses:
            self.question.say("Which dose would most likely give these outcomes?", "text")
        else:
            likely = f" The likely dose is {doses.label(cohort.dose)}." if cohort.dose is not None else ""
            self.question.say(
                f"The answer is to {cohort.decision}.{likely}" if cohort.decision else "Nobody has answered.", "text"
            )
        turns = self._turns(cohort.likely_doses, (lambda _: "✓") if needs_doses else doses.label)
        self.turns.setText(turns if turns and not cohort.is_unresolved else " ")
        choices = (f"[{key.upper()}]\u00a0{format_number(dose)}" for key, dose in dose_keys(doses).items())
        self.doses.setText(f"{'    '.join(choices)}  {doses.unit}" if needs_doses else " ")
        first = "A key in brackets gives the dose" if needs_doses else "Enter goes on"
        group = "G, then E, R or D" if cohort.answers and cohort.decision else "E, R or D"
        self._name_keys(first, f"{group}: the group's answer")

    def _name_keys(self, *keys: str) -> None:
        back = ["A: all are back"] if self._absent else []
        self.keys.setText("  ·  ".join(filter(None, [*keys, *back, "Backspace takes back", "B burdens"])))

    def _vote(self, study: Study, cohort: HypotheticalCohort, answer: CohortAnswer, overrules: bool) -> None:
        """A key too many must not overrule a majority, so that takes G first."""
        voter = self._next(cohort.answers) if self._is_voting(cohort) else None
        if voter is None and cohort.answers and cohort.decision and not overrules:
            return
        if voter is None:
            self.session.commit(
                f"Record the group's answer to cohort {cohort.label}", change_cohort(study, self.index, agreed=answer)
            )
        else:
            action = f"Record the answer of {study.elicitation.physicians[voter]} to cohort {cohort.label}"
            self.session.commit(action, set_answer(study, self.index, voter, answer))

    def _give_dose(self, study: Study, cohort: HypotheticalCohort, dose: float) -> None:
        action = f"Record a likely dose for cohort {cohort.label}"
        if not cohort.answers:
            self.session.commit(action, change_cohort(study, self.index, dose=dose))
        elif (physician := self._next(cohort.likely_doses)) is not None:
            self.session.commit(action, set_own_dose(study, self.index, physician, dose))

    def _pass_over(self, study: Study, cohort: HypotheticalCohort) -> None:
        """The physician whose turn it is stays away for the next cohorts too."""
        turn = self._next(cohort.answers if self._is_voting(cohort) else cohort.likely_doses)
        if turn is not None:
            self._absent.add(study.elicitation.physicians[turn])

    def _take_back(self, study: Study, cohort: HypotheticalCohort) -> None:
        """Take back the last of: the doses, the group's answer, and the votes."""
        dosed = [index for index, dose in enumerate(cohort.likely_doses) if dose is not None]
        voted = [index for index, answer in enumerate(cohort.answers) if answer]
        if dosed:
            study = set_own_dose(study, self.index, dosed[-1], None)
        elif cohort.dose is not None and not cohort.answers:
            study = change_cohort(study, self.index, dose=None)
        elif cohort.agreed:
            study = change_cohort(study, self.index, agreed=None)
        elif voted:
            study = set_answer(study, self.index, voted[-1], None)
        else:
            self._absent.clear()
        self.session.commit(f"Take back an answer to cohort {cohort.label}", study)
