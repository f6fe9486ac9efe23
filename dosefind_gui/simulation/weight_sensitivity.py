"""How much the severity weights matter (Bekele and Thall 2004, section 5.4)."""

from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.outcomes import Graded
from dosefind_gui.elicitation.answers import CohortAnswer, Cohorts
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.forms import swept_question
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.simulation.scenario import Scenario, at_least
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_number, rounded

WEIGHTS = "Weights"  # the name of the sweep
DRAWS = 10_000
_DISPERSION = 3.0


@dataclass(frozen=True)
class Perturbed:
    """`steps` is (draws, toxicities, levels): what each level weighs more than the one below it."""

    steps: Floats
    targets: Floats

    def best_doses(self, scenario: Scenario) -> Floats:
        """The share of the draws under which each dose is the true MTD."""
        assert scenario.graded is not None
        burdens = np.einsum("njk,djk->nd", self.steps, at_least(scenario.graded))
        return np.bincount(np.abs(burdens - self.targets[:, None]).argmin(axis=1), minlength=burdens.shape[1]) / DRAWS


def perturb(outcome: Graded, cohorts: Cohorts, seed: int) -> Perturbed:
    """Each heaviest weight moves by up to half, and the steps below it are Dirichlet. The target follows."""
    repeats = [cohort for cohort in cohorts if cohort.decision is CohortAnswer.REPEAT]
    require(
        bool(repeats), "Other weights imply another target, and that needs a hypothetical cohort answered “repeat”."
    )
    rng = np.random.default_rng(seed)
    levels = np.arange(max(outcome.level_counts))
    steps = np.zeros((DRAWS, len(outcome.toxicities), len(levels)))
    for j, own in enumerate(outcome.weights()):
        shares = rng.dirichlet(_DISPERSION * np.diff(own, prepend=0) / own[-1], DRAWS)
        steps[:, j, : len(own)] = shares * own[-1] * rng.uniform(0.5, 1.5, (DRAWS, 1))
    seen = np.mean([(np.array(cohort.patients)[:, :, None] > levels).mean(axis=0) for cohort in repeats], axis=0)
    return Perturbed(steps, np.einsum("njk,jk->n", steps, seen))


def spread_of_designs(design: Design, perturbed: Perturbed, count: int) -> list[Design]:
    """With the weights whose targets are at evenly spaced percentiles, each titled with its target."""
    designs = []
    for draw in np.argsort(perturbed.targets)[((np.arange(count) + 0.5) / count * DRAWS).astype(int)]:
        steps = perturbed.steps[draw]
        target = rounded(perturbed.targets[draw], 4)
        weights = np.maximum(steps, 1e-6 * steps.max()).cumsum(axis=1)  # so that they still rise strictly
        pairs = zip(design.graded.toxicities, weights.tolist(), strict=True)
        outcome = Graded(
            tuple(replace(toxicity, weights=tuple(own[: len(toxicity.levels)])) for toxicity, own in pairs)
        )
        method = swept_question(design.method, design.outcome).answer(format_number(target))
        designs.append(replace(design, title=format_number(target), outcome=outcome, method=method))
    return designs
