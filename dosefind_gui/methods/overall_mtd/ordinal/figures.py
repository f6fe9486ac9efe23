"""Each level's tolerance, curve and MTD, drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dosefind_gui.design.doses import Doses
from dosefind_gui.design.toxicity import Toxicity
from dosefind_gui.methods.dose_figures import dose_positions, levels_figure
from dosefind_gui.methods.fit import Curve, PosteriorSummary
from dosefind_gui.methods.overall_mtd.base import amount_in_words
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.support.figure import PROBABILITY_TICKS, Axis, CaptionedFigure, Figure, Series, series_colour
from dosefind_gui.support.wording import format_percent


@dataclass(frozen=True, kw_only=True)
class OrdinalSummary(PosteriorSummary):
    """A summary whose `curve` is that of the level that binds. A level with no limit has an infinite MTD."""

    level_curves: tuple[Curve, ...]
    level_mtds: Floats
    binding: int
    binding_is_unseen: bool

    @property
    def reported(self) -> Floats:
        return np.column_stack([curve.mean for curve in self.level_curves])

    def at_level(self, toxicity: Toxicity, tolerances: Sequence[float], level: int) -> "OrdinalSummary":
        """Return it with this level's curve and tolerance in front."""
        curve = replace(self.level_curves[level - 1], name=f"P({toxicity.or_worse(level)})")
        tolerance = tolerances[level - 1]
        return replace(self, curve=curve, target=tolerance, target_label=f"Tolerance {format_percent(tolerance)}")


def idle_levels(tolerances: Sequence[float]) -> dict[int, int]:
    """Return each level whose limit can never bind, with the milder level that binds first (Theorem 2.1)."""
    strictest = {k: min(range(k), key=tolerances.__getitem__) for k in range(1, len(tolerances))}
    return {k + 1: milder + 1 for k, milder in strictest.items() if tolerances[milder] <= tolerances[k] < 1}


def tolerances_figure(toxicity: Toxicity, tolerances: Sequence[float]) -> CaptionedFigure:
    """Return a bar for each level's tolerance, with a handle to drag it by."""
    idle = idle_levels(tolerances)
    bars = []
    for level, tolerance in enumerate(tolerances, start=1):
        colour = "muted" if level in idle or tolerance == 1 else series_colour(level - 1)
        bars.append(Series("", [level - 0.3, level + 0.3], [tolerance] * 2, colour, band=([0, 0], [tolerance] * 2)))
    ticks = [(float(level), label[:18]) for level, label in enumerate(toxicity.levels, start=1)]
    figure = Figure(
        Axis(f"{toxicity.name}: this level or worse", ticks, (0.5, len(ticks) + 0.5)),
        Axis("The most that is tolerable", PROBABILITY_TICKS, (0, 1)),
        bars,
        handles=list(enumerate(tolerances, start=1)),
    )
    return CaptionedFigure(figure, "Drag a bar, or type its tolerance. A grey bar sets no limit of its own.")


def mtds_figure(
    doses: Doses, toxicity: Toxicity, tolerances: Sequence[float], summary: OrdinalSummary
) -> CaptionedFigure:
    """Return each level's curve, with its tolerance and the MTD where they cross."""
    curves = levels_figure(doses, summary.level_curves).figure
    positions = dose_positions(doses)
    x = doses.model_x
    marks = []
    lines = []
    for level, (tolerance, mtd) in enumerate(zip(tolerances, summary.level_mtds, strict=True), start=1):
        if tolerance == 1:
            continue
        binds = level == summary.binding
        colour = series_colour(level - 1)
        line = f"{toxicity.or_worse(level)}: tolerance {format_percent(tolerance)}, MTD {amount_in_words(doses, mtd)}."
        lines.append(f"{line} This level binds." if binds else line)
        at = float(np.interp(mtd, x, positions))
        marks.append(Series("", positions[[0, -1]], [tolerance] * 2, colour, "dashed", 1.2))
        if x[0] <= mtd <= x[-1]:
            marks.append(Series("", [at, at], [0, tolerance], colour, "dashed", 1.2))
            size, name = (19, "Overall MTD") if binds else (12, "")
            marks.append(
                Series(name, [at], [tolerance], "text" if binds else colour, None,
                       marker="circle", marker_size=size, hollow=True, tips=[line])
            )  # fmt: skip
    note = (
        "Dashed lines are tolerances. MTDs use the mean parameters, as in the paper. The curves average over the "
        "posterior, which puts an uncertain small risk higher."
    )
    return CaptionedFigure(replace(curves, series=[*curves.series, *marks]), "\n".join([*lines, note]))
