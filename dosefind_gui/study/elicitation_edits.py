"""Edits to the working weights, the hypothetical cohorts and the physicians."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from msgspec.structs import replace

from dosefind_gui.design.outcomes import Levels
from dosefind_gui.elicitation.answers import CohortAnswer, Cohorts, HypotheticalCohort
from dosefind_gui.study.study import Study, next_label
from dosefind_gui.support.tuples import without_item
from dosefind_gui.support.wording import normalize_name


def all_levels(study: Study) -> list[tuple[int, int]]:
    """Return each (toxicity, level) above the base level, in the study's order."""
    return [(j, level) for j, count in enumerate(study.graded.level_counts) for level in range(1, count + 1)]


def set_weights(study: Study, changes: Mapping[tuple[int, int], float | None]) -> Study:
    """Return the study with new working weights, which are given by (toxicity, level)."""
    weights = tuple(
        tuple(changes.get((j, level), weight) for level, weight in enumerate(of_levels, start=1))
        for j, of_levels in enumerate(study.elicitation.weights)
    )
    return study.with_elicitation(weights=weights)


def equal_weights(study: Study) -> Iterator[tuple[int, int]]:
    """Yield each (toxicity, level) that weighs the same as the level below it, which may be the base level."""
    for j, level in all_levels(study):
        weights = (0.0, *study.elicitation.weights[j])
        if weights[level] is not None and weights[level] == weights[level - 1]:
            yield j, level


def add_cohort(study: Study, patients: Sequence[Levels], agreed: CohortAnswer | None, dose: float | None) -> Study:
    """Return the study with one more hypothetical cohort."""
    old = study.elicitation
    label = next_label(cohort.label for cohort in old.cohorts)
    cohort = HypotheticalCohort(label, tuple(patients), agreed, dose, (None,) * len(old.physicians))
    return study.with_elicitation(cohorts=(*old.cohorts, cohort))


def change_cohort(study: Study, index: int, **changes: Any) -> Study:
    """Return the study with some fields of a hypothetical cohort changed."""
    cohorts = list(study.elicitation.cohorts)
    cohorts[index] = replace(cohorts[index], **changes)
    return study.with_elicitation(cohorts=tuple(cohorts))


def remove_cohorts(study: Study, indices: Collection[int]) -> Study:
    """Return the study without these hypothetical cohorts."""
    kept = (cohort for index, cohort in enumerate(study.elicitation.cohorts) if index not in indices)
    return study.with_elicitation(cohorts=tuple(kept))


def replace_cohorts(study: Study, cohorts: Cohorts, physicians: Sequence[str]) -> Study:
    """Return the study with other cohorts. Physicians whom it knows stay, with or without answers in those."""
    known = study.elicitation.physicians
    newcomers = [name for name in physicians if normalize_name(name) not in map(normalize_name, known)]
    names = (*known, *newcomers)

    def in_the_studys_order(cohort: HypotheticalCohort) -> HypotheticalCohort:
        answers = dict(zip(map(normalize_name, physicians), cohort.answers, strict=True))
        return replace(cohort, answers=tuple(answers.get(normalize_name(name)) for name in names))

    return study.with_elicitation(cohorts=tuple(map(in_the_studys_order, cohorts)), physicians=names)


def add_physician(study: Study, name: str) -> Study:
    """Return the study with a physician who has no answers yet."""
    old = study.elicitation
    cohorts = tuple(replace(cohort, answers=(*cohort.answers, None)) for cohort in old.cohorts)
    return study.with_elicitation(cohorts=cohorts, physicians=(*old.physicians, " ".join(name.split())))


def rename_physician(study: Study, index: int, name: str) -> Study:
    """Return the study with a physician's name changed."""
    names = list(study.elicitation.physicians)
    names[index] = " ".join(name.split())
    return study.with_elicitation(physicians=tuple(names))


def remove_physician(study: Study, index: int) -> Study:
    """Return the study without a physician and their answers."""
    old = study.elicitation
    cohorts = tuple(replace(cohort, answers=without_item(cohort.answers, index)) for cohort in old.cohorts)
    return study.with_elicitation(cohorts=cohorts, physicians=without_item(old.physicians, index))


def set_answer(study: Study, cohort: int, physician: int, answer: CohortAnswer | None) -> Study:
    """Return the study with one physician's answer on one cohort."""
    answers = list(study.elicitation.cohorts[cohort].answers)
    answers[physician] = answer
    return change_cohort(study, cohort, answers=tuple(answers))
