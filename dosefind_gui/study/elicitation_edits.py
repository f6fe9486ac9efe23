"""Edits to the working weights, the hypothetical cohorts and the physicians."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from msgspec.structs import replace

from dosefind_gui.design.outcomes import Levels
from dosefind_gui.elicitation.answers import CohortAnswer, Cohorts, HypotheticalCohort
from dosefind_gui.elicitation.own_weights import OwnWeight
from dosefind_gui.elicitation.starter import starter_cohorts
from dosefind_gui.study.level_codes import grades_of
from dosefind_gui.study.study import Change, Elicitation, LevelWording, Study, next_label
from dosefind_gui.support.records import require
from dosefind_gui.support.tuples import with_item
from dosefind_gui.support.wording import normalize_name, pluralize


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


def set_answer(study: Study, cohort: int, physician: int, answer: CohortAnswer | None) -> Study:
    """Return the study with one physician's answer on one cohort."""
    answers = list(study.elicitation.cohorts[cohort].answers)
    answers[physician] = answer
    return change_cohort(study, cohort, answers=tuple(answers))


def add_starter_set(study: Study) -> Change:
    """Return the edit that adds cohorts from harmless to plainly too toxic, for the physicians to answer."""
    grades = [grades_of(toxicity) for toxicity in study.graded.toxicities]
    known = {tuple(sorted(cohort.patients)) for cohort in study.elicitation.cohorts}
    cohorts = starter_cohorts(grades, size=min(max(study.conduct.cohort_size, 3), 6))
    new = [patients for patients in cohorts if tuple(sorted(patients)) not in known]
    require(bool(new), "The starter set is in the list already.")
    for patients in new:
        study = add_cohort(study, patients, None, None)
    return Change(f"Add a starter set of {pluralize(len(new), 'cohort')}", study)


def set_own_dose(study: Study, cohort: int, physician: int, dose: float | None) -> Study:
    """Return the study with one physician's likely dose for one cohort."""
    old = study.elicitation.cohorts[cohort]
    new = old.with_own_doses(with_item(old.likely_doses, physician, dose))
    return study.with_elicitation(cohorts=with_item(study.elicitation.cohorts, cohort, new))


def with_levels_moved(elicitation: Elicitation, moves: Mapping[tuple[int, int], tuple[int, int]]) -> Elicitation:
    """Return the physicians' own weights and the levels' wording at their new (toxicity, level).

    Of merged levels, the weight is the worse one's, and the wording is that of both.
    """
    weights: dict[tuple[int, int], dict[int, float]] = defaultdict(dict)
    for own in sorted(elicitation.own_weights, key=lambda own: own.level):
        if place := moves.get((own.toxicity, own.level)):
            weights[own.physician, place[0]][place[1]] = own.weight
    own_weights = [
        OwnWeight(physician, toxicity, level, weight)
        for (physician, toxicity), given in weights.items()
        for level, weight in zip(sorted(given), sorted(given.values()), strict=True)  # so that they still rise
    ]
    texts = defaultdict(list)
    for wording in elicitation.wordings:
        if place := moves.get((wording.toxicity, wording.level)):
            texts[place].append(wording.text)
    wordings = tuple(LevelWording(*place, " Or: ".join(dict.fromkeys(parts))) for place, parts in texts.items())
    return replace(elicitation, own_weights=tuple(own_weights), wordings=wordings)
