"""Adding, renaming, merging and removing toxicities and levels, with all that refers to them.

`index` is a toxicity's place in the study, from 0. Its levels count from 1.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from msgspec.structs import replace

from dosefind_gui.design.outcomes import Graded, Levels
from dosefind_gui.design.toxicity import Toxicity
from dosefind_gui.methods.abilities import adapted_to
from dosefind_gui.methods.burden.prior import BurdenPrior
from dosefind_gui.study.adoption import adopted, is_adopted, out_of_date, with_adopted
from dosefind_gui.study.elicitation_edits import all_levels, with_levels_moved
from dosefind_gui.study.method_edits import recalibrated
from dosefind_gui.study.onsets import earliest_onsets, onsets_within
from dosefind_gui.study.study import Change, Study, with_note
from dosefind_gui.study.terms import split_grade
from dosefind_gui.support.records import MAX_NAME_LENGTH
from dosefind_gui.support.tuples import with_item, without_item
from dosefind_gui.support.wording import format_number, named, normalize_name, pluralize, quoted
from dosefind_gui.trial.patients import Onset, Patient

T = TypeVar("T")

_KEPT = "A note on each keeps what was first recorded, and Undo brings it all back."


class _Level(NamedTuple):
    label: str
    grade: int | None
    draft_weight: float | None
    adopted_weight: float | None
    sources: tuple[int, ...]  # the old levels whose patients it takes


def users_of(study: Study, index: int, levels: Sequence[int]) -> str:
    """Return, in words, who has one of these levels of a toxicity. It is empty if nobody has."""
    patients = [patient.id for patient in study.patients if patient.levels[index] in levels]
    cohorts = [
        cohort.label for cohort in study.elicitation.cohorts if any(had[index] in levels for had in cohort.patients)
    ]
    groups = (("trial patient", patients), ("hypothetical cohort", cohorts))
    return "; and in ".join(named(noun, labels) for noun, labels in groups if labels)


def add_levels(study: Study, name: str, labels: Sequence[str]) -> Change:
    """Return the edit that adds levels to the toxicity of that name, or to a new one."""
    name = " ".join(name.split())
    for index, toxicity in enumerate(study.graded.toxicities):
        if normalize_name(toxicity.name) == normalize_name(name):
            levels = _levels_of(study, index)
            for label in labels:
                grade, rest = split_grade(label)
                # A plain grade goes before the first higher one; anything else is taken as the worst.
                higher = (k for k, old in enumerate(levels) if grade and not rest and (old.grade or 0) > grade)
                levels.insert(next(higher, len(levels)), _Level(label, grade, None, None, ()))
            return _change(f"Add a level to {toxicity.name}", study, _with_levels(study, index, levels))

    toxicity = Toxicity(name, tuple(labels), _all_known([split_grade(label)[0] for label in labels]))
    result = _recoded(
        study,
        Graded((*study.graded.toxicities, toxicity)),
        (*study.elicitation.weights, (None,) * len(labels)),
        recode=lambda levels: ((*levels, 0), ""),
        reprior=lambda prior: None,
    )
    groups = ((len(study.patients), "trial patient"), (len(study.elicitation.cohorts), "hypothetical cohort"))
    entered = " and ".join(pluralize(number, noun) for number, noun in groups if number)
    effects = [f"The {entered} already entered will show no {name}. Correct any who had it."] if entered else []
    if study.elicitation.edited_prior:
        effects.append("The prior that you edited has no values for it, and will be derived anew.")
    return _change(f"Add {name}", study, result, *effects)


def rename_toxicity(study: Study, index: int, name: str) -> Change:
    """Return the edit that renames a toxicity."""
    old = study.graded.toxicities[index]
    new = replace(old, name=" ".join(name.split()))
    result = replace(study, graded=Graded(with_item(study.graded.toxicities, index, new)))
    users = users_of(study, index, range(1, len(old.levels) + 1))
    effects = [f"{quoted(old.name)} will read {quoted(new.name)} in {users}."] if users else []
    return Change(f"Rename {old.name} to {new.name}", result, tuple(effects))


def remove_toxicity(study: Study, index: int) -> Change:
    """Return the edit that removes a toxicity. Whoever had it gets a note."""
    old = study.graded.toxicities[index]
    result = _recoded(
        study,
        Graded(without_item(study.graded.toxicities, index)),
        without_item(study.elicitation.weights, index),
        recode=lambda levels: (without_item(levels, index), old.describe(levels[index]) if levels[index] else ""),
        reprior=lambda prior: prior.with_rows(without_item(row, index) for row in prior.rows),
    )
    users = users_of(study, index, range(1, len(old.levels) + 1))
    effects = [f"{old.name} will no longer count in {users}.", _KEPT] if users else []
    return _change(f"Remove {old.name}", study, result, *effects)


def rename_level(study: Study, index: int, level: int, label: str) -> Change:
    """Return the edit that renames a level."""
    toxicity = study.graded.toxicities[index]
    levels = _levels_of(study, index)
    old = levels[level - 1]
    grade = split_grade(label)[0]
    levels[level - 1] = old._replace(label=label, grade=old.grade if grade is None else grade)
    users = users_of(study, index, [level])
    effects = [f"{toxicity.name}: {quoted(old.label)} will read {quoted(label)} in {users}."] if users else []
    return Change(f"Rename {toxicity.describe(level)} to {label}", _with_levels(study, index, levels), tuple(effects))


def swap_levels(study: Study, index: int, level: int) -> Change:
    """Return the edit that makes `level` worse than the one above it. The weights stay in place, and still rise."""
    toxicity = study.graded.toxicities[index]
    levels = _levels_of(study, index)
    milder = levels[level - 1]
    worse = levels[level]
    levels[level - 1] = milder._replace(label=worse.label, grade=worse.grade, sources=worse.sources)
    levels[level] = worse._replace(label=milder.label, grade=milder.grade, sources=milder.sources)
    users = users_of(study, index, [level, level + 1])
    weighed = milder.draft_weight is not None or worse.draft_weight is not None
    effect = f"{quoted(milder.label)} and {quoted(worse.label)} will trade places and weights"
    effects = [f"{effect}. That changes the burden in {users}." if users else f"{effect}."] if users or weighed else []
    return _change(f"Reorder the levels of {toxicity.name}", study, _with_levels(study, index, levels), *effects)


def merge_levels(study: Study, index: int, level: int) -> Change:
    """Return the edit that joins `level` and the one above it, at the weight of the worse."""
    toxicity = study.graded.toxicities[index]
    levels = _levels_of(study, index)
    milder = levels[level - 1]
    worse = levels[level]
    label = _joint_label(milder.label, worse.label)
    levels[level - 1 : level + 1] = [worse._replace(label=label, grade=milder.grade, sources=(level, level + 1))]
    weight = "" if worse.draft_weight is None else f", with weight {format_number(worse.draft_weight)}"
    effects = [f"{toxicity.name} will have one level {quoted(label)}{weight}."]
    if users := users_of(study, index, [level, level + 1]):
        effects += [f"It takes the place of both levels in {users}.", _KEPT]
    action = f"Merge {toxicity.describe(level)} and {worse.label}"
    return _change(action, study, _with_levels(study, index, levels), *effects)


def remove_level(study: Study, index: int, level: int, heir: int) -> Change:
    """Return the edit that removes a level. Those who had it get the level `heir`, which may be 0."""
    toxicity = study.graded.toxicities[index]
    levels = _levels_of(study, index)
    if len(levels) == 1:
        return remove_toxicity(study, index)
    if heir:
        levels[heir - 1] = levels[heir - 1]._replace(sources=(heir, level))
    del levels[level - 1]
    users = users_of(study, index, [level])
    becomes = quoted(toxicity.label(heir)) if heir else f"no {toxicity.name}"
    effects = [f"{toxicity.describe(level)} will count as {becomes} in {users}.", _KEPT] if users else []
    return _change(f"Remove {toxicity.describe(level)}", study, _with_levels(study, index, levels), *effects)


def set_first_dlt(study: Study, index: int, level: int) -> Change:
    """Return the edit that makes a toxicity a DLT from this level on. Past its worst level, it is never one."""
    old = study.graded.toxicities[index]
    new = replace(old, dlt_from=old.label(level) if level <= len(old.levels) else None)
    action = f"Count {new.describe(level)} or worse as a DLT" if new.dlt_from else f"Count no {new.name} as a DLT"
    users = users_of(study, index, range(*sorted((old.first_dlt, new.first_dlt))))
    effects = (f"That changes who had a DLT, in {users}.",) if users else ()
    return Change(action, replace(study, graded=Graded(with_item(study.graded.toxicities, index, new))), effects)


def set_weight(study: Study, index: int, level: int, weight: float | None) -> Change:
    """Return the edit that sets a typed weight. A toxicity's weights are in use once it has them all."""
    old = study.graded.toxicities[index]
    weights = with_item(old.weights or study.elicitation.weights[index], level - 1, weight)
    new = replace(old, weights=None if None in weights else weights)
    result = replace(study, graded=Graded(with_item(study.graded.toxicities, index, new)))
    result = result.with_elicitation(weights=with_item(study.elicitation.weights, index, weights))
    return Change(
        f"Weigh {old.describe(level)} as {'nothing yet' if weight is None else format_number(weight)}", result
    )


