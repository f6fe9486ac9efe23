"""Why some hypothetical cohorts cannot determine a prior, and the cohort that would cure that."""

from dataclasses import dataclass

from dosefind_gui.design.outcomes import Graded, Levels
from dosefind_gui.elicitation.answers import Cohorts
from dosefind_gui.support.wording import named


@dataclass(frozen=True)
class PriorObstacle:
    """What keeps one toxicity's curve from being determined, or all of them if `toxicity` is None."""

    sentence: str
    toxicity: int | None = None
    needs_doses: bool = False  # likely doses that are still blank come before any new cohort


def prior_obstacles(outcome: Graded, cohorts: Cohorts) -> list[PriorObstacle]:
    """Return why these cohorts cannot determine a prior."""
    dosed = [(cohort.dose, levels) for cohort in cohorts if cohort.dose is not None for levels in cohort.patients]
    blank = [cohort for cohort in cohorts if cohort.dose is None]
    if len({dose for dose, _ in dosed}) < 2:
        sentence = "A prior needs cohorts at two or more different likely doses."
        if blank:
            sentence += f" Ask for that of {named('cohort', (cohort.label for cohort in blank))}."
        return [PriorObstacle(sentence, needs_doses=bool(blank))]
    obstacles = []
    for index, toxicity in enumerate(outcome.toxicities):
        cause = _cause(toxicity.name, [(dose, levels[index]) for dose, levels in dosed])
        unused = [cohort.label for cohort in blank if any(levels[index] for levels in cohort.patients)]
        if cause and unused:
            sentence = f"The curve of {toxicity.name} needs the likely dose of {named('cohort', unused)}, still blank."
            obstacles.append(PriorObstacle(sentence, index, needs_doses=True))
        elif cause:
            obstacles.append(PriorObstacle(cause, index))
    return obstacles


def curing_cohort(outcome: Graded, obstacles: list[PriorObstacle], size: int) -> tuple[Levels, ...]:
    """Return a mild cohort in which each toxicity at fault is in one patient, and not in the others."""
    patients = [[0] * len(outcome.toxicities) for _ in range(max(size, 2))]
    at_fault = [obstacle.toxicity for obstacle in obstacles if obstacle.toxicity is not None]
    for number, toxicity in enumerate(at_fault):
        patients[number % len(patients)][toxicity] = 1
    return tuple(map(tuple, patients))


def _cause(name: str, seen: list[tuple[float, int]]) -> str:
    levels = {level for _, level in seen}
    if levels == {0}:
        return f"No hypothetical patient has {name}. Add a cohort in which someone has it."
    if 0 not in levels:
        return f"Every hypothetical patient has {name}. Add a cohort in which someone does not."
    # If dose alone sorts the patients by level, the steeper the curve the better it fits, without end.
    overlaps = any(
        max(dose for dose, level in seen if level < cut) > min(dose for dose, level in seen if level >= cut)
        for cut in levels - {0}
    )
    if overlaps:
        return ""
    return (
        f"{name} appears only at the highest doses, so nothing says how quickly it rises. "
        "Add a cohort in which someone has it at a lower dose."
    )
