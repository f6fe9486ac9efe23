"""Bands, curves per level and diagnostics of a total-burden posterior."""

import math
from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from dosefind_gui.design.outcomes import Graded
from dosefind_gui.methods.burden.burdens import BurdenDraws
from dosefind_gui.methods.burden.figures import BurdenSummary
from dosefind_gui.methods.burden.posterior import SWEEPS_PER_BLOCK
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import TAILS, Curve, Sampling
from dosefind_gui.methods.monitoring import monitor
from dosefind_gui.methods.selection import nearest
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.numerics.convergence import quantiles
from dosefind_gui.support.wording import format_number

_UNSEEN = "no patient in the fit has had a level this bad, so the model makes the risk look smaller than it may be."


def summarize(design: Design, target: float, burdens: BurdenDraws, checkpoint: Callable[[], None]) -> BurdenSummary:
    """Return what the window and the reports show of a live fit."""
    draws = burdens.posterior.draws(burdens.blocks)
    pooled = burdens.pooled
    chosen = nearest(pooled.T, target)
    names = [toxicity.name for toxicity in design.graded.toxicities]
    firsts = np.cumsum((0, *design.graded.level_counts[:-1]))
    shares = np.add.reduceat(burdens.weight_steps[:, None] * burdens.risks, firsts)
    estimates = [
        monitor(f"Expected burden at {design.doses.label(dose)}", values)
        for dose, values in zip(design.doses.values, burdens.values, strict=True)
    ]
    parameters = []
    for column, name in enumerate(_parameter_names(design.graded)):
        checkpoint()
        if name:
            parameters.append(monitor(name, draws[:, :, column]))
    lower, upper = quantiles(pooled, TAILS)
    return BurdenSummary(
        curve=Curve(design.scale.name, pooled.mean(axis=1), lower, upper),
        target=target,
        target_label=f"Target {format_number(target)}",
        mtd_probability=np.bincount(chosen, minlength=len(pooled)) / len(chosen),
        shares=dict(zip(names, shares, strict=True)),
        level_curves=dict(zip(names, _level_curves(design.graded, burdens, draws), strict=True)),
        sampling=Sampling(burdens.blocks * SWEEPS_PER_BLOCK, tuple(estimates), tuple(parameters)),
    )


def _level_curves(outcome: Graded, burdens: BurdenDraws, draws: NDArray[np.float32]) -> Iterator[tuple[Curve, ...]]:
    sample = draws[:, :: max(1, burdens.blocks // 3)].reshape(-1, draws.shape[2])
    x = burdens.x.astype(np.float32)
    count = len(outcome.toxicities)
    means = burdens.risks
    row = 0
    for j, toxicity in enumerate(outcome.toxicities):
        worst_seen = max((levels[j] for levels in burdens.posterior.evidence.levels), default=0)
        latent_mean = sample[:, j] + np.outer(x, sample[:, count + j])
        curves = []
        for level, label in enumerate(toxicity.levels, start=1):
            band = _normal_cdf(quantiles(latent_mean - sample[:, 2 * count + row], TAILS))
            caveat = _UNSEEN if burdens.posterior.evidence.levels and level > max(worst_seen, 1) else ""
            curves.append(Curve(label, means[row], band[0], band[1], caveat))
            row += 1
        yield tuple(curves)


def _parameter_names(outcome: Graded) -> list[str]:
    """A name for each column of the draws; empty for the first cutpoints, which are fixed."""
    toxicities = outcome.toxicities
    return [
        *(f"Intercept: {toxicity.name}" for toxicity in toxicities),
        *(f"Slope: {toxicity.name}" for toxicity in toxicities),
        *(
            f"Cutpoint: {toxicity.describe(k + 1)}" if k else ""
            for toxicity in toxicities
            for k in range(len(toxicity.levels))
        ),
        *(f"Correlation: {first.name} and {second.name}" for first, second in combinations(toxicities, 2)),
    ]


def _normal_cdf(values: Floats) -> Floats:
    """Importing SciPy for these few values would delay the first result."""
    return np.array([[0.5 * math.erfc(-value / math.sqrt(2)) for value in row] for row in values.tolist()])
