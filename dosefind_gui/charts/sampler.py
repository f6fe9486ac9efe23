"""Figures of one sampled quantity: its trace, its posterior density and its autocorrelations."""

import numpy as np

from dosefind_gui.methods.fit import TAILS, Monitored
from dosefind_gui.support.figure import Axis, Figure, Series, series_colour

_TRACED_CHAINS = 4  # more would hide each other
_TRACE_LENGTH = 250
_BINS = 60
_LAGS = 30


def trace_figure(monitored: Monitored, sweeps: int) -> Figure:
    """Return the first chains' draws, thinned."""
    chains, length = monitored.draws.shape
    thinned = monitored.draws[:_TRACED_CHAINS, :: max(length // _TRACE_LENGTH, 1)].astype(float)
    x = np.linspace(0, sweeps / chains, thinned.shape[1])
    lines = [Series(f"Chain {n + 1}", x, chain, series_colour(n), width=1) for n, chain in enumerate(thinned)]
    return Figure(Axis("Sweep"), Axis("Value"), lines)


def density_figure(monitored: Monitored) -> Figure:
    """Return a histogram of all draws but the outermost, with their mean and 90% interval."""
    draws = monitored.draws.ravel().astype(float)
    first, lower, upper, last = np.quantile(draws, [0.001, *TAILS, 0.999]).tolist()
    counts, edges = np.histogram(draws, _BINS, (first, max(last, first + 1e-9 * (1 + abs(first)))))
    heights = (counts / (len(draws) * np.diff(edges))).repeat(2)
    outline = edges.repeat(2)[1:-1]
    top = float(heights.max())
    drawn = [
        Series("Posterior density", outline, heights, "series-0", width=1.2, band=(0 * heights, heights)),
        Series("Mean", [monitored.mean] * 2, [0, top], "text", width=1.3),
        Series("90% interval", [lower, lower, upper, upper], [0, top] * 2, "text", "dashed", 1, in_pairs=True),
    ]
    return Figure(Axis("Value"), Axis("Density", from_zero=True), drawn)


def autocorrelation_figure(monitored: Monitored) -> Figure:
    """Return the correlation between draws of one chain that are so many apart."""
    deviations = monitored.draws.astype(float) - monitored.mean
    length = deviations.shape[1]
    lags = np.arange(min(_LAGS + 1, length))
    covariances = np.array([(deviations[:, : length - lag] * deviations[:, lag:]).mean() for lag in lags])
    correlations = covariances / (covariances[0] or 1)
    stems = Series(
        "", lags.repeat(2).astype(float), (correlations[:, None] * [0, 1]).ravel(), "series-0", in_pairs=True
    )
    tips = [f"Lag {lag}: {correlation:.2f}" for lag, correlation in zip(lags, correlations, strict=True)]
    heads = Series("", lags.astype(float), correlations, "series-0", None, marker="circle", marker_size=6, tips=tips)
    return Figure(Axis("Lag, in kept draws"), Axis("Autocorrelation", from_zero=True), [stems, heads])
