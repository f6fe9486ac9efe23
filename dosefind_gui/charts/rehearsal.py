"""The figure at the end of a rehearsal."""

import dataclasses

from dosefind_gui.charts.trial import dose_response_figure
from dosefind_gui.conduct.recommendation import Recommendation
from dosefind_gui.methods.dose_figures import dose_positions
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.support.figure import Figure, Series


def rehearsal_figure(result: Recommendation, truth: Floats | None) -> Figure:
    """Return the design's estimate and the cohorts, with the true burden at each dose if there is one."""
    figure = dose_response_figure(result, None, ())
    if truth is None:
        return figure
    line = Series("The truth", dose_positions(result.design.doses), truth, "series-2", "dashed", 2.6, marker="square")
    return dataclasses.replace(figure, series=[*figure.series, line])
