"""The screen on which the levels are weighed."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from dosefind_gui.study.adoption import proposed_target
from dosefind_gui.study.physicians import have_most_voted, with_median_weights
from dosefind_gui.study.study import Study
from dosefind_gui.support.wording import format_number
from dosefind_gui.ui.projector.screen import Screen
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.widgets.layout import column, row
from dosefind_gui.ui.widgets.text import Text
from dosefind_gui.ui.widgets.weight_effect import WeightEffectView
from dosefind_gui.ui.widgets.weight_scale import WeightScale


class WeightsScreen(Screen):
    """The shared scale, over the chosen level's meaning. Once there is a target, it and the check-up follow a drag."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.scale = WeightScale(session, turns_pages=True)
        self.target = Text(size=1.2, bold=True, wrap=False)
        self.meaning = Text(size=0.9)
        self.meaning.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.effect = WeightEffectView(session)
        self.title.setText("How bad is each level, if no toxicity is 0?")
        top = row(self.title, self.target)
        top.setStretch(0, 1)
        below = row(self.meaning, self.effect, spacing=16)
        below.setStretch(0, 2)
        below.setStretch(1, 3)
        self.setLayout(column(top, self.scale, below, self.keys, spacing=6))
        self.scale.pointed_at.connect(self.meaning.setText)

    def obstacle(self, study: Study) -> str:
        return ""

    def refresh(self, study: Study) -> None:
        target = proposed_target(study) if study.elicitation.complete_weights and have_most_voted(study) else None
        self.target.say("" if target is None else f"Target {format_number(target)}")
        self.meaning.setText(self.scale.in_words())
        self.meaning.setMinimumHeight(3 * self.meaning.fontMetrics().height())  # so that the scale holds still
        if target:
            self.effect.refresh(study)
        else:
            self.effect.hide()
        keys = "Drag a dot, or choose with ← → and move with ↑ ↓"
        if study.elicitation.own_weights:
            keys += "  ·  Ticks are each physician's weight  ·  M takes their medians"
        self.keys.setText(f"{keys}  ·  Bars are what the answers allow" if target else keys)

    def handle(self, event: QKeyEvent) -> bool:
        study = self.session.study
        if event.text().lower() != "m" or not study.elicitation.own_weights:
            return False
        self.session.commit("Take the physicians' medians as the weights", with_median_weights(study))
        return True

    def focus_widget(self) -> QWidget:
        return self.scale
