"""The posterior of a normal linear model, for a batch of trials.

Given the variance, the intercept is normal and the slope a truncated normal, so only the log
variance needs quadrature. Arrays are (trials, nodes of the variance).
"""

from dataclasses import dataclass

import numpy as np

from dosefind_gui.design.distributions import Exponential, InverseGamma, Normal
from dosefind_gui.methods.fit import TAILS
from dosefind_gui.methods.priors import positive_normal_quantile
from dosefind_gui.numerics import normal
from dosefind_gui.numerics.arrays import Bools, Floats
from dosefind_gui.numerics.panels import UNIT_NODES, UNIT_WEIGHTS

_NODES = 48
_NEGLIGIBLE = 16.0  # a fall in log density
_SLOPE_EDGES = np.array([-6.5, -3, 0, 3, 6.5])  # sds


@dataclass(frozen=True)
class Sums:
    """The sufficient statistics, each (trials, 1). Squares and products are about the means."""

    count: Floats
    x: Floats
    y: Floats
    xx: Floats
    slope: Floats
    residual: Floats

    @classmethod
    def of(cls, x: Floats, y: Floats, evaluated: Bools) -> "Sums":
        """Return the sums over the evaluated patients. The arrays are (trials, patients)."""

        def total(values: Floats | Bools) -> Floats:
            return np.sum(values * evaluated, axis=1, keepdims=True, dtype=float)

        count = total(evaluated)
        mean_x = total(x) / np.maximum(count, 1)
        mean_y = total(y) / np.maximum(count, 1)
        x = (x - mean_x).round(12)
        y = y - mean_y
        xx = total(x * x)
        slope = total(x * y) / np.where(xx > 0, xx, 1)
        return cls(count, mean_x, mean_y, xx, slope, total((y - slope * x) ** 2))


