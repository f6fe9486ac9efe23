"""What stands behind a level's dot on the scale: the range that the answers allow, and each physician's weight."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from dosefind_gui.elicitation.repair import allowed_ranges
from dosefind_gui.study.elicitation_edits import all_levels
from dosefind_gui.study.physicians import scaled_weights
from dosefind_gui.study.study import Study
from dosefind_gui.support.wording import format_number, rounded
from dosefind_gui.ui.theme import colour


class Marks(NamedTuple):
    """One level's allowed range, if the answers give one, and the physicians' weights on the shared scale."""

    allowed: tuple[float, float] | None
    own: dict[str, float]

    def in_words(self) -> list[str]:
        """Return a sentence on each that there is."""
        sentences = []
        if self.own:
            sentences.append(f"{', '.join(f'{name} {_short(weight)}' for name, weight in self.own.items())}.")
        if self.allowed:
            low, high = self.allowed
            upper = "up" if math.isinf(high) else f"to {_short(high)}"
            sentences.append(f"The answers allow from {_short(low)} {upper}.")
        return sentences


def marks_of(study: Study) -> dict[tuple[int, int], Marks]:
    """Return the marks of each (toxicity, level)."""
    elicitation = study.elicitation
    levels = all_levels(study)
    weights = elicitation.complete_weights
    has_an_order = weights and len({cohort.decision for cohort in elicitation.cohorts} - {None}) > 1
    ranges = allowed_ranges(elicitation.cohorts, weights) if weights and has_an_order else [None] * len(levels)
    marks = {}
    for level, allowed, own in zip(levels, ranges, scaled_weights(study).T, strict=True):
        given = {
            name: float(weight)
            for name, weight in zip(elicitation.physicians, own, strict=True)
            if not np.isnan(weight)
        }
        marks[level] = Marks(allowed, given)
    return marks


def paint_marks(
    painter: QPainter, marks: Marks, x: float, y_of: Callable[[float], float], tone: str, is_active: bool
) -> None:
    """Draw the range as a bar behind the dot, and the physicians' weights as ticks on a line to its left."""
    if marks.allowed:
        low, high = map(y_of, marks.allowed)
        painter.setPen(QPen(colour(tone), 1) if is_active else Qt.PenStyle.NoPen)
        painter.setBrush(colour(tone, 0.3 if is_active else 0.14))
        painter.drawRoundedRect(QRectF(x - 6, high + 0.5, 12, max(low - high - 1, 1)), 4, 4)
    heights = list(map(y_of, marks.own.values()))
    if heights:
        painter.setPen(QPen(colour("text" if is_active else tone), 1.6))
        painter.drawLine(QPointF(x - 14, min(heights)), QPointF(x - 14, max(heights)))
        for y in heights:
            painter.drawLine(QPointF(x - 18, y), QPointF(x - 10, y))


def _short(weight: float) -> str:
    return format_number(rounded(weight, 2))
