"""A figure as plain data. Colours are the theme's names."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Numbers = Sequence[float] | NDArray[np.float64]
Stroke = Literal["solid", "dashed", "dotted"]
Marker = Literal["circle", "square", "up", "down", "diamond", "cross", "star", "plus"]
MARKERS: tuple[Marker, ...] = ("circle", "square", "up", "diamond", "down", "plus", "star", "cross")


@dataclass(frozen=True)
class Series:
    """Any of a line, markers and a band. With no name it stays out of the legend; `tips` show on hover."""

    name: str
    x: Numbers
    y: Numbers
    colour: str
    stroke: Stroke | None = "solid"
    width: float = 2.0
    marker: Marker | None = None
    marker_size: float = 8
    hollow: bool = False
    band: tuple[Numbers, Numbers] | None = None
    band_opacity: float = 0.16
    tips: Sequence[str] = ()
    in_pairs: bool = False  # the line joins the first point to the second, the third to the fourth, and so on


@dataclass(frozen=True)
class Rule:
    """A horizontal line across the whole figure."""

    name: str
    y: float
    colour: str = "text"


@dataclass(frozen=True)
class Axis:
    """Without `limits` it spans the data, from 0 if `from_zero`."""

    label: str
    ticks: Sequence[tuple[float, str]] | None = None
    limits: tuple[float, float] | None = None
    from_zero: bool = False

    def span(self, data: Sequence[Numbers]) -> tuple[float, float]:
        """With a margin."""
        values = np.concatenate([np.asarray(part, dtype=float) for part in [*data, [0.0] * self.from_zero]])
        low, high = self.limits or ((values.min(), values.max()) if len(values) else (0.0, 1.0))
        high = 1.0 if self.from_zero and low == high == 0 else high
        margin = 0.04 * (high - low) or 0.5 * abs(high) or 0.5
        return float(low - margin), float(high + margin)


@dataclass(frozen=True)
class Figure:
    x: Axis
    y: Axis
    series: Sequence[Series] = field(default_factory=tuple)
    rules: Sequence[Rule] = ()
    handles: Sequence[tuple[float, float]] = ()  # points that can be dragged

    def heights(self) -> list[Numbers]:
        parts = [part for series in self.series for part in (series.y, *(series.band or ()))]
        return [*parts, [rule.y for rule in self.rules]]


@dataclass(frozen=True)
class CaptionedFigure:
    figure: Figure
    caption: str = ""


PROBABILITY_TICKS = [(step / 5, f"{20 * step}%") for step in range(6)]


def series_colour(index: int) -> str:
    return f"series-{index % 8}"


def counting_ticks(labels: Sequence[str], most: int = 20) -> list[tuple[float, str]]:
    """Ticks at 1, 2, 3..., thinned so that they fit."""
    return [(float(x), label) for x, label in enumerate(labels, start=1)][:: math.ceil(len(labels) / most) or 1]
