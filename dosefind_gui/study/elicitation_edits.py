"""Edits to the working weights, the hypothetical cohorts and the physicians."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from msgspec.structs import replace

from dosefind_gui.design.outcomes import Levels
from dosefind_gui.elicitation.answers import CohortAnswer, Cohorts, HypotheticalCohort
from dosefind_gui.study.study import Study, next_label
from dosefind_gui.support.wording import normalize_name


def all_levels(study: Study) -> list[tuple[int, int]]:
    """Each (toxicity, level) above the base level, in the study's order."""
    return [(j, level) for j, count in enumerate(study.graded.level_counts) for level in range(1, count + 1)]


def set_weights(study: Study, changes: Mapping[tuple[int, int], float | None]) -> Study:
    weights = tuple(
        tuple(changes.get((j, level), weight) for level, weight in enumerate(own, start=1))
        for j, own in enumerate(study.elicitation.weights)
    )
    return study.with_elicitation(weights=weights)


def equal_weights(study: Study) -> Iterator[tuple[int, int]]:
    """Each (toxicity, level) that weighs the same as the level below it, which may be the base level."""
    for j, level in all_levels(study):
        own = (0.0, *study.elicitation.weights[j])
        if own[level] is not None and own[level] == own[level - 1]:
            yield j, level


def add_cohort(study: Study, patients: Sequence[Levels], agreed: CohortAnswer | None, dose: float | None) -> Study:
    old = study.elicitation
    label = next_label(cohort.label for cohort in old.cohorts)
    cohort = HypotheticalCohort(label, tuple(patients), agreed, dose, (None,) * len(old.physicians))
    return study.with_elicitation(cohorts=(*old.cohorts, cohort))


def change_cohort(study: Study, index: int, **changes: Any) -> Study:
    cohorts = list(study.elicitation.cohorts)
    cohorts[index] = replace(cohorts[index], **changes)
    return study.with_elicitation(cohorts=tuple(cohorts))


def remove_cohorts(study: Study, indices: Collection[int]) -> Study:
    kept = (cohort for index, cohort in enumerate(study.elicitation.cohorts) if index not in indices)
    return study.with_elicitation(cohorts=tuple(kept))


def replace_cohorts(study: Study, cohorts: Cohorts, physicians: Sequence[str]) -> Study:
    """Physicians whom the study knows stay, with or without answers in the new cohorts."""
    columns = {normalize_name(name): index for index, name in enumerate(physicians)}
    known = study.elicitation.physicians
    names = (*known, *(name for name in physicians if normalize_name(name) not in map(normalize_name, known)))
    aligned = tuple(
        replace(
            c,
            answers=tuple(
                c.answers[columns[normalize_name(n)]] if normalize_name(n) in columns else None for n in names
            ),
        )
        for c in cohorts
    )
    return study.with_elicitation(cohorts=aligned, physicians=names)


def add_physician(study: Study, name: str) -> Study:
    old = study.elicitation
    cohorts = tuple(replace(cohort, answers=(*cohort.answers, None)) for cohort in old.cohorts)
    return study.with_elicitation(cohorts=cohorts, physicians=(*old.physicians, " ".join(name.split())))


def rename_physician(study: Study, index: int, name: str) -> Study:
    names = list(study.elicitation.physicians)
    names[index] = " ".join(name.split())
    return study.with_elicitation(physicians=tuple(names))


def remove_physician(study: Study, index: int) -> Study:
    old = study.elicitation
    cohorts = tuple(replace(c, answers=c.answers[:index] + c.answers[index + 1 :]) for c in old.cohorts)
    return study.with_elicitation(cohorts=cohorts, physicians=old.physicians[:index] + old.physicians[index + 1 :])


def set_answer(study: Study, cohort: int, physician: int, answer: CohortAnswer | None) -> Study:
    answers = list(study.elicitation.cohorts[cohort].answers)
    answers[physician] = answer
    return change_cohort(study, cohort, answers=tuple(answers))
