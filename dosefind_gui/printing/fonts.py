"""Measuring and wrapping text."""

import re
from functools import lru_cache

from PySide6.QtGui import QFont, QFontDatabase, QFontMetricsF

from dosefind_gui.printing.marks import Type

EM = 100  # pixels: text is set this large and scaled down, so that its widths do not depend on the device

_UNPRINTABLE = re.compile("[\0-\t\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def font(bold: bool) -> QFont:
    made = QFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.GeneralFont).family())
    made.setPixelSize(EM)
    made.setBold(bold)
    made.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return made


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text)


def width_of(text: str, type: Type) -> float:
    return _advance(text, type.bold) * type.size / EM


def wrapped(text: str, type: Type, width: float) -> list[str]:
    """A word that is wider than a line is broken anywhere."""
    lines = []
    for paragraph in printable(text).split("\n"):
        line = ""
        for word in paragraph.split(" ") if width_of(paragraph, type) > width else [paragraph]:
            if line and width_of(f"{line} {word}", type) > width:
                lines.append(line)
                line = ""
            line = f"{line} {word}" if line else word
            while len(line) > 1 and width_of(line, type) > width:
                fitting = next(n for n in range(1, len(line)) if width_of(line[: n + 1], type) > width)
                lines.append(line[:fitting])
                line = line[fitting:]
        lines.append(line)
    return lines


@lru_cache(maxsize=20_000)
def _advance(text: str, bold: bool) -> float:
    return QFontMetricsF(font(bold)).horizontalAdvance(text)
