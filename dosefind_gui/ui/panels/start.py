"""The start page: a new study, a recent one, or an example."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QPushButton, QWidget

from dosefind_gui.storage.examples import EXAMPLES
from dosefind_gui.ui.files import Files
from dosefind_gui.ui.preferences import Preferences
from dosefind_gui.ui.widgets.layout import button, clear, column, holder, row, scrolling
from dosefind_gui.ui.widgets.text import Card, Text, heading, hint, tooltip, without_mnemonics


class StartPage(QWidget):
    def __init__(self, files: Files, preferences: Preferences) -> None:
        super().__init__()
        self._files, self._preferences = files, preferences
        self.new_button = button("New study…", files.new, "primary")
        self.example_buttons = [button(one.name, partial(files.open_example, one), "link") for one in EXAMPLES]
        self.recent_buttons: list[QPushButton] = []
        self._recent = column(spacing=2)
        examples = [
            column(row(link, None), hint(example.description), spacing=0)
            for link, example in zip(self.example_buttons, EXAMPLES, strict=True)
        ]
        recent_card, example_card = Card(), Card()
        recent_card.setLayout(column(heading("Recent studies"), self._recent, None, margin=16))
        example_card.setLayout(
            column(heading("Examples"), *examples, None, hint("Each opens as your own copy."), margin=16)
        )
        cards = row(spacing=16)
        cards.addWidget(recent_card, 1)
        cards.addWidget(example_card, 1)
        content = holder(
            column(
                Text("Dosefind", size=2.6, bold=True),
                Text("Phase I dose finding that uses every type and grade of toxicity.", "muted", 1.2),
                row(self.new_button, button("Open a study or design…", files.browse), None),
                cards,
                spacing=16,
            )
        )
        content.setMaximumWidth(980)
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
