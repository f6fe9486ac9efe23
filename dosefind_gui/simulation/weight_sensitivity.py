"""How much the severity weights matter (Bekele and Thall 2004, section 5.4)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.outcomes import Graded
from dosefind_gui.elicitation.answers import CohortAnswer, Cohorts
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.forms import swept_question
from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.simulation.scenario import Scenario, at_least
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_number, rounded

WEIGHTS = "Weights"  # the name of the sweep
DRAWS = 10_000
_DISPERSION = 3.0


@dataclass(frozen=True)
class Perturbed:
    """Many other sets of weights, each with the target that it implies."""

    steps: Floats  # (draws, toxicities, levels): what each level weighs more than the one below it
    targets: Floats  # (draws,)

    def best_doses(self, scenario: Scenario) -> Floats:
        """Return the share of the draws under which each dose is the true MTD."""
        assert scenario.graded is not None
        return np.bincount(self.mtds(scenario), minlength=len(scenario.graded[0])) / DRAWS

    def mtds(self, scenario: Scenario) -> Ints:
        """Return the true MTD under each draw."""
        assert scenario.graded is not None
        burdens = np.einsum("njk,djk->nd", self.steps, at_least(scenario.graded))  # (draws, doses)
        return np.abs(burdens - self.targets[:, None]).argmin(axis=1)

    def spread(self, count: int, scenario: Scenario | None) -> Ints:
        """Return draws whose targets are at evenly spaced percentiles, in rising order.

        Under one scenario, each true MTD gets its share of them, as in the paper's Table 5.
        """
        strata = np.zeros(DRAWS, dtype=np.int64) if scenario is None else self.mtds(scenario)
        shares = count * np.bincount(strata) / DRAWS
        sizes = np.floor(shares).astype(int)
        sizes[np.argsort(sizes - shares, kind="stable")[: count - sizes.sum()]] += 1  # by the largest remainders
        chosen = []
        for stratum, size in enumerate(sizes):
            members = np.flatnonzero(strata == stratum)
            ranks = ((np.arange(size) + 0.5) / max(size, 1) * len(members)).astype(int)
            chosen += members[np.argsort(self.targets[members])[ranks]].tolist()
        return np.array(sorted(chosen, key=lambda draw: self.targets[draw]))


def perturb(outcome: Graded, cohorts: Cohorts, seed: int) -> Perturbed:
    """Return other weights: each heaviest one moves by up to half, and the steps below it are Dirichlet."""
    repeats = [cohort for cohort in cohorts if cohort.decision is CohortAnswer.REPEAT]
    require(
        bool(repeats), "Other weights imply another target, and that needs a hypothetical cohort answered “repeat”."
    )
    rng = np.random.default_rng(seed)
    levels = np.arange(max(outcome.level_counts))
    steps = np.zeros((DRAWS, len(outcome.toxicities), len(levels)))
    for toxicity, weights in enumerate(outcome.weights()):
        shares = rng.dirichlet(_DISPERSION * np.diff(weights, prepend=0) / weights[-1], DRAWS)
        steps[:, toxicity, : len(weights)] = shares * weights[-1] * rng.uniform(0.5, 1.5, (DRAWS, 1))
    # The target is the mean burden of the cohorts answered "repeat": each step, times the share who reach it.
    reached = [(np.array(cohort.patients)[:, :, None] > levels).mean(axis=0) for cohort in repeats]
    return Perturbed(steps, np.einsum("njk,jk->n", steps, np.mean(reached, axis=0)))


def spread_of_designs(
    design: Design, perturbed: Perturbed, count: int, scenarios: Sequence[Scenario] = ()
) -> list[Design]:
    """Return designs with a spread of the weights, titled by target."""
    designs = []
    is_stratified = len(scenarios) == 1 and scenarios[0].graded is not None
    for draw in perturbed.spread(count, scenarios[0] if is_stratified else None):
        steps = perturbed.steps[draw]
        target = rounded(perturbed.targets[draw], 4)
        weights = np.maximum(steps, 1e-6 * steps.max()).cumsum(axis=1)  # so that they still rise strictly
        pairs = zip(design.graded.toxicities, weights.tolist(), strict=True)
        outcome = Graded(
            tuple(replace(toxicity, weights=tuple(row[: len(toxicity.levels)])) for toxicity, row in pairs)
        )
        method = swept_question(design.method, design.outcome).answer(format_number(target))
        designs.append(replace(design, title=format_number(target), outcome=outcome, method=method))
    return designs
