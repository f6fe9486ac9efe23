"""The CRM's four curves beside one another."""

from dataclasses import replace

import numpy as np

from dosefind_gui.methods.dlt_models.crm.curves import CURVE_TITLES, Shape
from dosefind_gui.support.figure import PROBABILITY_TICKS, Axis, CaptionedFigure, Figure, Series, Stroke, series_colour
from dosefind_gui.support.wording import format_number


def shapes_figure(shape: Shape) -> CaptionedFigure:
    """Return the curves at a = 1: against c + x for the two that have an intercept c, and otherwise against x."""
    x = np.linspace(-6, 6, 121)
    lines = []
    strokes: list[Stroke] = ["dotted", "dashed", "solid", "solid"]
    for index, (curve, title) in enumerate(CURVE_TITLES.items()):
        drawn = replace(shape, curve=curve, intercept=0.0)
        at = np.linspace(0.001, 0.999, 21) if curve == "power" else x
        name = (
            f"{title} (mean {format_number(shape.mean)}, sd {format_number(shape.sd)})"
            if curve == "normal-cdf"
            else title
        )
        width = 3.5 if curve == "normal-cdf" else 1.5
        lines.append(Series(name, at, drawn.rates(drawn.gains_at(at)), series_colour(3 - index), strokes[index], width))
    figure = Figure(
        Axis("x, plus the intercept if the curve has one"), Axis("DLT rate", PROBABILITY_TICKS, (0, 1)), lines
    )
    caption = (
        "Each curve at a = 1. A larger mean moves the normal-CDF curve to the right, and a larger sd flattens it. "
        "With a skeleton, every curve starts through the same rates; the shape then sets how data move them."
    )
    return CaptionedFigure(figure, caption)
