"""Hypothetical patients as cards, with their toxicities in words."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from dosefind_gui.design.outcomes import Levels, Weights, burden
from dosefind_gui.study.level_codes import grades_of
from dosefind_gui.study.study import Study
from dosefind_gui.support.wording import format_number, rounded
from dosefind_gui.ui.theme import colour

_WRAPPED = Qt.AlignmentFlag.AlignTop | Qt.TextFlag.TextWordWrap
_PIPS = 4
_PIP_COLOURS = ("series-5", "series-5", "series-4", "error")
_PADDING = 12
_GAP = 10
_SMALLEST = 6  # points


class Finding(NamedTuple):
    """A toxicity at a level. Its severity runs from 1 to 4, and is 0 for no toxicity."""

    words: str
    severity: int
    wording: str = ""


class PatientCard(NamedTuple):
    """A patient's heading and findings."""

    title: str
    findings: tuple[Finding, ...]


def cards_of(study: Study, patients: Sequence[Levels], weights: Weights | None = None) -> list[PatientCard]:
    """Return a card for each patient, with the worst finding first. With weights, its title has the burden."""
    cards = []
    for number, levels in enumerate(patients, start=1):
        findings = [_finding(study, j, level) for j, level in enumerate(levels) if level]
        findings.sort(key=lambda finding: -finding.severity)
        total = f"  ·  burden {format_number(rounded(burden(weights, levels), 4))}" if weights else ""
        cards.append(PatientCard(f"Patient {number}{total}", tuple(findings) or (Finding("No toxicity", 0),)))
    return cards


class PatientCards(QWidget):
    """The cards, in the largest type in which all of them fit. That is at most `growth` times the widget's own."""

    def __init__(self, growth: float = 1.2) -> None:
        super().__init__()
        self.cards: list[PatientCard] = []
        self._growth = growth
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumHeight(120)

    def show_cards(self, cards: list[PatientCard]) -> None:
        """Show these patients."""
        self.cards = cards
        self.setAccessibleName("; ".join(" and ".join(finding.words for finding in card.findings) for card in cards))
        self.update()

    def arrangement(self) -> tuple[float, list[QRectF]]:
        """Return the type's size and each card's place. The cards stand in as many columns as allows the largest."""
        size = self.font().pointSizeF() * self._growth
        while True:
            for columns in sorted({math.ceil(len(self.cards) / rows) for rows in range(1, 13)}, reverse=True):
                places = self._places(columns, size)
                if places and places[-1].bottom() <= self.height():
                    return size, places
            if size <= _SMALLEST:
                return size, self._places(min(len(self.cards), 4), size, force=True)
            size = max(size * 0.94, _SMALLEST)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.cards:
            return
        size, places = self.arrangement()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for card, place in zip(self.cards, places, strict=True):
                painter.setPen(colour("line"))
                painter.setBrush(colour("base"))
                painter.drawRoundedRect(place.adjusted(0.5, 0.5, -0.5, -0.5), 8, 8)
                self._lay_out(card, place.adjusted(_PADDING, _PADDING, -_PADDING, 0), size, painter)

    def _places(self, columns: int, size: float, force: bool = False) -> list[QRectF]:
        """Return no places if a word would not fit its card."""
        width = (self.width() - _GAP * (columns - 1)) / columns
        inside = QRectF(0, 0, width - 2 * _PADDING, 0)
        metrics = QFontMetricsF(self._font(size, bold=True))
        words = (word for card in self.cards for finding in card.findings for word in finding.words.split())
        if max(map(metrics.horizontalAdvance, words)) > inside.width() and not force:
            return []
        places = []
        top = 0.0
        for row in range(math.ceil(len(self.cards) / columns)):
            in_row = self.cards[row * columns : (row + 1) * columns]
            height = max(self._lay_out(card, inside, size) for card in in_row) + 2 * _PADDING
            places += [QRectF(column * (width + _GAP), top, width, height) for column in range(len(in_row))]
            top += height + _GAP
        return places

    def _lay_out(self, card: PatientCard, area: QRectF, size: float, painter: QPainter | None = None) -> float:
        """Return the height of a card's contents, and with a painter draw them."""
        y = area.top()

        def write(text: str, font: QFont, tone: str) -> float:
            room = QRectF(area.left(), y, area.width(), 10_000)
            if painter:
                painter.setFont(font)
                painter.setPen(colour(tone))
                painter.drawText(room, _WRAPPED, text)
            return QFontMetricsF(font).boundingRect(room, _WRAPPED, text).height()

        y += write(card.title, self._font(0.8 * size), "muted")
        pip = 0.6 * size
        for finding in card.findings:
            y += 0.7 * size
            if finding.severity:
                if painter:
                    _paint_pips(painter, QRectF(area.left(), y, 2.2 * pip, pip), finding.severity)
                y += 1.3 * pip
            y += write(
                finding.words.replace("grade ", "grade\u00a0"), self._font(size, bold=bool(finding.severity)), "text"
            )
            if finding.wording:
                y += write(finding.wording, self._font(0.72 * size), "muted")
        return y - area.top()

    def _font(self, size: float, bold: bool = False) -> QFont:
        font = QFont(self.font())
        font.setPointSizeF(size)
        font.setBold(bold)
        return font


def _finding(study: Study, j: int, level: int) -> Finding:
    toxicity = study.graded.toxicities[j]
    grade = grades_of(toxicity)[level - 1]
    severity = math.ceil(_PIPS * level / len(toxicity.levels)) if grade is None else min(max(grade, 1), _PIPS)
    return Finding(toxicity.describe(level), severity, study.elicitation.wording(j, level))


def _paint_pips(painter: QPainter, first: QRectF, severity: int) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    for number in range(_PIPS):
        painter.setBrush(colour(_PIP_COLOURS[severity - 1] if number < severity else "grid"))
        painter.drawRoundedRect(first.translated(number * (first.width() + 3), 0), 2, 2)