def _joint_label(milder: str, worse: str) -> str:
    first, first_rest = split_grade(milder)
    second, second_rest = split_grade(worse)
    if first is None or second is None:
        return f"{milder} or {worse}"[:MAX_NAME_LENGTH]
    start = f"Grade {first}" if first_rest == second_rest else milder
    return f"{start} or {worse.removeprefix('Grade ')}"[:MAX_NAME_LENGTH]


def _change(action: str, before: Study, after: Study, *effects: str) -> Change:
    if is_adopted(before) and not is_adopted(after):
        effects += ("No dose can be recommended until the weights, target and prior are adopted again.",)
    elif is_adopted(before) and before.graded != after.graded:
        effects += ("The trial will use the new levels and their weights at once, so its next dose may change.",)
        if out_of_date(after):
            effects += ("The design will be out of date until you adopt the elicitation again.",)
    elif before.graded.toxicities and after.graded.toxicities:
        follows_levels = before.method != after.method and not after.method.traits.elicited_with_cohorts
        if follows_levels:
            effects += (f"The design changes with the levels. {after.method.aim(after.outcome)}",)
    return Change(action, after, effects)


def _levels_of(study: Study, index: int) -> list[_Level]:
    toxicity = study.graded.toxicities[index]
    return [
        _Level(
            label,
            toxicity.grades[k] if toxicity.grades else split_grade(label)[0],
            study.elicitation.weights[index][k],
            toxicity.weights[k] if toxicity.weights else None,
            (k + 1,),
        )
        for k, label in enumerate(toxicity.levels)
    ]


