"""A cohort's outcomes, by shorthand or by clicks, read back in plain words."""

import re

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QWidget

from dosefind_gui.design.outcomes import Graded, Weights, burden
from dosefind_gui.design.patients import Status
from dosefind_gui.errors import InputError
from dosefind_gui.study.shorthand import Entry, shorthand_for
from dosefind_gui.ui.widgets.fields import Input
from dosefind_gui.ui.widgets.layout import Flow, button, clear, column, holder, row
from dosefind_gui.ui.widgets.shorthand_edit import ShorthandEdit
from dosefind_gui.ui.widgets.text import Text, tooltip
from dosefind_gui.wording import plain, rounded

_NEXT = "next patient ›"


def describe_entry(outcome: Graded, entry: Entry) -> str:
    if entry.status is Status.EVALUATED:
        return outcome.describe(entry.levels)
    so_far = f", with {outcome.describe(entry.levels)}" if any(entry.levels) else ""
    return entry.status.capitalize() + so_far


class OutcomeEntry(QWidget):
    def __init__(self, statuses: bool) -> None:
        """With `statuses`, a patient may be pending or not evaluable."""
        super().__init__()
        self.edit = ShorthandEdit(statuses)
        self.input = Input("Outcomes", edit=self.edit)
        self.readback = Text()
        self.chips: dict[str, QPushButton] = {}
        self._weights: Weights | None = None
        self._flow = Flow()
        self.setLayout(column(self.input, self._flow, self.readback, spacing=6))
        self.setFocusProxy(self.edit)
        self.edit.textChanged.connect(self._read_back)

    def offer(self, outcome: Graded, weights: Weights | None) -> None:
        """Without weights, no burden is shown."""
        self._weights = weights
        old, self.edit.shorthand = self.edit.shorthand, shorthand_for(outcome)
        if self.edit.shorthand is not old:
            self.edit.setPlaceholderText(f"Such as: {self.edit.shorthand.example}")
            self._make_chips(outcome)
        self._read_back()

    def entries(self) -> list[Entry]:
        with self.input.blamed():
            return self.edit.shorthand.read(self.edit.text(), self.edit.statuses)

    def _make_chips(self, outcome: Graded) -> None:
        clear(self._flow)
        self.chips.clear()
        for toxicity, codes in zip(outcome.toxicities, self.edit.shorthand.codes, strict=True):
            chips = [self._chip(code, toxicity.describe(level)) for level, code in enumerate(codes, start=1)]
            name = self.fontMetrics().elidedText(toxicity.name, Qt.TextElideMode.ElideRight, 160)
            self._flow.addWidget(holder(row(Text(name, "muted", wrap=False), *chips, spacing=4)))
        words = self.edit.shorthand.words(self.edit.statuses)
        last = [*(self._chip(word, meaning) for word, meaning in words), self._chip(_NEXT, "Start the next patient")]
        self._flow.addWidget(holder(row(*last, spacing=4)))

    def _chip(self, code: str, meaning: str) -> QPushButton:
        chip = self.chips[code] = button(code, lambda: self._click(code), "chip")
        chip.setToolTip(tooltip(meaning))
        chip.setAccessibleName(meaning)
        chip.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        return chip

    def _click(self, code: str) -> None:
        """A level joins the current patient, in place of another of its toxicity. A word is a patient of its own."""
        done, _, current = self.edit.text().rpartition(",")
        patients, tokens = [done] if done else [], [token for token in re.split(r"\s*\+\s*", current.strip()) if token]
        words = dict(self.edit.shorthand.words(self.edit.statuses))
        if code == _NEXT or code in words or any(token in words for token in tokens):
            patients += ["+".join(tokens)] if tokens else []
            tokens = []
        if code != _NEXT:
            rivals = next((codes for codes in self.edit.shorthand.codes if code in codes), [])
            tokens = [*(token for token in tokens if token.capitalize() not in rivals), code]
        self.edit.selectAll()
        self.edit.insert(", ".join([*patients, "+".join(tokens)]))
        self.edit.setFocus()

    def _read_back(self) -> None:
        lines, shorthand = [], self.edit.shorthand
        for number, part in enumerate(re.split("[,;]", self.edit.text()) if self.edit.text().strip() else (), 1):
            try:
                (entry,) = shorthand.read(part, self.edit.statuses)
            except InputError:
                lines.append(f"{number}.  …")
                continue
            line = f"{number}.  {describe_entry(shorthand.outcome, entry)}"
            if self._weights and entry.status is Status.EVALUATED:
                line += f"  (burden {plain(rounded(burden(self._weights, entry.levels), 4))})"
            lines.append(line)
        self.readback.say("\n".join(lines))
