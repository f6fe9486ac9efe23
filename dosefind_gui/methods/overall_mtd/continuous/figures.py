"""The tolerance curve, alone and against each dose's exceedance curve."""

from dataclasses import dataclass

import numpy as np

from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import Continuous
from dosefind_gui.methods.fit import PosteriorSummary
from dosefind_gui.methods.overall_mtd.continuous.tolerance import Tolerance
from dosefind_gui.numerics import normal
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.support.figure import MARKERS, PROBABILITY_TICKS, Axis, CaptionedFigure, Figure, Series, series_colour
from dosefind_gui.support.wording import capitalised, percent, rounded


@dataclass(frozen=True, kw_only=True)
class ContinuousSummary(PosteriorSummary):
    """A summary whose `target` is the highest tolerable mean at this `sd`. The response `binding` sets it."""

    sd: float
    binding: float


def tolerance_figure(outcome: Continuous, tolerance: Tolerance) -> CaptionedFigure:
    """Return the tolerance, with handles to drag it by."""
    responses = _responses(tolerance, *tolerance.range)
    if tolerance.is_steps:
        handles = tolerance.steps
        caption = "Drag a step's corner, or type the steps."
    else:
        lower, upper, floor, _ = tolerance.curve
        handles = [(lower, 1.0), midpoint(tolerance), (upper, floor)]
        caption = "Drag the curve by its ends or its middle, or type its values."
    figure = Figure(*_axes(outcome, responses), [_limit(outcome, tolerance, responses)], handles=handles)
    return CaptionedFigure(figure, f"{caption} At a tolerable dose, the patients stay in the shaded area.")


def midpoint(tolerance: Tolerance) -> tuple[float, float]:
    """Return the point of the curve that is as far from its corner across as it is down."""
    lower, upper, floor, power = tolerance.curve
    across = np.linspace(0, 1, 2001)
    nearest = across[np.abs((1 - across) ** power - across).argmin()]
    return lower + (upper - lower) * nearest, floor + (1 - floor) * (1 - nearest) ** power


def exceedance_figure(
    doses: Doses, outcome: Continuous, tolerance: Tolerance, summary: ContinuousSummary
) -> CaptionedFigure:
    """Return each dose's P(response ≥ y), against the tolerance."""
    lower, upper = tolerance.range
    responses = _responses(tolerance, min(lower, summary.target - 2 * summary.sd), upper)
    lines = [_limit(outcome, tolerance, responses)]
    sparse = np.linspace(responses[0], responses[-1], 9)[1:-1]
    for index, (dose, mean) in enumerate(zip(doses.values, summary.curve.mean, strict=True)):
        colour = series_colour(index)
        marker = MARKERS[(index + index // 8) % len(MARKERS)]
        name = doses.label(dose)
        dense, marked = (normal.cdf((mean - at) / summary.sd) for at in (responses, sparse))
        tips = [
            f"{name}: {percent(p)} reach {outcome.describe(rounded(y))}" for y, p in zip(sparse, marked, strict=True)
        ]
        lines.append(Series("", responses, dense, colour, width=1.4))
        lines.append(Series(name, sparse, marked, colour, None, marker=marker, marker_size=6, tips=tips))
    at_mtd = normal.cdf((summary.target - responses) / summary.sd)
    limit = tolerance.at(np.array([summary.binding]))
    where = outcome.describe(rounded(summary.binding))
    lines.append(Series("Overall MTD", responses, at_mtd, "text", "dashed", 1.6))
    lines.append(
        Series(
            f"Binds at {where}",
            [summary.binding],
            limit,
            "text",
            None,
            width=1,
            marker="circle",
            marker_size=19,
            hollow=True,
        )
    )
    caption = (
        f"A dose is tolerable if its curve stays in the shaded area. The overall MTD's curve touches the tolerance at "
        f"{where}, which {percent(limit[0])} may reach. Curves are at the posterior means, with an sd of "
        f"{outcome.describe(rounded(summary.sd))}."
    )
    return CaptionedFigure(Figure(*_axes(outcome, responses), lines), caption)


def response_axis(outcome: Continuous, limits: tuple[float, float] | None = None) -> Axis:
    """Return an axis for the measurement."""
    return Axis(capitalised(outcome.name) + (f" ({outcome.unit})" if outcome.unit else ""), limits=limits)


def _responses(tolerance: Tolerance, lower: float, upper: float) -> Floats:
    """With a margin, and a point on either side of each corner."""
    margin = 0.2 * (upper - lower)
    corners = np.array(tolerance.thresholds or tolerance.range)
    return np.unique([*np.linspace(lower - margin, upper + margin, 141), *corners, *(corners - 1e-6 * margin)])


def _limit(outcome: Continuous, tolerance: Tolerance, responses: Floats) -> Series:
    limits = tolerance.at(responses)
    tips = [
        f"At most {percent(limit)} may reach {outcome.describe(rounded(response))}" if limit < 1 else "No limit"
        for response, limit in zip(responses, limits, strict=True)
    ]
    return Series(
        "Tolerance", responses, limits, "text", width=2.6, band=(0 * limits, limits), band_opacity=0.07, tips=tips
    )


def _axes(outcome: Continuous, responses: Floats) -> tuple[Axis, Axis]:
    share = Axis("Patients who reach this or more", PROBABILITY_TICKS, (0, 1))
    return response_axis(outcome, (responses[0], responses[-1])), share
