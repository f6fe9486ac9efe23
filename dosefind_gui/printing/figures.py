"""A figure as marks."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from dosefind_gui.printing.fonts import printable, width_of
from dosefind_gui.printing.marks import Area, Group, Mark, Point, Polyline, TextStyle, Words, box, rule
from dosefind_gui.support.figure import Axis, Figure, Numbers, Series
from dosefind_gui.support.wording import format_number

_LABEL = TextStyle(8)
_TICK = TextStyle(7.5, colour="muted")
_POINTS_PER_PIXEL = 0.62
_SAMPLE = 16


def _ring(radii: Sequence[float], corners: int, turn: float = 0.0) -> list[Point]:
    angles = 2 * np.pi * (np.arange(corners) + turn) / corners
    return [
        (r * math.sin(angle), -r * math.cos(angle)) for r, angle in zip(list(radii) * corners, angles, strict=False)
    ]


_MARKERS = {
    "circle": _ring([0.5], 24),
    "square": _ring([0.64], 4, 0.5),
    "diamond": _ring([0.55], 4),
    "up": _ring([0.6], 3),
    "down": _ring([0.6], 3, 0.5),
    "star": _ring([0.6, 0.25], 10),
    "plus": _ring([0.65, 0.17], 8),
    "cross": _ring([0.17, 0.65], 8),
}


def figure_marks(figure: Figure, width: float, height: float) -> list[Mark]:
    """Return the axes, series and legend of a figure of this size, in points."""
    x_range = figure.x.span([series.x for series in figure.series])
    y_range = figure.y.span(figure.heights())
    x_ticks = _ticks(figure.x, *x_range)
    y_ticks = _ticks(figure.y, *y_range)
    rules = [Series(line.name, x_range, [line.y] * 2, line.colour, "dashed", 1.3) for line in figure.rules]
    label_room = _LABEL.leading if figure.y.label else 0
    left = 6 + label_room + max((width_of(text, _TICK) for _, text in y_ticks), default=0)
    legend, legend_height = _legend([series for series in (*figure.series, *rules) if series.name], width - left)
    right = width - 10
    top = 4
    bottom = max(height - legend_height - 28, 40)

    def place(xs: Numbers, ys: Numbers) -> list[Point]:
        across = left + (np.asarray(xs) - x_range[0]) / (x_range[1] - x_range[0]) * (right - left)
        down = bottom - (np.asarray(ys) - y_range[0]) / (y_range[1] - y_range[0]) * (bottom - top)
        return list(zip(across.tolist(), down.clip(-1e4, 1e4).tolist(), strict=True))

    marks: list[Mark] = []
    for value, text in y_ticks:
        ((_, y),) = place([0], [value])
        marks += [rule(left, right, y, "grid"), Words(left - 4, y, printable(text), _TICK, 1)]
    edge = -math.inf
    for value, text in x_ticks:
        ((x, _),) = place([value], [0])
        half = width_of(text, _TICK) / 2
        marks.append(Polyline([(x, bottom), (x, bottom + 2.5)], "muted"))
        if x - half >= edge + 3:
            marks.append(Words(min(x, width - half), bottom + 9, printable(text), _TICK, 0.5))
            edge = x + half
    drawn: list[Mark] = []
    for series in (*rules, *figure.series):
        if series.band is not None:
            outline = place(series.x, series.band[0]) + place(series.x, series.band[1])[::-1]
            drawn.append(Area(outline, series.colour, series.band_opacity))
        drawn += _series(series, place(series.x, series.y))
    if x_ticks:
        marks.append(rule(left, right, bottom, "muted"))
    return [
        *marks,
        Group(0, 0, drawn, (left, 0, width - left, bottom)),
        Words((left + right) / 2, bottom + 20, printable(figure.x.label), _LABEL, 0.5),
        Words(
            5, (top + bottom) / 2, printable(figure.y.label), _fitted(figure.y.label, bottom + 20), 0.5, upright=True
        ),
        Group(left, bottom + 28, legend),
    ]


def _fitted(label: str, room: float) -> TextStyle:
    return _LABEL._replace(size=_LABEL.size * min(1, room / max(width_of(label, _LABEL), 1)))


def _ticks(axis: Axis, low: float, high: float) -> Sequence[tuple[float, str]]:
    if axis.ticks is not None:
        return axis.ticks
    unit = 10 ** math.floor(math.log10((high - low) / 7))
    step = next(unit * size for size in (1, 2, 5, 10) if (high - low) / (unit * size) <= 7)
    return [(n * step, format_number(n * step)) for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _series(series: Series, points: list[Point]) -> Iterator[Mark]:
    if series.stroke:
        runs = [points[n : n + 2] for n in range(0, len(points), 2)] if series.in_pairs else [points]
        yield from (Polyline(run, series.colour, series.width * _POINTS_PER_PIXEL, series.stroke) for run in runs)
    yield from (_marker(series, *point, series.marker_size) for point in points if series.marker)


def _marker(series: Series, x: float, y: float, pixels: float) -> Mark:
    size = (pixels + 1.5) * _POINTS_PER_PIXEL
    outline = [(x + size * across, y + size * down) for across, down in _MARKERS[series.marker or "circle"]]
    return Polyline([*outline, *outline[:2]], series.colour, 0.9) if series.hollow else Area(outline, series.colour)


def _legend(entries: Sequence[Series], width: float) -> tuple[list[Mark], float]:
    marks: list[Mark] = []
    x = 0.0
    y = _LABEL.leading / 2
    for series in entries:
        needed = _SAMPLE + 3 + width_of(series.name, _LABEL)
        if x and x + needed > width:
            x = 0.0
            y = y + _LABEL.leading
        if series.band is not None:
            marks.append(Area(box(x, y - 4, _SAMPLE, 8), series.colour, series.band_opacity))
        if series.stroke:
            marks.append(
                Polyline([(x, y), (x + _SAMPLE, y)], series.colour, series.width * _POINTS_PER_PIXEL, series.stroke)
            )
        if series.marker:
            marks.append(_marker(series, x + _SAMPLE / 2, y, min(series.marker_size, 11)))
        marks.append(Words(x + _SAMPLE + 3, y, printable(series.name), _LABEL))
        x += needed + 11
    height = y + _LABEL.leading / 2 if entries else 0.0
    return marks, height
