"""Quadrature nodes for a DLT model with one or two parameters.

The nodes depend on the design but not on the data, so a batch of trials is fitted by two matrix
products. They are dense wherever the prior or any dose's DLT rate changes quickly.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from dosefind_gui.design.base import Bools, Floats, Ints
from dosefind_gui.design.fit import TAILS
from dosefind_gui.methods.dlt.links import Link
from dosefind_gui.methods.priors import Stretched
from dosefind_gui.numerics import normal
from dosefind_gui.numerics.panels import ORDER, Panels
from dosefind_gui.numerics.roots import bisect

FINEST = 3
PATIENTS_AT_LEVEL_0 = 45  # each further level serves four times as many, and reaches twice as far into the prior
_REACH = 6.5  # sds of the prior
_PANEL = 4.5  # sds of the narrowest posterior
_PROBITS = np.linspace(-4.5, 4.5, 25)


@dataclass(frozen=True)
class Model:
    """link(DLT rate at dose d) = offset + gains[d] × parameter + x[d] × slope, where there may be no slope."""

    link: Link
    parameter: Stretched
    gains: tuple[float, ...]
    offset: float = 0.0
    slope: Stretched | None = None
    x: tuple[float, ...] = ()

    def predictors(self, parameter: Floats, slope: Floats) -> Floats:
        """With the dose as a new last axis."""
        x = np.array(self.x or (0.0,))
        return self.offset + parameter[..., None] * np.array(self.gains) + slope[..., None] * x

    def crossings(self, rates: Floats, slopes: Floats, doses: Ints) -> Floats:
        """The parameter's position at which these doses have these rates: (..., slopes)."""
        gains, x = np.array(self.gains)[doses], np.array(self.x or np.zeros(len(self.gains)))[doses]
        needed = (self.link.predictor(rates) - self.offset)[..., None] - x[..., None] * slopes
        return self.parameter.position(needed / np.where(gains == 0, 1e-200, gains)[..., None])


class Grid:
    """A line of panels in the parameter, for each node of the slope."""

    def __init__(self, model: Model, level: int) -> None:
        self.model, self.doses = model, np.arange(len(model.gains))
        fineness, reach = 2.0 ** min(level, 2), _REACH * 2**level
        self.slopes, slope_logs = _slope_nodes(model, fineness, reach)
        self.panels = _parameter_panels(model, self.slopes, fineness, reach)
        positions, line = self.panels.nodes.ravel(), np.repeat(self.panels.line, ORDER)
        self.parameters = np.column_stack([positions, model.parameter.value(positions), self.slopes[line]])
        log_prior = model.parameter.log_density(positions) + np.log(self.panels.weights.ravel()) + slope_logs[line]
        logs = model.link.logs(np.clip(model.predictors(self.parameters[:, 1], self.parameters[:, 2]), -1e100, 1e100))
        # Rows: a patient without a DLT at each dose, one with a DLT at each dose, and the prior.
        self.log_terms = np.vstack([logs[1].T, logs[0].T, log_prior])
        self.rates = np.exp(logs[0])
        ends = np.diff(line, prepend=-1) + np.diff(line, append=line[-1] + 1) > 0
        self.on_edge = ends | (np.isin(line, (0, line[-1])) & (model.slope is not None))
        self._summaries: dict[tuple[float, float], Floats] = {}

    def summaries(self, target: float, limit: float) -> Floats:
        """Columns whose posterior means are: 1, the edge's mass, P(lowest > limit), the parameters, rates, overdose."""
        if (target, limit) not in self._summaries:
            over = self._exceeding(np.append(np.full(len(self.doses), target), limit), np.append(self.doses, 0))
            columns = [np.ones(len(self.rates)), self.on_edge, over[-1], self.parameters, self.rates, over[:-1].T]
            self._summaries = {(target, limit): np.column_stack(columns)}
        return self._summaries[target, limit]

    def band(self, mass: Floats, doses: Ints) -> Floats:
        """The credible limits, (2, n), for n posteriors (n, nodes) at one dose each, or one at n doses."""
        accumulated, falling = self.panels.accumulate(mass)[:, None], self._falling[doses]

        def excess(rates: Floats) -> Floats:
            below = self.panels.mass_below(accumulated, self.model.crossings(rates, self.slopes, doses))
            return np.where(falling, 1 - below, below) - TAILS[:, None]

        return bisect(excess, np.zeros((2, len(doses))), 1, steps=14)

    def pairs_below(self, mass: Floats, target: float) -> Floats:
        """P(the mean rate of two neighbouring doses is below the target), for each pair."""
        pairs, model = self.doses[:-1], self.model
        gains, x = np.array(model.gains), np.array(model.x or np.zeros(len(self.doses)))
        sides = np.stack([pairs, pairs + 1])
        falling = (gains[sides].sum(axis=0) < 0)[:, None]

        def excess(positions: Floats) -> Floats:
            value = model.parameter.value(positions)
            rates = model.link.rate(model.offset + gains[sides, None] * value + x[sides, None] * self.slopes)
            return np.where(falling, -1, 1) * (rates.mean(axis=0) - target)

        first, last = self.parameters[:, 0].min(), self.parameters[:, 0].max()
        cuts = bisect(excess, np.full((len(pairs), len(self.slopes)), first), last, steps=24)
        below = self.panels.mass_below(self.panels.accumulate(mass)[:, None], cuts)
        return np.where(falling[:, 0], 1 - below, below)

    @cached_property
    def _falling(self) -> Bools:
        return np.array(self.model.gains) < 0

    def _exceeding(self, rates: Floats, doses: Ints) -> Floats:
        below = self.panels.share_below(self.model.crossings(rates, self.slopes, doses))
        return np.where(self._falling[doses, None], below, 1 - below)


