"""Fitting a DLT model to a batch of trials by quadrature."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from dosefind_gui.design.base import Floats, Ints
from dosefind_gui.design.design import Design
from dosefind_gui.design.distributions import Lognormal
from dosefind_gui.design.fit import Curve, Effort, Fit, Portrait
from dosefind_gui.methods.dlt.grid import FINEST, PATIENTS_AT_LEVEL_0, Grid, Model, grid_of
from dosefind_gui.methods.selection import Selection, between, select
from dosefind_gui.wording import plain_percent

Estimate = Literal["posterior-mean", "plug-in"]

_LARGEST_EDGE = 1e-6  # of the posterior's mass, on the grid's outermost nodes
_CHUNK = 200_000  # numbers at a time, which fit in the processor's cache


@dataclass(frozen=True)
class Evidence:
    """Distinct data sets, and which of them each trial has.

    `counts` is (data sets, 2 × doses): patients without a DLT at each dose, then with one. Patients
    who count in part are (data sets, patients): each one's dose, and the weight w in 1 - w P(DLT).
    """

    counts: Floats
    which: Ints
    partial_doses: Ints
    partial_weights: Floats


@dataclass(frozen=True)
class Aim:
    target: float
    estimate: Estimate
    selection: Selection


def fit_dlts(design: Design, model: Model, aim: Aim, evidence: Evidence, effort: Effort) -> Fit:
    size, doses = len(evidence.counts), len(model.gains)
    patients = evidence.counts.sum(axis=1) + evidence.partial_weights.sum(axis=1)
    levels = np.searchsorted(PATIENTS_AT_LEVEL_0 * 4 ** np.arange(2), patients)
    means, estimates, width = np.empty((size, 6 + 2 * doses)), np.empty((size, doses)), np.full(size, np.nan)
    portraits = {}
    for level in range(FINEST + 1):
        if not len(due := np.flatnonzero(levels == level)):
            continue
        grid = grid_of(model, level)
        summaries = grid.summaries(aim.target, design.conduct.safety_limit or aim.target)
        for rows in np.array_split(due, min(len(due), -(-len(due) * len(summaries) // _CHUNK))):
            effort.checkpoint()
            mass = _posterior(grid, evidence, rows)
            sums = mass @ summaries
            means[rows] = sums / sums[:, :1]
            estimates[rows] = _estimates(model, aim, means[rows])
            if design.conduct.stop_when_interval_within:
                lower, upper = grid.band(mass / sums[:, :1], select(estimates[rows], aim.target, aim.selection))
                width[rows] = upper - lower
            for row, own in zip(rows, mass, strict=True) if effort.portraits else ():
                portraits[row] = _portray(grid, aim, own / own.sum(), estimates[row], means[row, -doses:])
        levels[due[means[due, 1] > _LARGEST_EDGE]] += 1

    which = evidence.which
    return Fit(
        proposal=select(estimates, aim.target, aim.selection)[which],
        estimates=estimates[which],
        target=np.full(len(which), aim.target),
        overdose=means[:, -doses:].clip(0, 1)[which],
        lowest_over_limit=means[:, 2].clip(0, 1)[which],
        width=width[which],
        close_call=np.zeros(len(which), dtype=bool),
        converged=(levels <= FINEST)[which],
        portraits=tuple(portraits[row] for row in which) if effort.portraits else (),
    )


def draw_rates(model: Model, evidence: Evidence, uniforms: Floats) -> Floats:
    """Curves (uniforms, doses) from the posterior of one data set."""
    grid = grid_of(model, 1)
    cumulative = _posterior(grid, evidence, np.zeros(1, dtype=np.int64))[0].cumsum()
    return grid.rates[cumulative.searchsorted(uniforms * cumulative[-1])]


def _posterior(grid: Grid, evidence: Evidence, rows: Ints) -> Floats:
    """Each node's mass, up to a factor: (rows, nodes)."""
    logs: Floats = np.column_stack([evidence.counts[rows], np.ones(len(rows))]) @ grid.log_terms
    for doses, weights in zip(evidence.partial_doses[rows].T, evidence.partial_weights[rows].T, strict=True):
        if len(some := np.flatnonzero(weights)):
            logs[some] += np.log1p(-weights[some, None] * grid.rates.T[doses[some]])
    logs -= logs.max(axis=1, keepdims=True)
    return np.exp(np.maximum(logs, -100, out=logs), out=logs)  # smaller numbers would only slow the arithmetic


def _estimates(model: Model, aim: Aim, means: Floats) -> Floats:
    if aim.estimate == "posterior-mean":
        return means[:, 6 : 6 + len(model.gains)].clip(0, 1)
    parameter = np.exp(means[:, 3]) if isinstance(model.parameter.prior, Lognormal) else means[:, 4]
    return model.link.rate(model.predictors(parameter, means[:, 5]))


def _portray(grid: Grid, aim: Aim, mass: Floats, estimates: Floats, overdose: Floats) -> Portrait:
    lower, upper = grid.band(mass[None], grid.doses)
    above = grid.pairs_below(mass, aim.target) if aim.selection == "nearest" else 1 - overdose[1:]
    mean = mass @ grid.rates
    return Portrait(
        curve=Curve("DLT rate", estimates, lower, upper),
        target=aim.target,
        target_label=f"Target {plain_percent(aim.target)}",
        mtd_probability=between(above),
        worth=patients_worth(mean, mass @ (grid.rates - mean) ** 2),
    )


def patients_worth(mean: Floats, variance: Floats) -> float:
    """The a + b of a beta distribution with this mean and variance, at the median dose."""
    return float(np.median(mean * (1 - mean) / np.maximum(variance, 1e-300) - 1).clip(min=0))
