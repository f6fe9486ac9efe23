"""The start page: a new study, a recent one, or an example."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtWidgets import QPushButton, QWidget

from dosefind_gui.importing.examples import EXAMPLES
from dosefind_gui.methods.registry import TEMPLATES
from dosefind_gui.ui.files import Files
from dosefind_gui.ui.preferences import Preferences
from dosefind_gui.ui.widgets.fields import ComboBox
from dosefind_gui.ui.widgets.layout import Part, button, clear, column, holder, row, scrolling
from dosefind_gui.ui.widgets.text import Card, Text, heading, hint, tooltip, without_mnemonics


class StartPage(QWidget):
    """What the window shows while no study is open."""

    wants_tutorial = Signal()

    def __init__(self, files: Files, preferences: Preferences) -> None:
        super().__init__()
        self._files = files
        self._preferences = preferences
        self.new_button = button("New study…", files.new, "primary")
        self.tutorial_button = button("Ten-minute tutorial", self.wants_tutorial.emit, "link")
        self.example_buttons = [
            button(example.name, partial(files.open_example, example), "link") for example in EXAMPLES
        ]
        self.recent_buttons: list[QPushButton] = []
        self._recent = column(spacing=2)
        examples = [
            column(row(link, None), hint(example.description), spacing=0)
            for link, example in zip(self.example_buttons, EXAMPLES, strict=True)
        ]
        offered = [template for template in TEMPLATES if not template.is_comparator]
        self.template_buttons = {
            template.method.title: button(template.method.title, partial(files.new, template), "link")
            for template in offered
        }
        templates = column(spacing=0)
        for template, link in zip(offered, self.template_buttons.values(), strict=True):
            link.setToolTip(tooltip(template.when_to_use))
            templates.addLayout(row(link, None))
        standard = [template for template in TEMPLATES if template.is_comparator]
        self.standard_designs = ComboBox("Standard designs")
        self.standard_designs.setPlaceholderText("3+3, BOIN, BLRM and other standard designs…")
        self.standard_designs.offer([template.method.title for template in standard], -1)
        self.standard_designs.activated.connect(lambda index: files.new(standard[index]))
        self.standard_designs.activated.connect(lambda: self.standard_designs.setCurrentIndex(-1))
        templates.addSpacing(6)
        templates.addWidget(self.standard_designs)
        left = column(spacing=16)
        cards = row(spacing=16)
        left.addWidget(_card(heading("Recent studies"), self._recent), 1)
        left.addWidget(_card(heading("New study from a template"), templates))
        cards.addLayout(left, 1)
        cards.addWidget(_card(heading("Examples, which open as your own copy"), *examples), 1)
        content = holder(
            column(
                Text("Dosefind", size=2.6, bold=True),
                Text("Phase I dose finding that uses every type and grade of toxicity.", "muted", 1.2),
                row(self.new_button, button("Open a study or design…", files.browse), self.tutorial_button, None),
                cards,
                spacing=16,
            )
        )
        content.setMaximumWidth(1080)
        centred = row(None, None)
        centred.insertWidget(1, content, 20)
        self.setLayout(column(scrolling(column(None, centred, None, None, margin=20))))

    def showEvent(self, event: QEvent) -> None:
        clear(self._recent)
        paths = [Path(name) for name in self._preferences.values.recent]
        self.recent_buttons = [
            button(self._short(path.stem), partial(self._files.open, path), "link") for path in paths
        ]
        for link, path in zip(self.recent_buttons, paths, strict=True):
            link.setToolTip(tooltip(str(path)))
            folder = Text(f"in {self._short(path.parent.name, 120)}", "muted", wrap=False)
            self._recent.addWidget(holder(row(link, folder, None)))
        if not paths:
            self._recent.addWidget(hint("None yet. Start a new study, or try an example."))
        self.new_button.setFocus()

    def _short(self, text: str, width: int = 280) -> str:
        return without_mnemonics(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, width))


def _card(*parts: Part) -> Card:
    card = Card()
    card.setLayout(column(*parts, None, margin=14, spacing=6))
    return card
