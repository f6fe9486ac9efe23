"""A DLT model as quadrature sees it: a set of lines, along each of which one parameter is left to vary."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from dosefind_gui.design.distributions import Lognormal
from dosefind_gui.methods.dlt_models.links import Link
from dosefind_gui.methods.priors import Stretched
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.numerics.panels import Panels

PANEL = 4.5  # sds of the narrowest posterior


@dataclass(frozen=True)
class Lines:
    """link(DLT rate) = offsets + gains × parameter, both (doses, lines). `labels` are what each line fixes.

    If they are `open_ended`, they stand for an unbounded range, and little mass may lie on the first and the last.
    """

    offsets: Floats
    gains: Floats
    log_weights: Floats
    labels: Floats
    open_ended: bool = False


@dataclass(frozen=True)
class Model(ABC):
    """A link, and the prior of the parameter that varies along each line."""

    link: Link
    parameter: Stretched

    @abstractmethod
    def lines(self, fineness: float, reach: float) -> Lines:
        """Return the lines. `fineness` multiplies their number, and `reach` is how many prior sds they span."""

    def moments(self, nodes: Floats, labels: Floats) -> Floats:
        """Return the columns whose posterior means `plug_in` needs. `nodes` are the parameter's positions."""
        return np.zeros((len(nodes), 0))

    def plug_in(self, means: Floats) -> Floats:
        """Return the DLT rates at those posterior means: (data sets, doses). Not every model has such an estimate."""
        raise TypeError(f"{type(self).__name__} has no plug-in estimate")

    def draw(self, uniforms: Floats) -> Floats:
        """Return curves from the prior, (draws, doses), for uniform numbers that are (draws, 2)."""
        lines = self.lines(4, 6.5)
        cumulative = np.exp(lines.log_weights).cumsum()
        line = cumulative.searchsorted(uniforms[:, 1] * cumulative[-1])
        return self.link.rate(lines.offsets[:, line] + lines.gains[:, line] * self.parameter.quantile(uniforms[:, 0])).T


@dataclass(frozen=True)
class Skeletons(Model):
    """link(DLT rate at dose d) = offset + gains[s][d] × parameter, for one of several equally likely skeletons s."""

    gains: tuple[tuple[float, ...], ...]
    offset: float = 0.0

    def lines(self, fineness: float, reach: float) -> Lines:
        gains = np.array(self.gains).T
        count = len(self.gains)
        return Lines(np.full(gains.shape, self.offset), gains, np.zeros(count), np.arange(count, dtype=float))

    def moments(self, nodes: Floats, labels: Floats) -> Floats:
        on_skeleton = labels[:, None] == np.arange(len(self.gains))
        return np.hstack(
            [on_skeleton, on_skeleton * (nodes if self._on_log_scale else self.parameter.value(nodes))[:, None]]
        )

    def plug_in(self, means: Floats) -> Floats:
        weights, sums = np.hsplit(means, 2)
        parameters = np.exp(sums / weights) if self._on_log_scale else sums / weights
        return (weights[..., None] * self.link.rate(self.offset + parameters[..., None] * self.gains)).sum(axis=1)

    @property
    def _on_log_scale(self) -> bool:
        return isinstance(self.parameter.prior, Lognormal)


@dataclass(frozen=True)
class Regression(Model):
    """link(DLT rate at dose d) = parameter + lean × ln(slope) + x[d] × slope. `lean` correlates the intercept."""

    slope: Stretched
    x: tuple[float, ...]
    lean: float = 0.0

    def lines(self, fineness: float, reach: float) -> Lines:
        """Even in the log slope wherever a slope changes the rates."""
        slope = self.slope
        points = self.slope.points(reach)
        span = max(max(self.x) - min(self.x), *map(abs, self.x)) or 1.0
        informative = np.log(np.geomspace(0.02, 100, 30) / span)
        points = np.sort(np.append(points, informative.clip(points[0], points[-1])))
        density = np.interp(points, np.log(np.array([0.02, 0.5, 10, 100]) / span), [0.5, 3.5, 3.5, 1.5], 0.3, 0.8)
        density = np.hypot(density, 3 * self.lean)
        steps = fineness * density[1:] * np.diff(points.clip(-12 + slope.mode))
        panels = Panels.along(points[None], np.hypot(np.diff(slope.distance(points)), steps)[None] / PANEL)
        slopes = slope.value(positions := panels.nodes.ravel())
        offsets = self._offsets(slopes).T
        log_weights = slope.log_density(positions) + np.log(panels.weights.ravel())
        return Lines(offsets, np.ones(offsets.shape), log_weights, slopes, open_ended=True)

    def draw(self, uniforms: Floats) -> Floats:
        return self.plug_in(
            np.column_stack([self.parameter.quantile(uniforms[:, 0]), self.slope.quantile(uniforms[:, 1])])
        )

    def moments(self, nodes: Floats, labels: Floats) -> Floats:
        return np.column_stack([nodes, labels])

    def plug_in(self, means: Floats) -> Floats:
        return self.link.rate(means[:, :1] + self._offsets(means[:, 1]))

    def _offsets(self, slopes: Floats) -> Floats:
        return slopes[:, None] * np.array(self.x) + self.lean * np.log(np.maximum(slopes, 1e-300))[:, None]
