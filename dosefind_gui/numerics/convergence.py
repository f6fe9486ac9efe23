"""Monte Carlo error, effective sample size and R-hat, as in Gelman et al. (2013, section 11.4-5)."""

from typing import NamedTuple

import numpy as np

from dosefind_gui.numerics.arrays import Floats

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


def convergence(draws: Floats) -> Convergence:
    """Return the diagnostics of one quantity's draws: (chains, draws). Each chain is halved, so that drift shows."""
    length = draws.shape[1] // 2
    halves = draws[:, : 2 * length].reshape(-1, length)
    means = halves.mean(axis=1)
    centred = halves - means[:, None]
    within = float(np.mean(centred**2)) * length / (length - 1)
    pooled = within * (length - 1) / length + float(means.var(ddof=1))
    mean = float(draws.mean())
    if pooled <= (1e-12 * mean) ** 2:
        return Convergence(mean, 0.0, float(halves.size), 1.0)

    power = np.abs(np.fft.rfft(centred, 2 * length)) ** 2
    autocovariance = np.fft.irfft(power.mean(axis=0))[:length] / length
    correlation = 1 - (within - autocovariance) / pooled
    # Geyer's (1992) initial monotone sequence: past it, the estimates are only noise.
    pairs = correlation[: length - length % 2].reshape(-1, 2).sum(axis=1)
    autocorrelation_time = 2 * float(np.minimum.accumulate(pairs).clip(min=0).sum()) - 1
    size = halves.size / max(autocorrelation_time, 1.0)
    r_hat = (pooled / within) ** 0.5 if within else np.inf
    return Convergence(mean, error=(pooled / size) ** 0.5, effective_size=size, r_hat=r_hat)


def batch_error(draws: Floats, batches: int = 10) -> float:
    """Return a rough but quick Monte Carlo error of one chain's mean, from the spread of its batches' means."""
    length = len(draws) // batches
    means = draws[: length * batches].reshape(batches, -1).sum(axis=1) / length
    means -= means.sum() / batches
    return float(means @ means / (batches * (batches - 1))) ** 0.5
