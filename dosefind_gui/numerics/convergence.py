"""Monte Carlo error, effective sample size and R-hat, as in Gelman et al. (2013, section 11.4-5)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.numerics.lane_arrays import WIDTH, lane_array

MAX_R_HAT = 1.02
MIN_EFFECTIVE_SIZE = 400


class Convergence(NamedTuple):
    """How well a sampler has estimated one quantity's posterior mean."""

    mean: float
    error: float
    effective_size: float
    r_hat: float

    @property
    def is_adequate(self) -> bool:
        """Whether the chains agree, and have enough independent draws between them."""
        return self.r_hat <= MAX_R_HAT and self.effective_size >= MIN_EFFECTIVE_SIZE


def convergence(draws: NDArray[np.floating]) -> Convergence:
    """Return the diagnostics of one quantity's draws: (16 chains, draws). Each is halved, so that drift shows."""
    # Imported late, so that the window is on screen before numba loads.
    from dosefind_gui.numerics.convergence_kernel import mixing

    length = draws.shape[1] // 2
    count = 2 * length * WIDTH
    mean = float(draws.mean(dtype=float))
    deviations = draws[:, : 2 * length].T - mean
    unit = float(np.abs(deviations).max())
    if unit <= 1e-12 * abs(mean):
        return Convergence(mean, error=0.0, effective_size=float(count), r_hat=1.0)
    halves = lane_array(2, length)
    np.divide(deviations, unit, out=halves.reshape(deviations.shape), dtype=float, casting="same_kind")
    within, pooled, autocorrelation_time = mixing(halves)
    size = count / autocorrelation_time
    r_hat = (pooled / within) ** 0.5 if within else np.inf
    return Convergence(mean, error=unit * (pooled / size) ** 0.5, effective_size=size, r_hat=r_hat)


def quantiles(draws: NDArray[np.floating], shares: Floats) -> Floats:
    """Return the order statistics at these shares of each row's draws: (shares, rows). Sorting is the quickest way."""
    places = np.round(shares * (draws.shape[1] - 1)).astype(int)
    return np.sort(draws, axis=1)[:, places].T.astype(float)
