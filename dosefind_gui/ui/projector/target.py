"""The screen that shows the target, and the repairs of any conflict."""

from PySide6.QtGui import QKeyEvent

from dosefind_gui.charts.elicitation import ordering_figure
from dosefind_gui.elicitation.target import order_cohorts
from dosefind_gui.study.adoption import proposed_target
from dosefind_gui.study.physicians import own_ordering
from dosefind_gui.study.study import Study
from dosefind_gui.study.weight_repairs import target_verdict
from dosefind_gui.support.wording import fixed
from dosefind_gui.ui.plots.view import Plot
from dosefind_gui.ui.projector.screen import Screen
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.widgets.layout import column
from dosefind_gui.ui.widgets.repairs import Repairs
from dosefind_gui.ui.widgets.text import Text


class TargetScreen(Screen):
    """The target, each physician's own, and the cohorts in order of burden."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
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
        self.own.say(own and f"By each physician's own answers and weights: {own}.")
        self.repairs.refresh(study, ordering)
        self.plot.draw(ordering_figure(ordering, proposed_target(study)))
        aim = "The trial will look for the dose whose patients have this burden on average."
        self.keys.setText("A number takes that change of weights" if ordering.conflicts else aim)

    def handle(self, event: QKeyEvent) -> bool:
        if event.text() not in ("1", "2", "3"):
            return False
        self.repairs.choose(int(event.text()) - 1)
        return True
