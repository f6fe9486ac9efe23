"""The steps of a design, as tabs."""

from PySide6.QtWidgets import QTabWidget

from dosefind_gui.methods.abilities import Bayesian
from dosefind_gui.study.study import Study
from dosefind_gui.support.wording import pluralize
from dosefind_gui.ui.panels.design.check_up import CheckUpStrip
from dosefind_gui.ui.panels.design.method import MethodPage
from dosefind_gui.ui.panels.design.prior import GuessesPage
from dosefind_gui.ui.panels.design.rules import RulesPage
from dosefind_gui.ui.panels.design.target import AimPage
from dosefind_gui.ui.panels.page import Obstacle, OutOfDateNotice, Page
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.widgets.layout import column
from dosefind_gui.ui.widgets.text import Banner


class DesignPanel(Page):
    """A tab for each step that the method has."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.method = MethodPage(session)
        self.target = AimPage(session)
        self.prior = GuessesPage(session)
        self.rules = RulesPage(session)
        self.pages: dict[str, Page] = {
            "Method": self.method,
            "Target": self.target,
            "Prior": self.prior,
            "Rules": self.rules,
        }
        self.tabs = QTabWidget()
        for name, page in self.pages.items():
            page.setContentsMargins(0, 10, 0, 0)
            self.tabs.addTab(page, name)
        self.notice = OutOfDateNotice(session)
        self.cautions = Banner(size=1)
        self.check_up = CheckUpStrip(session)
        self.set_content(column(self.tabs, self.cautions, self.notice, self.check_up))
        session.opened.connect(lambda: self.tabs.setCurrentIndex(0))

    def obstacle(self, study: Study) -> Obstacle | None:
        return None

    def manual_page(self) -> str:
        return (
            "design.md"
            if self.tabs.currentWidget() in (self.method, self.rules)
            else self.session.study.method.traits.manual_page
        )

    def refresh(self, study: Study) -> None:
        hidden: list[Page] = []
        if study.method.traits.elicited_with_cohorts:
            hidden = [self.target, self.prior]
        elif not isinstance(study.method, Bayesian):
            hidden = [self.prior]
        number = 0
        for index, (name, page) in enumerate(self.pages.items()):
            if page not in hidden:
                number += 1
            title = f"{name} and first cohort" if page is self.rules else name
            self.tabs.setTabVisible(index, page not in hidden)
            self.tabs.setTabText(index, title if page in hidden else f"&{number}  {title}")
        saved = self.session.history.study  # a notice that came and went during a drag would move the plot
        self.notice.refresh(saved)
        self.check_up.refresh(saved)
        cautions = list(saved.cautions())
        if saved.patients:
            patients = pluralize(len(saved.patients), "patient")
            cautions.append(f"The trial has {patients}: any change here can change its next dose.")
        self.cautions.say("\n".join(cautions), tone="warning")
