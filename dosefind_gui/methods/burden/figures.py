"""The expected burden, split by toxicity."""

from dataclasses import dataclass

import numpy as np

from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.dose_figures import dose_axis, dose_positions
from dosefind_gui.methods.fit import Curve, PosteriorSummary
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.support.figure import MARKERS, CaptionedFigure, Figure, Rule, Series, series_colour


@dataclass(frozen=True, kw_only=True)
class BurdenSummary(PosteriorSummary):
    """A summary that has, for each toxicity, its part of the burden and its curves of P(level or worse)."""

    shares: dict[str, Floats]
    level_curves: dict[str, tuple[Curve, ...]]


def shares_figure(design: Design, summary: BurdenSummary) -> CaptionedFigure:
    """Return each toxicity's part of the burden, stacked so that the top line is the whole."""
    doses = design.doses
    scale = design.scale
    floor = np.zeros(len(doses.values))
    layers = []
    for index, (name, share) in enumerate(summary.shares.items()):
        tips = [
            f"{name} at {doses.label(dose)}: {scale.show(part)} of {scale.show(whole)}"
            for dose, part, whole in zip(doses.values, share, summary.curve.mean, strict=True)
        ]
        top = floor + share
        marker = MARKERS[index % len(MARKERS)]
        layers.append(
            Series(name, dose_positions(doses), top, series_colour(index), width=1, marker=marker, marker_size=6,
                   band=(floor, top), band_opacity=0.45, tips=tips)
        )  # fmt: skip
        floor = top
    y = scale.axis(f"{scale.name}, stacked")
    rule = Rule(summary.target_label, summary.target)
    return CaptionedFigure(Figure(dose_axis(doses), y, layers, [rule]))
