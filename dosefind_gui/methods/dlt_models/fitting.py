"""Fitting a DLT model to a batch of trials by quadrature."""

import math

import numpy as np

from dosefind_gui.design.rules import Conduct
from dosefind_gui.methods.dlt_counts import DltCounts
from dosefind_gui.methods.dlt_models.criterion import DoseCriterion
from dosefind_gui.methods.dlt_models.grid import FINEST, PATIENTS_AT_LEVEL_0, Grid, grid_of
from dosefind_gui.methods.dlt_models.model import Model
from dosefind_gui.methods.fit import BatchFit, Curve, FitOptions, PosteriorSummary
from dosefind_gui.methods.selection import between
from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.support.wording import format_percent

_MAX_EDGE_MASS = 1e-6  # of the posterior, on the grid's outermost nodes; with more, a wider grid is taken
_NUMBERS_AT_ONCE = 200_000  # which fit in the processor's cache


def fit_dlts(
    conduct: Conduct, model: Model, criterion: DoseCriterion, data: DltCounts, options: FitOptions
) -> BatchFit:
    """Fit each data set once, on the coarsest grid that is exact enough for it."""
    size = len(data.counts)
    doses = data.counts.shape[1] // 2
    patients = data.counts.sum(axis=1) + data.partial_weights.sum(axis=1)
    grid_levels = np.searchsorted(PATIENTS_AT_LEVEL_0 * 4 ** np.arange(2), patients)
    estimates = np.empty((size, doses))
    exceeding = np.empty((size, len(criterion.thresholds), doses))
    edge_mass = np.empty(size)
    lowest_too_toxic = np.empty(size)
    widths = np.full(size, np.nan)
    summaries = {}
    for level in range(FINEST + 1):
        due = np.flatnonzero(grid_levels == level)
        if not len(due):
            continue
        grid = grid_of(model, level)
        integrands = grid.integrands(conduct.safety_limit or criterion.target, *criterion.thresholds)
        chunks = min(len(due), math.ceil(len(due) * len(integrands) / _NUMBERS_AT_ONCE))
        for rows in np.array_split(due, chunks):
            options.checkpoint()
            mass = _posterior(grid, data, rows)
            integrals = mass @ integrands
            totals = integrals[:, :1]
            checks, rates, over, moments = np.hsplit(integrals / totals, np.cumsum([3, doses, exceeding[0].size]))
            edge_mass[rows] = checks[:, 1]
            lowest_too_toxic[rows] = checks[:, 2]
            exceeding[rows] = over.clip(0, 1).reshape(len(rows), -1, doses)
            estimates[rows] = rates.clip(0, 1) if criterion.estimate == "posterior-mean" else model.plug_in(moments)
            if conduct.stop_when_interval_within:
                lower, upper = grid.band(mass / totals, criterion.choose(estimates[rows], exceeding[rows]).proposal)
                widths[rows] = upper - lower
            if options.summaries:
                for row, nodes, means in zip(rows, mass, moments, strict=True):
                    summary = _summarize(grid, criterion, nodes / nodes.sum(), estimates[row], exceeding[row, 0])
                    summaries[row] = criterion.finish(summary, exceeding[row], means)
        grid_levels[due[edge_mass[due] > _MAX_EDGE_MASS]] += 1
    which = data.which
    chosen = criterion.choose(estimates, exceeding)
    return BatchFit(
        proposal=chosen.proposal[which],
        selection=None if chosen.selection is None else chosen.selection[which],
        finished=None if chosen.none_allowed is None else chosen.none_allowed[which],
        estimates=estimates[which],
        target=np.full(len(which), criterion.target),
        overdose=exceeding[which, 0],
        prob_lowest_too_toxic=lowest_too_toxic.clip(0, 1)[which],
        interval_width=widths[which],
        close_call=np.zeros(len(which), dtype=bool),
        converged=(grid_levels <= FINEST)[which],
        summaries=tuple(summaries[row] for row in which) if options.summaries else (),
    )


def draw_rates(model: Model, data: DltCounts, uniforms: Floats) -> Floats:
    """Return a curve from the posterior of one data set for each uniform number: (curves, doses)."""
    grid = grid_of(model, 1)
    cumulative = _posterior(grid, data, np.zeros(1, dtype=np.int64))[0].cumsum()
    return grid.rates[cumulative.searchsorted(uniforms * cumulative[-1])]


def _posterior(grid: Grid, data: DltCounts, rows: Ints) -> Floats:
    """Return each node's mass, up to a factor: (rows, nodes)."""
    logs: Floats = np.column_stack([data.counts[rows], np.ones(len(rows))]) @ grid.log_terms
    for doses, weights in zip(data.partial_doses[rows].T, data.partial_weights[rows].T, strict=True):
        if len(some := np.flatnonzero(weights)):
            logs[some] += np.log1p(-weights[some, None] * grid.rates.T[doses[some]])
    logs -= logs.max(axis=1, keepdims=True)
    return np.exp(np.maximum(logs, -100, out=logs), out=logs)  # smaller numbers would only slow the arithmetic


def _summarize(
    grid: Grid, criterion: DoseCriterion, mass: Floats, estimates: Floats, overdose: Floats
) -> PosteriorSummary:
    lower, upper = grid.band(mass[None], grid.doses)
    mtd_is_above = grid.pairs_below(mass, criterion.target) if criterion.selection == "nearest" else 1 - overdose[1:]
    mean = mass @ grid.rates
    return PosteriorSummary(
        curve=Curve("DLT rate", estimates, lower, upper),
        target=criterion.target,
        target_label=f"Target {format_percent(criterion.target)}",
        mtd_probability=between(mtd_is_above),
        effective_sample_size=effective_sample_size(mean, mass @ (grid.rates - mean) ** 2),
    )


def effective_sample_size(mean: Floats, variance: Floats) -> float:
    """Return the a + b of a beta distribution with this mean and variance, at the median dose."""
    return float(np.median(mean * (1 - mean) / np.maximum(variance, 1e-300) - 1).clip(min=0))
