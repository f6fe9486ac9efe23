"""Figures against dose."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from dosefind_gui.design.doses import Doses
from dosefind_gui.design.scale import Scale
from dosefind_gui.methods.fit import CREDIBLE_MASS, Curve, PosteriorSummary
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.support.figure import (
    MARKERS,
    PROBABILITY_TICKS,
    Axis,
    CaptionedFigure,
    Figure,
    Rule,
    Series,
    Stroke,
    series_colour,
)
from dosefind_gui.support.wording import format_number, format_percent, join_words, percent, quoted

BAND = f"{CREDIBLE_MASS:.0%} band"


def dose_positions(doses: Doses) -> Floats:
    """Return where the doses lie on an axis: on a log scale if they would otherwise crowd at the low end."""
    values = np.array(doses.values, dtype=float)
    return np.log(values) if _on_log_scale(doses) else values


def dose_axis(doses: Doses) -> Axis:
    """Return an axis with a tick at each dose."""
    notes = ", ".join(filter(None, [doses.unit, "log scale" if _on_log_scale(doses) else ""]))
    positions = dose_positions(doses)
    ticks = list(zip(positions.tolist(), map(format_number, doses.values), strict=True))
    return Axis(f"Dose ({notes})" if notes else "Dose", ticks, (positions[0], positions[-1]))


def estimate_series(doses: Doses, scale: Scale, curve: Curve, name: str, colour: str = "series-0") -> Series:
    """Return the curve and its band, at the doses that have an estimate."""
    known = ~np.isnan(curve.mean)
    mean, lower, upper, x = (values[known] for values in (curve.mean, curve.lower, curve.upper, dose_positions(doses)))
    tips = [
        f"{doses.label(dose)}: {scale.show(estimate)} ({BAND} {scale.show(low)} to {scale.show(high)})"
        for dose, estimate, low, high in zip(compress(doses.values, known), mean, lower, upper, strict=True)
    ]
    return Series(name, x, mean, colour, marker="circle", marker_size=5, band=(lower, upper), tips=tips)


def curve_figure(doses: Doses, scale: Scale, summary: PosteriorSummary, series: Sequence[Series]) -> Figure:
    """Return these series against dose, with the target across them."""
    rule = Rule(summary.target_label, summary.target)
    y = scale.axis(summary.curve.name)
    if scale.typical is None and summary.target <= 0.1:  # or the part that matters would lie flat on the axis
        top = 5 * summary.target
        y = Axis(y.label, [(top * step / 5, format_percent(top * step / 5)) for step in range(6)], (0, top))
    return Figure(dose_axis(doses), y, series, [rule])


def levels_figure(doses: Doses, curves: Sequence[Curve]) -> CaptionedFigure:
    """Return P(level or worse) for each level of one toxicity."""
    lines = []
    for index, curve in enumerate(curves):
        name = curve.name + (" or worse" if index < len(curves) - 1 else "")
        tips = [
            f"{name} at {doses.label(dose)}: {percent(mean)} ({BAND} {percent(lower)} to {percent(upper)})"
            for dose, mean, lower, upper in zip(doses.values, curve.mean, curve.lower, curve.upper, strict=True)
        ]
        stroke: Stroke = "dotted" if curve.caveat else "solid"
        lines.append(
            Series(name, dose_positions(doses), curve.mean, series_colour(index), stroke,
                   marker=MARKERS[index], marker_size=7, band=(curve.lower, curve.upper), band_opacity=0.08, tips=tips)
        )  # fmt: skip
    figure = Figure(dose_axis(doses), Axis(f"Probability, with {BAND}", PROBABILITY_TICKS, (0, 1)), lines)
    unseen = [curve for curve in curves if curve.caveat]
    names = join_words(quoted(curve.name) for curve in unseen)
    return CaptionedFigure(figure, f"{names} (dotted): {unseen[0].caveat}" if unseen else "")


def _on_log_scale(doses: Doses) -> bool:
    values = doses.values
    return values[0] > 0 and len(values) > 2 and min(np.diff(values)) < (values[-1] - values[0]) / (4 * len(values))
