"""Fitting a DLT model to a batch of trials by quadrature."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from dosefind_gui.design.rules import Conduct
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.dlt_models.grid import FINEST, PATIENTS_AT_LEVEL_0, Grid, grid_of
from dosefind_gui.methods.dlt_models.model import Model
from dosefind_gui.methods.fit import BatchFit, Curve, FitOptions, PosteriorSummary
from dosefind_gui.methods.selection import Selection, between, select
from dosefind_gui.numerics.arrays import Bools, Floats, Ints
from dosefind_gui.numerics.distinct import distinct_counts
from dosefind_gui.support.wording import format_percent
from dosefind_gui.trial.batch import TrialBatch

Estimate = Literal["posterior-mean", "plug-in"]

_MAX_EDGE_MASS = 1e-6  # of the posterior's mass, on the grid's outermost nodes
_CHUNK = 200_000  # numbers at a time, which fit in the processor's cache


@dataclass(frozen=True)
class DltCounts:
    """Distinct data sets, and which of them each trial has.

    `counts` is (data sets, 2 × doses): patients without a DLT at each dose, then with one. Patients
    who count in part are (data sets, patients): each one's dose, and the weight w in 1 - w P(DLT).
    """

    counts: Floats
    which: Ints
    partial_doses: Ints
    partial_weights: Floats

    @classmethod
    def complete(cls, counts: Floats, which: Ints) -> "DltCounts":
        nobody = np.zeros((len(counts), 0))
        return cls(counts, which, nobody.astype(np.int64), nobody)

    @classmethod
    def of(cls, design: Design, trials: TrialBatch) -> "DltCounts":
        """From the evaluated patients."""
        doses = len(design.doses.values)
        cells = (1 + trials.dose + np.int16(doses) * design.outcome.dlts(trials.observed)) * trials.evaluated
        counts, which = distinct_counts(cells, 2 * doses + 1)
        return cls.complete(counts[:, 1:].astype(float), which)


class DoseChoice(NamedTuple):
    """`none_allowed` says where the method itself stops the trial."""

    proposal: Ints
    selection: Ints | None = None
    none_allowed: Bools | None = None


@dataclass(frozen=True)
class DoseCriterion:
    """How a posterior becomes a dose. `exceeding` is (data sets, thresholds, doses)."""

    target: float
    estimate: Estimate
    selection: Selection

    @property
    def thresholds(self) -> tuple[float, ...]:
        """The first defines an overdose."""
        return (self.target,)

    def choose(self, estimates: Floats, exceeding: Floats) -> DoseChoice:
        return DoseChoice(select(estimates, self.target, self.selection))

    def finish(self, summary: PosteriorSummary, exceeding: Floats, moments: Floats) -> PosteriorSummary:
        """With what else the method shows of one data set."""
        return summary


def fit_dlts(conduct: Conduct, model: Model, aim: DoseCriterion, evidence: DltCounts, options: FitOptions) -> BatchFit:
    size, doses = len(evidence.counts), evidence.counts.shape[1] // 2
    patients = evidence.counts.sum(axis=1) + evidence.partial_weights.sum(axis=1)
    levels = np.searchsorted(PATIENTS_AT_LEVEL_0 * 4 ** np.arange(2), patients)
    estimates, exceeding = np.empty((size, doses)), np.empty((size, len(aim.thresholds), doses))
    edge, unsafe, width, summaries = np.empty(size), np.empty(size), np.full(size, np.nan), {}
    for level in range(FINEST + 1):
        if not len(due := np.flatnonzero(levels == level)):
            continue
        grid = grid_of(model, level)
        integrands = grid.integrands(conduct.safety_limit or aim.target, *aim.thresholds)
        for rows in np.array_split(due, min(len(due), -(-len(due) * len(integrands) // _CHUNK))):
            options.checkpoint()
            mass = _posterior(grid, evidence, rows)
            sums = mass @ integrands
            first, rates, over, moments = np.hsplit(sums / sums[:, :1], np.cumsum([3, doses, exceeding[0].size]))
            edge[rows], unsafe[rows], exceeding[rows] = *first.T[1:], over.clip(0, 1).reshape(len(rows), -1, doses)
            estimates[rows] = rates.clip(0, 1) if aim.estimate == "posterior-mean" else model.plug_in(moments)
            if conduct.stop_when_interval_within:
                lower, upper = grid.band(mass / sums[:, :1], aim.choose(estimates[rows], exceeding[rows]).proposal)
                width[rows] = upper - lower
            for row, own, means in zip(rows, mass, moments, strict=True) if options.summaries else ():
                summary = _summarize(grid, aim, own / own.sum(), estimates[row], exceeding[row, 0])
                summaries[row] = aim.finish(summary, exceeding[row], means)
        levels[due[edge[due] > _MAX_EDGE_MASS]] += 1
    which, choice = evidence.which, aim.choose(estimates, exceeding)
    return BatchFit(
        proposal=choice.proposal[which],
        selection=None if choice.selection is None else choice.selection[which],
        finished=None if choice.none_allowed is None else choice.none_allowed[which],
        estimates=estimates[which],
        target=np.full(len(which), aim.target),
        overdose=exceeding[which, 0],
        lowest_over_limit=unsafe.clip(0, 1)[which],
        width=width[which],
        close_call=np.zeros(len(which), dtype=bool),
        converged=(levels <= FINEST)[which],
        summaries=tuple(summaries[row] for row in which) if options.summaries else (),
    )


def draw_rates(model: Model, evidence: DltCounts, uniforms: Floats) -> Floats:
    """Curves (uniforms, doses) from the posterior of one data set."""
    grid = grid_of(model, 1)
    cumulative = _posterior(grid, evidence, np.zeros(1, dtype=np.int64))[0].cumsum()
    return grid.rates[cumulative.searchsorted(uniforms * cumulative[-1])]


def _posterior(grid: Grid, evidence: DltCounts, rows: Ints) -> Floats:
    """Each node's mass, up to a factor: (rows, nodes)."""
    logs: Floats = np.column_stack([evidence.counts[rows], np.ones(len(rows))]) @ grid.log_terms
    for doses, weights in zip(evidence.partial_doses[rows].T, evidence.partial_weights[rows].T, strict=True):
        if len(some := np.flatnonzero(weights)):
            logs[some] += np.log1p(-weights[some, None] * grid.rates.T[doses[some]])
    logs -= logs.max(axis=1, keepdims=True)
    return np.exp(np.maximum(logs, -100, out=logs), out=logs)  # smaller numbers would only slow the arithmetic


def _summarize(grid: Grid, aim: DoseCriterion, mass: Floats, estimates: Floats, overdose: Floats) -> PosteriorSummary:
    lower, upper = grid.band(mass[None], grid.doses)
    above = grid.pairs_below(mass, aim.target) if aim.selection == "nearest" else 1 - overdose[1:]
    mean = mass @ grid.rates
    return PosteriorSummary(
        curve=Curve("DLT rate", estimates, lower, upper),
        target=aim.target,
        target_label=f"Target {format_percent(aim.target)}",
        mtd_probability=between(above),
        effective_sample_size=effective_sample_size(mean, mass @ (grid.rates - mean) ** 2),
    )


def effective_sample_size(mean: Floats, variance: Floats) -> float:
    """The a + b of a beta distribution with this mean and variance, at the median dose."""
    return float(np.median(mean * (1 - mean) / np.maximum(variance, 1e-300) - 1).clip(min=0))
