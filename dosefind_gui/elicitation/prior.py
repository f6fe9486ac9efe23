"""The prior that the hypothetical cohorts imply."""

import math
from collections.abc import Callable

from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import Graded
from dosefind_gui.design.toxicity import Toxicity
from dosefind_gui.elicitation.answers import Cohorts
from dosefind_gui.methods.burden.prior import BurdenPrior
from dosefind_gui.numerics.convergence import convergence
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.wording import rounded

_VAGUE = (0.0, 100.0, 1.0, 100.0)  # intercept mean and sd, slope mean and sd
_STAGES = (16, 32, 50)  # blocks of draws


def prior_obstacles(outcome: Graded, cohorts: Cohorts) -> list[str]:
    """Return why these cohorts cannot determine a prior, each time with the cohort to ask about."""
    dosed = [(cohort.dose, levels) for cohort in cohorts if cohort.dose is not None for levels in cohort.patients]
    if len({dose for dose, _ in dosed}) < 2:
        return ["A prior needs cohorts at two or more different likely doses."]
    found = (
        _obstacle(toxicity, [(dose, levels[index]) for dose, levels in dosed])
        for index, toxicity in enumerate(outcome.toxicities)
    )
    return [obstacle for obstacle in found if obstacle]


def _obstacle(toxicity: Toxicity, seen: list[tuple[float, int]]) -> str:
    levels = {level for _, level in seen}
    if levels == {0}:
        return f"No hypothetical patient has {toxicity.name}. Add a cohort in which someone has it."
    if 0 not in levels:
        return f"Every hypothetical patient has {toxicity.name}. Add a cohort in which someone does not."
    # If dose alone sorts the patients by level, the steeper the curve the better it fits, without end.
    overlaps = any(
        max(dose for dose, level in seen if level < cut) > min(dose for dose, level in seen if level >= cut)
        for cut in levels - {0}
    )
    if not overlaps:
        return (
            f"{toxicity.name} appears only at the highest doses, so its curve has no finite slope. "
            "Add a cohort in which someone has it at a lower dose."
        )
    return ""


def derive_prior(
    doses: Doses, outcome: Graded, cohorts: Cohorts, checkpoint: Callable[[], None] = lambda: None
) -> BurdenPrior:
    """Fit the cohorts under a vague prior, then widen the result until it weighs as one cohort does."""
    # Imported late, so that the window is on screen before numba loads.
    from dosefind_gui.methods.burden import posterior

    if obstacles := prior_obstacles(outcome, cohorts):
        raise InputError(" ".join(obstacles))
    x = doses.model_x.tolist()
    count = len(outcome.toxicities)
    dosed = [(x[doses.index(cohort.dose)], cohort) for cohort in cohorts if cohort.dose is not None]
    evidence = posterior.BurdenData.of(
        outcome.level_counts,
        tuple((value,) * count for value in _VAGUE),
        [(at, levels) for at, cohort in dosed for levels in cohort.patients],
    )
    for blocks in _STAGES:
        lines = posterior.posterior_of(evidence).draws(blocks, checkpoint)[:, :, : 2 * count]
        if all(convergence(lines[:, :, column]).is_adequate for column in range(2 * count)):
            means = tuple(map(rounded, lines.mean(axis=(0, 1))))
            sds = tuple(map(rounded, lines.std(axis=(0, 1)) * math.sqrt(len(dosed))))
            return BurdenPrior(means[:count], sds[:count], means[count:], sds[count:])
    raise InputError("The cohorts say too little for the sampler to converge. Add cohorts at other doses.")
