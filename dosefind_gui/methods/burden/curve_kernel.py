"""From draws of the parameters to draws of the expected burden."""

from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.numerics.jit import kernel
from dosefind_gui.numerics.normal_kernels import normal_cdf


@kernel
def add_burdens(
    draws: Floats, x: Floats, level_counts: Ints, weight_steps: Floats, burdens: Floats, risk_sums: Floats
) -> None:
    """Add each draw's expected burden to `burdens` (doses, draws).

    `weight_steps` holds what each level weighs more than the one below it. P(level or worse), summed
    over the draws, is added to `risk_sums` (levels, doses).
    """
    count = len(level_counts)
    for row in range(len(draws)):
        draw = draws[row]
        level = 0
        for j in range(count):
            for _ in range(level_counts[j]):
                offset = draw[j] - draw[2 * count + level]
                for dose in range(len(x)):
                    risk = normal_cdf(offset + draw[count + j] * x[dose])
                    risk_sums[level, dose] += risk
                    burdens[dose, row] += weight_steps[level] * risk
                level += 1


@kernel
def fill_normal_cdf(values: Floats) -> None:
    """Replace each value of a flat array by its Φ. Importing SciPy for this would delay the first result."""
    for index in range(len(values)):
        values[index] = normal_cdf(values[index])