@lru_cache(maxsize=6)
def grid_of(model: Model, level: int) -> Grid:
    return Grid(model, level)


def _slope_nodes(model: Model, fineness: float, reach: float) -> tuple[Floats, Floats]:
    """The slopes and their log weights. Nodes are even in the log slope wherever a slope changes the rates."""
    if (slope := model.slope) is None:
        return np.zeros(1), np.zeros(1)
    points = slope.points(reach)
    span = max(max(model.x) - min(model.x), *map(abs, model.x)) or 1.0
    telling = np.log(np.geomspace(0.02, 100, 30) / span)
    points = np.sort(np.append(points, telling.clip(points[0], points[-1])))
    density = np.interp(points, np.log(np.array([0.02, 0.5, 10, 100]) / span), [0.5, 3.5, 3.5, 1.5], 0.3, 0.8)
    effort = np.hypot(np.diff(slope.distance(points)), fineness * density[1:] * np.diff(points.clip(-12 + slope.mode)))
    panels = Panels.along(points[None], effort[None] / _PANEL)
    positions = panels.nodes.ravel()
    return slope.value(positions), slope.log_density(positions) + np.log(panels.weights.ravel())


def _parameter_panels(model: Model, slopes: Floats, fineness: float, reach: float) -> Panels:
    parameter, doses = model.parameter, np.arange(len(model.gains))
    own, rates = parameter.points(reach), normal.cdf(_PROBITS)
    crossings = model.crossings(rates[:, None], slopes, doses[None]).reshape(-1, len(slopes)).T
    points = np.sort(np.hstack([np.tile(own, (len(slopes), 1)), crossings.clip(own[0], own[-1])]), axis=1)
    # On the arcsine scale every patient tells as much; the probit term keeps panels short in the tails.
    telling = fineness * np.sqrt(PATIENTS_AT_LEVEL_0) * 2 * np.arcsin(np.sqrt(rates)) + 1.2 * _PROBITS
    predictors = np.moveaxis(model.predictors(parameter.value(points), slopes[:, None]), -1, 0)
    by_data = np.abs(np.diff(np.interp(predictors, model.link.predictor(rates), telling))).max(axis=0)
    by_prior = np.diff(np.interp(points, own, np.linspace(-reach, reach, len(own))))
    if parameter.positive:  # as it falls to 0, the rates level off on the log scale
        by_prior = np.hypot(by_prior, 0.8 * np.diff(points.clip(parameter.mode - 12)))
    return Panels.along(points, np.hypot(by_prior, by_data) / _PANEL)
