"""Quadrature nodes for a DLT model with one or two parameters.

The nodes depend on the design but not on the data, so a batch of trials is fitted by two matrix
products. They are dense wherever the prior or any dose's DLT rate changes quickly.
"""

from functools import lru_cache

import numpy as np

from dosefind_gui.methods.dlt_models.model import PANEL, Model
from dosefind_gui.methods.fit import TAILS
from dosefind_gui.numerics import normal
from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.numerics.panels import ORDER, Panels
from dosefind_gui.numerics.roots import bisect

FINEST = 3
PATIENTS_AT_LEVEL_0 = 45  # each further level serves four times as many, and reaches twice as far into the prior
_REACH = 6.5  # sds of the prior
_PROBITS = np.linspace(-4.5, 4.5, 25)


class Grid:
    """Panels in the parameter, along each of the model's lines."""

    def __init__(self, model: Model, level: int) -> None:
        fineness = 2.0 ** min(level, 2)
        reach = _REACH * 2**level
        self.model = model
        self.lines = model.lines(fineness, reach)
        lines = self.lines
        self.doses = np.arange(len(self.lines.gains))
        self.panels = self._lay_panels(fineness, reach)
        nodes = self.panels.nodes.ravel()
        line = np.repeat(self.panels.line, ORDER)  # the line that each node is on
        self.nodes = nodes
        self.line = line
        log_prior = model.parameter.log_density(nodes) + np.log(self.panels.weights.ravel()) + lines.log_weights[line]
        predictors = lines.offsets[:, line] + lines.gains[:, line] * model.parameter.value(nodes)
        logs = model.link.logs(np.clip(predictors, -1e100, 1e100))
        # Rows: a patient without a DLT at each dose, one with a DLT at each dose, and the prior.
        self.log_terms = np.vstack([logs[1], logs[0], log_prior])
        self.rates = np.exp(logs[0].T)
        ends = np.diff(line, prepend=-1) + np.diff(line, append=line[-1] + 1) > 0
        self._on_edge = ends | (np.isin(line, (0, line[-1])) & lines.open_ended)
        self._summaries: dict[tuple[float, ...], Floats] = {}

    def integrands(self, limit: float, *thresholds: float) -> Floats:
        """Return a column for each quantity whose posterior mean a fit needs.

        They are, in order: 1, the edge's mass, P(the lowest dose's rate > limit), each dose's rate, P(it is above each
        threshold), and the model's moments.
        """
        if (found := self._summaries.get((limit, *thresholds))) is None:
            over = [
                self._exceeding(limit, self.doses[:1]),
                *(self._exceeding(threshold, self.doses) for threshold in thresholds),
            ]
            moments = self.model.moments(self.nodes, self.lines.labels[self.line])
            found = np.column_stack([np.ones(len(self.nodes)), self._on_edge, over[0], self.rates, *over[1:], moments])
            self._summaries = {(limit, *thresholds): found}
        return found

    def band(self, mass: Floats, doses: Ints) -> Floats:
        """Return the credible limits, (2, n), of n posteriors (n, nodes) at one dose each, or of one at n doses."""
        accumulated = self.panels.accumulate(mass)[:, None]
        falling = self.lines.gains[doses] < 0

        def excess(rates: Floats) -> Floats:
            return self.panels.mass_below(accumulated, self._crossings(rates, doses), falling) - TAILS[:, None]

        return bisect(excess, np.zeros((2, len(doses))), 1, steps=14)

    def pairs_below(self, mass: Floats, target: float) -> Floats:
        """Return, for each pair of neighbouring doses, P(their mean rate is below the target)."""
        model = self.model
        sides = np.stack([self.doses[:-1], self.doses[1:]])
        offsets = self.lines.offsets[sides]
        gains = self.lines.gains[sides]
        falling = gains.sum(axis=0) < 0

        def excess(positions: Floats) -> Floats:
            rates = model.link.rate(offsets + gains * model.parameter.value(positions))
            return np.where(falling, -1, 1) * (rates.mean(axis=0) - target)

        cuts = bisect(excess, np.full(falling.shape, self.nodes.min()), self.nodes.max(), steps=24)
        return self.panels.mass_below(self.panels.accumulate(mass)[:, None], cuts, falling)

    def _crossings(self, rates: Floats, doses: Ints) -> Floats:
        """The parameter's position at which these doses have these rates: (..., lines)."""
        gains = self.lines.gains[doses]
        needed = self.model.link.predictor(rates)[..., None] - self.lines.offsets[doses]
        return self.model.parameter.position(needed / np.where(gains == 0, 1e-200, gains))

    def _exceeding(self, rate: float, doses: Ints) -> Floats:
        below = self.panels.share_below(self._crossings(np.full(len(doses), rate), doses))
        return np.where(self.lines.gains[doses][:, self.line] < 0, below, 1 - below).T

    def _lay_panels(self, fineness: float, reach: float) -> Panels:
        parameter = self.model.parameter
        lines = self.lines
        prior_points = parameter.points(reach)
        rates = normal.cdf(_PROBITS)
        count = len(lines.labels)
        crossings = self._crossings(rates[:, None], self.doses[None]).reshape(-1, count).T
        points = np.sort(
            np.hstack([np.tile(prior_points, (count, 1)), crossings.clip(prior_points[0], prior_points[-1])]), axis=1
        )
        # On the arcsine scale every patient tells as much; the probit term keeps panels short in the tails.
        information = fineness * np.sqrt(PATIENTS_AT_LEVEL_0) * 2 * np.arcsin(np.sqrt(rates)) + 1.2 * _PROBITS
        predictors = lines.offsets[..., None] + lines.gains[..., None] * parameter.value(points)
        by_data = np.abs(np.diff(np.interp(predictors, self.model.link.predictor(rates), information))).max(axis=0)
        by_prior = np.diff(np.interp(points, prior_points, np.linspace(-reach, reach, len(prior_points))))
        if parameter.positive:  # as it falls to 0, the rates level off on the log scale
            by_prior = np.hypot(by_prior, 0.8 * np.diff(points.clip(parameter.mode - 12)))
        return Panels.along(points, np.hypot(by_prior, by_data) / PANEL)


@lru_cache(maxsize=16)
def grid_of(model: Model, level: int) -> Grid:
    """Return the model's grid. Each level is finer and wider than the one before."""
    return Grid(model, level)
