"""The steps of an elicitation, as tabs."""

from PySide6.QtWidgets import QTabWidget

from dosefind_gui.study.study import Study
from dosefind_gui.ui.panels.elicitation.ask_next import AskNextPage
from dosefind_gui.ui.panels.elicitation.cohorts import CohortsPage
from dosefind_gui.ui.panels.elicitation.physicians import PhysiciansPage
from dosefind_gui.ui.panels.elicitation.prior import PriorPage
from dosefind_gui.ui.panels.elicitation.target import TargetPage
from dosefind_gui.ui.panels.elicitation.weights import WeightsPage
from dosefind_gui.ui.panels.page import OutOfDateNotice, Page
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.widgets.layout import column


class ElicitationPanel(Page):
    """A tab for each step of a meeting."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.weights = WeightsPage(session)
        self.cohorts = CohortsPage(session)
        self.target = TargetPage(session)
        self.ask_next = AskNextPage(session, self.cohorts.ask_about)
        self.physicians = PhysiciansPage(session)
        self.prior = PriorPage(session)
        self.pages: dict[str, Page] = {
            "Weights": self.weights,
            "Cohorts": self.cohorts,
            "Target": self.target,
            "What to ask next": self.ask_next,
            "Physicians": self.physicians,
            "Prior": self.prior,
        }
        self.tabs = QTabWidget()
        for number, (name, page) in enumerate(self.pages.items(), start=1):
            page.setContentsMargins(0, 10, 0, 0)
            title = f"{name} and adoption" if page is self.prior else name
            self.tabs.addTab(page, f"&{number}  {title}")
        self.tabs.currentChanged.connect(self._turned)
        self.notice = OutOfDateNotice(session)
        self.set_content(column(self.tabs, self.notice))
        session.opened.connect(lambda: self.go_to("Weights"))

    def go_to(self, name: str) -> None:
        """Show the step of this name."""
        self.tabs.setCurrentWidget(self.pages[name])

    def take_focus(self) -> None:
        list(self.pages.values())[self.tabs.currentIndex()].take_focus()

    def manual_page(self) -> str:
        return "elicitation.md"

    def refresh(self, study: Study) -> None:
        # From the saved study: a notice that came and went during a drag would move the scale under the mouse.
        self.notice.refresh(self.session.history.study)
        if self.tabs.currentWidget() is self.prior:
            self.notice.hide()

    def _turned(self) -> None:
        self.redraw()
        if not self.tabs.tabBar().hasFocus():
            self.take_focus()
