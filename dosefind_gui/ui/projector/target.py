"""The screen that shows the target, and the repairs of any conflict."""

from collections.abc import Callable

from PySide6.QtGui import QKeyEvent

from dosefind_gui.charts.elicitation import ordering_figure
from dosefind_gui.design.outcomes import Graded, Weights
from dosefind_gui.elicitation.answers import Cohorts
from dosefind_gui.elicitation.target import order_cohorts
from dosefind_gui.study.adoption import proposed_target
from dosefind_gui.study.elicitation_edits import add_cohort
from dosefind_gui.study.physicians import own_ordering, spread_sentence
from dosefind_gui.study.study import Study
from dosefind_gui.study.weight_repairs import target_verdict
from dosefind_gui.support.wording import fixed
from dosefind_gui.ui import tasks
from dosefind_gui.ui.jobs import Job
from dosefind_gui.ui.plots.view import Plot
from dosefind_gui.ui.projector.screen import Screen
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.widgets.layout import column
from dosefind_gui.ui.widgets.repairs import Repairs
from dosefind_gui.ui.widgets.text import Text


class TargetScreen(Screen):
    """The target, each physician's own, and the cohorts in order of burden."""

    def __init__(self, session: Session, show_cohort: Callable[[int], None]) -> None:
        super().__init__(session)
        self._show_cohort = show_cohort
        self.suggestions = Job(self, tasks.suggest)
        self.detail = Text()
        self.own = Text()
        self.repairs = Repairs(session)
        self.plot = Plot("Cohorts in order of burden")
        self.plot.export_button.hide()
        self.plot.setMinimumHeight(120)
        self.setLayout(column(self.title, self.detail, self.own, self.repairs, self.plot, self.keys))

    def refresh(self, study: Study) -> None:
        ordering = order_cohorts(study.elicitation.cohorts, study.elicitation.complete_weights or ())
        headline, detail, _ = target_verdict(study, ordering)
        self.title.setText(headline)
        self.detail.say(detail)
        targets = {name: own_ordering(study, index).target for index, name in enumerate(study.elicitation.physicians)}
        own = ", ".join(
            f"{name} {fixed(target, ordering.scale)}" for name, target in targets.items() if target is not None
        )
        self.own.say(own and f"By each physician's own answers and weights: {own}. {spread_sentence(study)}".strip())
        self.suggestions.request(*_basis(study))
        self.repairs.refresh(study, ordering)
        self.plot.draw(ordering_figure(ordering, proposed_target(study)))
        aim = "The trial will look for the dose whose patients have this burden on average."
        first = "1, 2 or 3 takes a change of weights, if any is offered" if ordering.conflicts else aim
        ask = "N asks about a new cohort, where the answers say least"
        self.keys.setText(f"{first}  ·  {ask}" if proposed_target(study) else ask)
        if proposed_target(study) is None:
            self.detail.say(f"{detail} Press N for such a cohort.")

    def handle(self, event: QKeyEvent) -> bool:
        if event.text().lower() == "n" and not self.obstacle(self.session.study):
            self._ask_about_a_new_cohort()
            return True
        if event.text() not in ("1", "2", "3"):
            return False
        self.repairs.choose(int(event.text()) - 1)
        return True

    def _ask_about_a_new_cohort(self) -> None:
        study = self.session.study
        found = self.suggestions.result if self.suggestions.is_for(*_basis(study)) else None
        if found:
            self.session.commit("Add a suggested cohort", add_cohort(study, found[0].patients, None, None))
            self._show_cohort(len(study.elicitation.cohorts))


def _basis(study: Study) -> tuple[Graded, Weights, Cohorts, int]:
    elicitation = study.elicitation
    return study.graded, elicitation.complete_weights or (), elicitation.cohorts, study.conduct.cohort_size
