"""What is on a page, in points from its top left corner. Colours are the light theme's names."""

from collections.abc import Sequence
from typing import NamedTuple

Point = tuple[float, float]


class TextStyle(NamedTuple):
    """How text is set. Its size is in points."""

    size: float = 9.5
    bold: bool = False
    colour: str = "text"

    @property
    def leading(self) -> float:
        """The distance from one line to the next."""
        return 1.38 * self.size


class Words(NamedTuple):
    """Text on one line. `y` is the middle of the line, and `anchor` the share of the text that lies before `x`."""

    x: float
    y: float
    text: str
    style: TextStyle
    anchor: float = 0.0
    upright: bool = False  # read from the bottom up


class Polyline(NamedTuple):
    """A line through some points."""

    points: Sequence[Point]
    colour: str
    width: float = 0.5
    stroke: str = "solid"


class Area(NamedTuple):
    """A filled polygon."""

    points: Sequence[Point]
    colour: str
    opacity: float = 1.0


class Group(NamedTuple):
    """Marks that are moved by `x` and `y`, and cut off at `clip`, which is a left, top, width and height."""

    x: float
    y: float
    marks: Sequence["Mark"]
    clip: tuple[float, float, float, float] | None = None


Mark = Words | Polyline | Area | Group


def box(left: float, top: float, width: float, height: float) -> list[Point]:
    """Return the corners of a rectangle."""
    return [(left, top), (left + width, top), (left + width, top + height), (left, top + height)]


def rule(left: float, right: float, y: float, colour: str = "line", width: float = 0.5) -> Polyline:
    """Return a horizontal line."""
    return Polyline([(left, y), (right, y)], colour, width)