def _with_levels(study: Study, index: int, levels: Sequence[_Level]) -> Study:
    old = study.graded.toxicities[index]
    moves = {source: new for new, level in enumerate(levels, start=1) for source in level.sources}
    toxicity = Toxicity(
        old.name,
        tuple(level.label for level in levels),
        _all_known([level.grade for level in levels]),
        _all_known([level.adopted_weight for level in levels]),
        next((level.label for level in levels if max(level.sources, default=0) >= old.first_dlt), None),
    )

    def recode(had: Levels) -> tuple[Levels, str]:
        new = moves.get(had[index], 0)
        blurred = (
            had[index]
            and (not new or len(levels[new - 1].sources) > 1)
            and toxicity.label(new) != old.label(had[index])
        )
        return with_item(had, index, new), old.describe(had[index]) if blurred else ""

    weights = with_item(study.elicitation.weights, index, tuple(level.draft_weight for level in levels))
    outcome = Graded(with_item(study.graded.toxicities, index, toxicity))
    return _recoded(study, outcome, weights, recode, lambda prior: prior, [level.sources for level in levels])


def _recoded(
    study: Study,
    outcome: Graded,
    weights: Sequence[tuple[float | None, ...]],
    recode: Callable[[Levels], tuple[Levels, str]],
    reprior: Callable[[BurdenPrior], BurdenPrior | None],
    sources: Sequence[Sequence[int]] = (),
) -> Study:
    """Return the study on other levels.

    `recode` gives a patient's new levels, and what they had that the new levels no longer show.
    """
    patients = []
    for patient in study.patients:
        levels, lost = recode(patient.levels)
        note = with_note(patient.note, lost and f"Recorded as {lost}.")
        onsets = onsets_within(_recoded_onsets(patient, recode), levels)
        patients.append(replace(patient, levels=levels, note=note, onsets=onsets))
    cohorts = []
    for cohort in study.elicitation.cohorts:
        recoded = [recode(levels) for levels in cohort.patients]
        notes = (f"Patient {n} recorded as {lost}." for n, (_, lost) in enumerate(recoded, start=1) if lost)
        levels_now = tuple(levels for levels, _ in recoded)
        cohorts.append(replace(cohort, patients=levels_now, note=with_note(cohort.note, " ".join(notes))))
    burden = adopted(study)
    edited = study.elicitation.edited_prior
    elicitation = replace(
        with_levels_moved(study.elicitation, _moves(study, recode)),
        weights=tuple(weights),
        cohorts=tuple(cohorts),
        edited_prior=edited and reprior(edited),
    )
    result = replace(study, graded=outcome, elicitation=elicitation, patients=tuple(patients))
    result = with_adopted(result, replace(burden, prior=burden.prior and reprior(burden.prior)))
    return recalibrated(result.with_methods(lambda method: adapted_to(method, outcome, sources)))


def _all_known(values: Sequence[T | None]) -> tuple[T, ...] | None:
    known = tuple(value for value in values if value is not None)
    return known if len(known) == len(values) else None


def _recoded_onsets(patient: Patient, recode: Callable[[Levels], tuple[Levels, str]]) -> tuple[Onset, ...]:
    onsets = []
    for onset in patient.onsets:
        levels, _ = recode(with_item((0,) * len(patient.levels), onset.toxicity, onset.level))
        onsets += [Onset(toxicity, level, onset.day) for toxicity, level in enumerate(levels) if level]
    return earliest_onsets(onsets)


def _moves(study: Study, recode: Callable[[Levels], tuple[Levels, str]]) -> dict[tuple[int, int], tuple[int, int]]:
    """Return the new (toxicity, level) of each old one that still counts."""
    nothing = (0,) * len(study.graded.toxicities)
    recoded = {old: recode(with_item(nothing, *old))[0] for old in all_levels(study)}
    return {old: (index, level) for old, levels in recoded.items() for index, level in enumerate(levels) if level}
