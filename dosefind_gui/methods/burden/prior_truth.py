"""True curves and correlations drawn from the prior."""

from collections.abc import Callable

import numpy as np

from dosefind_gui.design.distributions import Beta, Normal
from dosefind_gui.methods.burden.state_kernel import HIGHEST_CUTPOINT
from dosefind_gui.methods.priors import quantile
from dosefind_gui.numerics import normal
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.trial.truth import GradedTruth


def draw_truth(
    x: Floats, level_counts: tuple[int, ...], prior: tuple[tuple[float, ...], ...], uniforms: Callable[[int], Floats]
) -> GradedTruth:
    """Return each trial's truth. `uniforms(k)` gives k new uniform numbers for each trial."""
    root = _correlation_roots(len(level_counts), uniforms)
    at_least = np.zeros((len(root), len(x), len(level_counts), max(level_counts)))
    for j, count in enumerate(level_counts):
        intercept_mean, intercept_sd, slope_mean, slope_sd = (values[j] for values in prior)
        numbers = uniforms(count + 2)
        intercepts = quantile(Normal(intercept_mean, intercept_sd), numbers[:, :1], positive=False)
        slopes = quantile(Normal(slope_mean, slope_sd), numbers[:, 1:2])
        cutpoints = HIGHEST_CUTPOINT * np.sort(numbers[:, 2:] * (np.arange(count) > 0))  # the first is 0
        heights = intercepts + slopes * x
        at_least[:, :, j, :count] = normal.cdf(heights[:, :, None] - cutpoints[:, None])
    return GradedTruth(at_least, root)


def _correlation_roots(size: int, uniforms: Callable[[int], Floats]) -> Floats:
    """Return the Cholesky factors of uniform correlation matrices, whose partial correlations are betas."""
    root = np.zeros((len(uniforms(1)), size, size))
    left = np.ones((1, size))
    for column in range(size):
        shape = (size - column) / 2
        partial = 2 * quantile(Beta(shape, shape), uniforms(size)) - 1
        partial[:, :column] = 0
        partial[:, column] = 1
        root[:, :, column] = partial * np.sqrt(left)
        left = left * (1 - partial**2)
    return root
