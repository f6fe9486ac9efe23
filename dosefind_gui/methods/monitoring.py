"""What sampled fits have in common."""

from dosefind_gui.methods.fit import Monitored
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.numerics.convergence import convergence

# The seeds of live fits.
BURDEN_SEED = 2004
ORDINAL_SEED = 2012
TIE_WIDTH = 3  # standard errors
CLEAR_WIDTH = 2  # standard errors from a tie, past which a simulated fit stops
_TRACE_LENGTH = 250


def monitor(name: str, draws: Floats) -> Monitored:
    """Return the diagnostics and a thinned trace of one quantity's draws: (chains, draws)."""
    result = convergence(draws)
    trace = draws[:, :: max(draws.shape[1] // _TRACE_LENGTH, 1)].copy()
    return Monitored(name, result.mean, result.error, result.r_hat, result.effective_size, trace)
