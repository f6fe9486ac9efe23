"""The sums behind a sampler's diagnostics, for a chain in each lane."""

from dosefind_gui.numerics.jit import inlined, kernel
from dosefind_gui.numerics.lane_arrays import WIDTH, LaneArray
from dosefind_gui.numerics.lanes_kernel import Row, as_table, spread, total


@kernel
def mixing(halves: LaneArray) -> tuple[float, float, float]:
    """Return the variance within the chains' halves, their pooled variance, and the autocorrelation time.

    `halves` is (2, length, chains), and averages 0. Each half is left less its own mean.
    """
    length = halves.shape[1]
    first = as_table(halves)[0]
    second = as_table(halves)[1]
    between = (_centre(first, length) + _centre(second, length)) / (2 * WIDTH - 1)
    within = _covariance(first, second, length, 0) * length / (length - 1)
    pooled = within * (length - 1) / length + between
    # Geyer's (1992) initial monotone sequence: past it, the estimates are only noise.
    time = -1.0
    smallest = 2.0
    for lag in range(0, length - 1, 2):
        pair = _covariance(first, second, length, lag) + _covariance(first, second, length, lag + 1)
        smallest = min(smallest, 2 - (2 * within - pair) / pooled)
        if not smallest > 0:
            break
        time += 2 * smallest
    return within, pooled, max(time, 1.0)


@inlined
def _centre(draws: Row, length: int) -> float:
    """Take each chain's mean from its draws, and return the sum of those means' squares."""
    sums = spread(0.0)
    for row in range(length):
        sums += draws[row]
    means = sums * (1 / length)
    for row in range(length):
        draws[row] -= means
    return total(means * means)


@inlined
def _covariance(first: Row, second: Row, length: int, lag: int) -> float:
    of_first = spread(0.0)
    of_second = spread(0.0)
    for row in range(length - lag):
        of_first += first[row] * first[row + lag]
        of_second += second[row] * second[row + lag]
    return total(of_first + of_second) / (2 * WIDTH * length)
