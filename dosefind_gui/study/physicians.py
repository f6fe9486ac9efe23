"""Each physician's own weights and target, and the consensus that starts from them."""

from collections.abc import Mapping

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.outcomes import Weights
from dosefind_gui.elicitation.own_weights import DraftWeights, OwnWeight, median_weights, on_one_scale, weights_of
from dosefind_gui.elicitation.target import Ordering, order_cohorts
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.study.study import Change, Study, with_note
from dosefind_gui.support.errors import located
from dosefind_gui.support.tuples import without_item
from dosefind_gui.support.wording import format_number, named, pluralize, rounded

_FAR_APART = 2  # the ratio of two physicians' targets


def scaled_weights(study: Study) -> Floats:
    """Return the physicians' own weights on one scale: (physicians, levels of all toxicities), NaN where not given."""
    elicitation = study.elicitation
    return on_one_scale(
        elicitation.own_weights, len(elicitation.physicians), study.graded.level_counts, elicitation.scale_top
    )


def medians(study: Study) -> DraftWeights:
    """Return the median of the physicians' weights for each level."""
    return median_weights(scaled_weights(study), study.graded.level_counts)


def with_median_weights(study: Study) -> Study:
    """Return the study with the medians as its weights. A level that no physician has weighed has none."""
    return study.with_elicitation(weights=medians(study))


def set_own_weights(study: Study, physician: int, changes: Mapping[tuple[int, int], float | None]) -> Study:
    """Return the study with some of a physician's weights. The consensus follows their median until it is moved."""
    old = study.elicitation
    kept = [own for own in old.own_weights if own.physician != physician or (own.toxicity, own.level) not in changes]
    new = [OwnWeight(physician, *level, weight) for level, weight in changes.items() if weight is not None]
    own_weights = (*kept, *new)
    with located(old.physicians[physician]):
        given = weights_of(own_weights, physician, study.graded.level_counts)
        for toxicity, of_levels in zip(study.graded.toxicities, given, strict=True):
            toxicity.check_weights(of_levels)
    return _following(study, study.with_elicitation(own_weights=own_weights))


def own_ordering(study: Study, physician: int) -> Ordering:
    """Return the cohorts by a physician's own answers and weights. The consensus stands in for weights not given."""
    return order_cohorts(study.elicitation.cohorts, _completed_weights(study, physician), physician)


def own_range(study: Study, toxicity: int, level: int) -> str:
    """Return the range of the physicians' own weights for a level, in brackets, if they gave any."""
    column = scaled_weights(study)[:, sum(study.graded.level_counts[:toxicity]) + level - 1]
    given = column[~np.isnan(column)]
    if not len(given):
        return ""
    ends = dict.fromkeys(format_number(rounded(end, 2)) for end in (given.min(), given.max()))
    return f" (the physicians gave {' to '.join(ends)})"


def spread_sentence(study: Study) -> str:
    """Return a warning if the physicians' own targets lie far apart."""
    targets = [own_ordering(study, index).target for index in range(len(study.elicitation.physicians))]
    known = [target for target in targets if target]
    if not known or max(known) < _FAR_APART * min(known):
        return ""
    return f"The highest is {max(known) / min(known):.1f} times the lowest: they differ on what is tolerable."


def have_most_voted(study: Study) -> bool:
    """Say whether the answers so far stand for the group, and not for the first who sent theirs."""
    cohorts = study.elicitation.cohorts
    count = len(study.elicitation.physicians)
    voters = sum(any(cohort.answers[index] for cohort in cohorts) for index in range(count))
    return not count or 2 * voters > count or any(cohort.agreed for cohort in cohorts)


def remove_physician(study: Study, index: int) -> Change:
    """Return the edit after which a physician no longer counts. Each cohort keeps their answer in its note."""
    old = study.elicitation
    name = old.physicians[index]
    cohorts = []
    for cohort in old.cohorts:
        dose = cohort.likely_doses[index]
        said = [str(cohort.answers[index] or ""), "" if dose is None else study.require_doses().label(dose)]
        note = f"{name}, since removed, said: {', '.join(filter(None, said))}." if any(said) else ""
        others = cohort.with_own_doses(without_item(cohort.likely_doses, index)) if dose is not None else cohort
        own_doses = others.own_doses if dose is not None else without_item(cohort.own_doses, index)
        answers = without_item(cohort.answers, index)
        cohorts.append(replace(others, answers=answers, own_doses=own_doses, note=with_note(cohort.note, note)))
    own_weights = tuple(
        replace(own, physician=own.physician - (own.physician > index))
        for own in old.own_weights
        if own.physician != index
    )
    result = study.with_elicitation(
        cohorts=tuple(cohorts), physicians=without_item(old.physicians, index), own_weights=own_weights
    )

    effects = []
    if votes := sum(cohort.answers[index] is not None for cohort in old.cohorts):
        effects.append(
            f"{name} has voted on {pluralize(votes, 'cohort')}. The votes will no longer count, "
            "but stay in the cohorts' notes."
        )
    if turned := [now.label for was, now in zip(old.cohorts, cohorts, strict=True) if was.decision != now.decision]:
        effects.append(f"That changes the consensus on {named('cohort', turned)}.")
    if len(own_weights) < len(old.own_weights):
        effects.append("Their weights will no longer count. The history keeps them, and Undo brings them back.")
    return Change(f"Remove physician {name}", _following(study, result) if own_weights else result, tuple(effects))


def _following(before: Study, after: Study) -> Study:
    is_blank = all(weight is None for of_levels in before.elicitation.weights for weight in of_levels)
    return with_median_weights(after) if is_blank or before.elicitation.weights == medians(before) else after


def _completed_weights(study: Study, physician: int) -> Weights:
    consensus = study.elicitation.complete_weights
    assert consensus is not None
    own = scaled_weights(study)[physician]
    flat = np.where(np.isnan(own), np.concatenate(consensus), own)
    return tuple(tuple(part.tolist()) for part in np.split(flat, np.cumsum(study.graded.level_counts)[:-1]))
