"""The screen for what is still open: a split vote, or two answers that conflict."""

from PySide6.QtGui import QKeyEvent

from dosefind_gui.elicitation.answers import CohortAnswer
from dosefind_gui.elicitation.target import order_cohorts
from dosefind_gui.study.elicitation_edits import change_cohort
from dosefind_gui.study.study import Study
from dosefind_gui.support.wording import named
from dosefind_gui.ui.projector.screen import ANSWER_KEYS, Screen
from dosefind_gui.ui.projector.votes import Tally
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.widgets.decision_picker import decision_for_key, decision_text
from dosefind_gui.ui.widgets.layout import column, holder, row
from dosefind_gui.ui.widgets.patient_cards import PatientCards, cards_of
from dosefind_gui.ui.widgets.text import Text


def open_questions(study: Study) -> list[tuple[int, ...]]:
    """Return the index of each cohort whose vote is split, and then those of each pair that conflicts."""
    cohorts = study.elicitation.cohorts
    places = {cohort.label: index for index, cohort in enumerate(cohorts)}
    weights = study.elicitation.complete_weights
    conflicts = order_cohorts(cohorts, weights).conflicts if weights else ()
    splits = [(index,) for index, cohort in enumerate(cohorts) if cohort.is_unresolved]
    return [*splits, *((places[conflict.milder.label], places[conflict.harsher.label]) for conflict in conflicts)]


class QuestionsScreen(Screen):
    """One open question at a time, answered again on the spot. Of a pair, the left is answered first."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._passed = 0
        self._answers: list[CohortAnswer] = []
        self._asked: tuple[int, ...] = ()
        self.detail = Text()
        self.headings = [Text(size=1.2, bold=True) for _ in range(2)]
        self.cards = [PatientCards(growth=1.4) for _ in range(2)]
        self.sides = [holder(column(heading, cards)) for heading, cards in zip(self.headings, self.cards, strict=True)]
        self.tally = Tally()
        pair = row(*self.sides, spacing=28)
        for index in range(2):
            pair.setStretch(index, 1)
        layout = column(self.title, self.detail, pair, self.tally, self.keys)
        layout.setStretchFactor(pair, 1)
        self.setLayout(layout)

    def obstacle(self, study: Study) -> str:
        return super().obstacle(study) or (
            "" if open_questions(study) else "No vote is split, and no answers conflict."
        )

    def refresh(self, study: Study) -> None:
        questions = open_questions(study)
        number = self._passed % len(questions)
        if questions[number] != self._asked:
            self._asked = questions[number]
            self._answers = []
        cohorts = [study.elicitation.cohorts[index] for index in self._asked]
        is_a_pair = len(cohorts) == 2
        lead = "These two answers pull against each other" if is_a_pair else "This vote is split"
        self.title.setText(f"{lead} ({number + 1} of {len(questions)})")
        self.detail.say(
            "By your weights the left cohort is at least as toxic as the right, but it got the bolder answer."
            if is_a_pair
            else "What does the group agree on? Until then, the cohort does not count toward the target."
        )
        self.sides[1].setVisible(is_a_pair)
        for side, cohort in enumerate(cohorts):
            is_next = is_a_pair and side == len(self._answers)
            answer = self._answers[side] if side < len(self._answers) else cohort.decision
            said = f": {'now' if side < len(self._answers) else 'you said'} {decision_text(answer)}" if answer else ""
            self.headings[side].say(
                f"{'▶ ' if is_next else ''}Cohort {cohort.label}{said}", "accent" if is_next else "text"
            )
            self.cards[side].show_cards(cards_of(study, cohort.patients))
        self.tally.setVisible(not is_a_pair)
        self.tally.show_votes(cohorts[0], study.elicitation.physicians)
        order = "The left, then the right: " if is_a_pair else ""
        leave = "N" if len(questions) > 1 else "Enter"
        self.keys.setText(
            f"{order}{ANSWER_KEYS}  ·  {leave}: leave it for now  ·  To change a weight instead, go on to the target"
        )

    def handle(self, event: QKeyEvent) -> bool:
        study = self.session.study
        answer = decision_for_key(event)
        if self.obstacle(study) or not (answer or event.text().lower() == "n"):
            return False
        if answer is None:
            self._passed += 1
            return True
        self._answers.append(answer)
        if len(self._answers) == len(self._asked):
            asked = self._asked
            for index, agreed in zip(asked, self._answers, strict=True):
                study = change_cohort(study, index, agreed=agreed)
            self._answers = []
            self._passed += asked in open_questions(study)  # they stand by both answers
            labels = (study.elicitation.cohorts[index].label for index in asked)
            self.session.commit(f"Record the group's answer to {named('cohort', labels)}", study)
        return True
