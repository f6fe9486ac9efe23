"""Step 1: the outcome, a method that fits it, and the whole design in words."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QButtonGroup, QRadioButton

from dosefind_gui.conduct.rule_sentences import rule_sentences
from dosefind_gui.methods.contract import Template
from dosefind_gui.methods.registry import TEMPLATES
from dosefind_gui.study.method_edits import choose_method, outcome_kind, template_of, templates_for
from dosefind_gui.study.study import Study
from dosefind_gui.ui.dialogs import attempt, propose
from dosefind_gui.ui.panels.page import NextStepButton, Obstacle, Page, next_step
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.widgets.fields import ComboBox
from dosefind_gui.ui.widgets.layout import column, form, holder, side_by_side
from dosefind_gui.ui.widgets.method_table import MethodTable
from dosefind_gui.ui.widgets.outcome_choice import outcome_choice
from dosefind_gui.ui.widgets.text import Banner, Card, Text, heading, hint


class MethodPage(Page):
    """The methods that fit the outcome, beside the chosen design in words."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.outcome = outcome_choice(session)
        self._next_step = NextStepButton(session)
        self.banner = Banner(self._next_step, size=1.25)
        self.model = Text()
        self.rules = Text()
        self.options: dict[str, QRadioButton] = {}
        self._cards = column()
        group = QButtonGroup(self)
        for template in TEMPLATES:
            option = QRadioButton(template.method.title)
            card = Card()
            option.clicked.connect(partial(self._choose, template))
            group.addButton(option)
            card.setLayout(column(option, hint(template.when_to_use), margin=10, spacing=3))
            self.options[template.method.title] = option
            self._cards.addWidget(card)
        self.comparators = ComboBox("Standard designs")
        self.table = MethodTable()
        self._words = Card()
        self.comparators.setPlaceholderText("3+3, BOIN, BLRM and others…")
        self.comparators.activated.connect(lambda index: self._choose(_comparators(session.study)[index]))
        self._standard = holder(column(heading("Standard designs"), self.comparators, spacing=6))
        self._words.setLayout(
            column(heading("How it works"), self.model, self.table, heading("Rules"), self.rules, margin=14)
        )
        for text in (self.model, self.rules):
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        inputs = column(
            form({"Outcome": self.outcome}),
            heading("Methods that fit it"),
            self._cards,
            self._standard,
            None,
            spacing=10,
        )
        self.set_content(column(side_by_side(inputs, column(self.banner, self._words, None), 0.45)))

    def obstacle(self, study: Study) -> Obstacle | None:
        return None

    def refresh(self, study: Study) -> None:
        offered = [
            template.method.title for template in templates_for(outcome_kind(study)) if not template.is_comparator
        ]
        offered.append(study.method.title)
        self.comparators.offer([template.method.title for template in _comparators(study)], -1)
        self._standard.setVisible(bool(self.comparators.count()))
        for title, option in self.options.items():
            card = option.parentWidget()
            assert isinstance(card, Card)
            card.setVisible(title in offered)
            card.tone = "accent" if title == study.method.title else ""
            card.update()
        self.options[study.method.title].setChecked(True)
        step = next_step(study)
        self._next_step.lead_to(step)
        if step and step[1] == "Design":
            self._next_step.hide()
        self._words.setVisible(step is None)
        if step:
            self.banner.say("The design is not complete.", step[0], "muted")
            return
        design = study.design()
        self.banner.say(f"{study.method.title}.", study.method.aim(study.outcome))
        self.model.setText(" ".join(study.method.describe(design).details))
        self.table.show_design(design)
        self.table.grid.fit_rows(8)
        self.rules.setText(" ".join(rule_sentences(design)))

    def _choose(self, template: Template, *_: object) -> None:
        study = self.session.study
        self.redraw()  # the choice shows only once it is made
        if template is not template_of(study.method):
            attempt(self, lambda: propose(self, self.session, choose_method(study, outcome_kind(study), template)))


def _comparators(study: Study) -> list[Template]:
    return [template for template in TEMPLATES if template.is_comparator and outcome_kind(study) in template.outcomes]