class Posterior:
    """The posterior of each trial. x is measured from where the intercept's prior is stated."""

    def __init__(self, sums: Sums, intercept: Normal, slope: Normal | Exponential, variance: InverseGamma) -> None:
        self._sums = sums
        self._intercept = intercept
        self._slope = slope
        self._variance = variance
        shape = variance.shape + sums.count / 2
        self._has_mean = shape >= 1.25  # below that, the mean variance is infinite or all tail
        lowest = np.log((variance.scale + sums.residual / 2) / shape) - 5 - np.log1p(1 / shape)
        nodes = lowest + np.linspace(0, 1, _NODES) ** 2 * 100
        for _ in range(2):
            nodes = self._narrowed(nodes)
        logs = self._condition_on(nodes)
        self.weights = np.exp(logs - logs.max(axis=1, keepdims=True)) * np.gradient(nodes, axis=1)
        self.weights /= self.weights.sum(axis=1, keepdims=True)
        self.sds = np.exp(nodes / 2)

    @property
    def line(self) -> tuple[Floats, Floats]:
        """The posterior means of the intercept and the slope, each (trials, 1)."""
        return self._mean(self._base + self._coupling * self._slope_mean), self._mean(self._slope_mean)

    @property
    def sd(self) -> Floats:
        """The root of the mean variance; the median sd where there is no such mean."""
        middle = np.argmax(self.weights.cumsum(axis=1) >= 0.5, axis=1, keepdims=True)
        return np.where(self._has_mean, np.sqrt(self._mean(self.sds**2)), np.take_along_axis(self.sds, middle, 1))

    def moments(self, x: Floats) -> tuple[Floats, Floats]:
        """Return the mean and variance of the line's height at x: each (trials, 1)."""
        means = self._base + (self._coupling + x) * self._slope_mean
        mean = self._mean(means)
        within = self._spread**2 + (self._coupling + x) ** 2 * self._slope_variance
        return mean, self._mean(within + (means - mean) ** 2)

    def above(self, x: Floats | float, height: Floats | float) -> Floats:
        """Return P(the line at x is above `height`), where the height may differ from node to node: (trials, 1)."""
        lever = self._coupling + x
        lever = np.where(np.abs(lever) < 1e-100, 1e-100, lever)
        # Over the slope the probability is a soft step. Panels follow both that step and the slope's density.
        step = ((height - self._base) / lever)[..., None] + (self._spread / np.abs(lever))[..., None] * [-5, 0, 5]
        peak = self._slope_peak[..., None]
        scale = self._slope_scale[..., None]
        slope_edges = np.broadcast_to(np.maximum(peak + scale * _SLOPE_EDGES, 0), (*lever.shape, len(_SLOPE_EDGES)))
        edges = np.sort(np.concatenate([slope_edges, step.clip(slope_edges[..., :1], slope_edges[..., -1:])], axis=-1))
        half = np.diff(edges)[..., None] / 2
        offsets = (edges[..., :-1, None] - peak[..., None] + half * (UNIT_NODES + 1)).reshape(*lever.shape, -1)
        fall = (self._tilt - self._precision * self._slope_peak)[..., None] - self._precision[..., None] * offsets / 2
        mass = np.exp(offsets * fall) * (half * UNIT_WEIGHTS).reshape(offsets.shape)
        z = ((self._base - height)[..., None] + lever[..., None] * (peak + offsets)) / self._spread[..., None]
        return self._mean((mass * normal.cdf(z)).sum(axis=-1) / mass.sum(axis=-1))

    def band(self, x: Floats) -> Floats:
        """Return the credible limits of the line's height at x: (2, trials, 1)."""
        mean, variance = self.moments(x)
        limits = []
        for wanted in normal.quantile(TAILS):
            # The secant method, on the scale on which a normal posterior would take one step.
            at = np.full_like(mean, wanted)
            rate = np.ones_like(mean)
            miss = self._probit_below(x, mean + at * np.sqrt(variance)) - wanted
            for _ in range(20):
                if np.abs(miss).max() < 1e-3:
                    break
                move = (-miss / rate).clip(-0.7, 0.7)
                at = at + move
                before = miss
                miss = self._probit_below(x, mean + at * np.sqrt(variance)) - wanted
                rate = ((miss - before) / np.where(move == 0, 1, move)).clip(0.2, 1e6)
            limits.append(mean + at * np.sqrt(variance))
        return np.array(limits)

    def draw(self, uniforms: Floats) -> tuple[Floats, Floats, Floats]:
        """Return intercepts, slopes and sds of the first trial, from uniform numbers: (draws, 3)."""
        node = self.weights[0].cumsum().searchsorted(uniforms[:, 0]).clip(max=_NODES - 1)
        precision = np.maximum(self._precision[0, node], 1e-12 * self._tilt[0, node] ** 2)
        tilt = self._tilt[0, node]
        slope = positive_normal_quantile(tilt / precision, precision**-0.5, uniforms[:, 1])
        noise = self._spread[0, node] * normal.quantile(uniforms[:, 2])
        return self._base[0, node] + self._coupling[0, node] * slope + noise, slope, self.sds[0, node]

    def _probit_below(self, x: Floats, height: Floats) -> Floats:
        return normal.quantile((1 - self.above(x, height)).clip(1e-6, 1 - 1e-6))

    def _mean(self, values: Floats) -> Floats:
        return (self.weights * values).sum(axis=1, keepdims=True)

    def _narrowed(self, nodes: Floats) -> Floats:
        """New nodes over the part that matters, to the density or to the mean variance."""
        logs = self._condition_on(nodes)
        tilted = logs + nodes * self._has_mean
        matters = (logs > logs.max(axis=1, keepdims=True) - _NEGLIGIBLE) | (
            tilted > tilted.max(axis=1, keepdims=True) - _NEGLIGIBLE
        )
        first = np.maximum(matters.argmax(axis=1, keepdims=True) - 1, 0)
        last = np.minimum(_NODES - matters[:, ::-1].argmax(axis=1, keepdims=True), _NODES - 1)
        lower = np.take_along_axis(nodes, first, 1)
        upper = np.take_along_axis(nodes, last, 1)
        # The right tail can be long and the left never is, so nodes thin out to the right.
        even = np.linspace(0, 1, _NODES)
        return lower + (upper - lower) * even * (1 + 2 * even) / 3

    def _condition_on(self, log_variance: Floats) -> Floats:
        """Set the line's conditional distribution at each node, and return the nodes' log density."""
        sums = self._sums
        intercept = self._intercept
        variance = np.exp(log_variance)
        # Given the slope b, the intercept is normal with mean base + coupling × b and sd spread.
        total = variance + sums.count * intercept.sd**2
        trust = sums.count / total
        gap = sums.y - intercept.mean
        self._base = intercept.mean + trust * intercept.sd**2 * gap
        self._coupling = -trust * intercept.sd**2 * sums.x
        self._spread = intercept.sd * np.sqrt(variance / total)
        # The slope's density is exp(tilt b - precision b²/2) for b > 0.
        self._precision = sums.xx / variance + trust * sums.x**2
        self._tilt = sums.xx * sums.slope / variance + trust * sums.x * gap
        if isinstance(self._slope, Exponential):
            self._tilt = self._tilt - self._slope.rate
        else:
            self._precision = self._precision + self._slope.sd**-2
            self._tilt = self._tilt + self._slope.mean / self._slope.sd**2
        log_integral, self._slope_mean, self._slope_variance = normal.half_line(self._precision, self._tilt)
        self._slope_peak = np.maximum(self._tilt, 0) / np.maximum(self._precision, 1e-300)
        self._slope_scale = 1 / (np.sqrt(self._precision) + np.maximum(-self._tilt, 0) / 2.8)
        squares = (sums.residual + sums.xx * sums.slope**2) / variance + trust * gap**2
        log_prior = -self._variance.shape * log_variance - self._variance.scale / variance
        return log_prior + log_integral - ((sums.count - 1) * log_variance + np.log(total) + squares) / 2
