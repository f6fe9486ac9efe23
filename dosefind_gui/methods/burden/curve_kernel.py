"""Long runs: draws of the parameters, and from those, draws of the expected burden."""

from dosefind_gui.methods.burden.state_kernel import Patients, State, start_chains, state_in
from dosefind_gui.methods.burden.sweep_kernel import sweep
from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.numerics.jit import inlined, kernel
from dosefind_gui.numerics.lane_arrays import LaneArray
from dosefind_gui.numerics.lane_math_kernel import normal_cdf
from dosefind_gui.numerics.lanes_kernel import Row, as_table


@kernel
def run_chains(memory: LaneArray, patients: Patients, seed: int, done: int, thinning: int, draws: LaneArray) -> None:
    """Go on from sweep number `done`, and fill each row of `draws` after `thinning` more sweeps."""
    state = state_in(memory, len(patients.level_counts))
    if done == 0:
        start_chains(state, patients, seed)
    for row in range(len(draws)):
        for step in range(thinning):
            sweep(state, patients, done + row * thinning + step)
        _record(state, patients.level_counts, as_table(draws)[row])


@inlined
def _record(state: State, level_counts: Ints, draw: Row) -> None:
    """Intercepts, slopes, each toxicity's cutpoints from its 0 on, then the upper triangle's correlations."""
    count = len(level_counts)
    column = 2 * count
    for j in range(count):
        draw[j] = state.intercepts[j]
        draw[count + j] = state.slopes[j]
        for k in range(1, level_counts[j] + 1):
            draw[column] = state.cutpoints[j][k]
            column += 1
    for a in range(count):
        for b in range(a + 1, count):
            draw[column] = state.correlation[a][b]
            column += 1


@kernel
def add_burdens(
    draws: LaneArray, x: Floats, level_counts: Ints, weight_steps: Floats, burdens: LaneArray, risk_sums: LaneArray
) -> None:
    """Add each draw's expected burden to `burdens`: (doses, draws, chains).

    `weight_steps` holds what each level weighs more than the one below it. P(level or worse), summed
    over the draws, is added to `risk_sums`: (levels, doses, chains).
    """
    count = len(level_counts)
    for row in range(len(draws)):
        draw = as_table(draws)[row]
        level = 0
        for j in range(count):
            for _ in range(level_counts[j]):
                offset = draw[j] - draw[2 * count + level]
                for dose in range(len(x)):
                    risk = normal_cdf(offset + draw[count + j] * x[dose])
                    as_table(risk_sums)[level][dose] += risk
                    as_table(burdens)[dose][row] += weight_steps[level] * risk
                level += 1
