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
    """A line, markers or a band, or several of them. With no name it stays out of the legend; `tips` show on hover."""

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
    """An axis. Without `limits` it spans the data, from 0 if `from_zero`."""

    label: str
    ticks: Sequence[tuple[float, str]] | None = None
    limits: tuple[float, float] | None = None
    from_zero: bool = False

    def span(self, data: Sequence[Numbers]) -> tuple[float, float]:
        """Return the lowest and highest value to show, with a margin."""
        values = np.concatenate([np.empty(0), *data])
        if self.from_zero:
            values = np.append(values, 0.0)
        low, high = self.limits or ((values.min(), values.max()) if len(values) else (0.0, 1.0))
        if self.from_zero and low == high == 0:
            high = 1.0
        margin = 0.04 * (high - low) or 0.5 * abs(high) or 0.5
        return float(low - margin), float(high + margin)


@dataclass(frozen=True)
class Figure:
    """A plot, which the window and the reports each draw in their own way."""

    x: Axis
    y: Axis
    series: Sequence[Series] = field(default_factory=tuple)
    rules: Sequence[Rule] = ()
    handles: Sequence[tuple[float, float]] = ()  # points that can be dragged

    def heights(self) -> list[Numbers]:
        """Return all that the y axis has to span."""
        parts = [part for series in self.series for part in (series.y, *(series.band or ()))]
        return [*parts, [rule.y for rule in self.rules]]


@dataclass(frozen=True)
class CaptionedFigure:
    """A figure, with the sentences that say how to read it."""

    figure: Figure
    caption: str = ""


PROBABILITY_TICKS = [(step / 5, f"{20 * step}%") for step in range(6)]


def series_colour(index: int) -> str:
    """Return the name of the colour for a figure's n-th series."""
    return f"series-{index % 8}"


def counting_ticks(labels: Sequence[str], most: int = 20) -> list[tuple[float, str]]:
    """Return ticks at 1, 2, 3 and so on, thinned so that they fit."""
    ticks = [(float(x), label) for x, label in enumerate(labels, start=1)]
    step = math.ceil(len(labels) / most) or 1
    return ticks[::step]
