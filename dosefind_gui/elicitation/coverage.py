"""Do the hypothetical cohorts cover what section 3 of Bekele and Thall (2004) asks for?"""

from dataclasses import dataclass

from dosefind_gui.design.outcomes import Graded, Weights
from dosefind_gui.elicitation.answers import CohortAnswer, Cohorts
from dosefind_gui.elicitation.obstacles import prior_obstacles
from dosefind_gui.support.wording import join_words, named, pluralize, quoted

# The paper sets no number, and used 16. With fewer than this, the target rests on one or two answers.
ADVISED_COHORTS = 10
_NEARLY_CLEAN = 0.25  # of the most toxic cohort's burden
_SOLE_SOURCE = 0.75  # of a cohort's burden


@dataclass(frozen=True)
class Check:
    """One piece of advice, and whether the cohorts follow it."""

    met: bool
    text: str


def check_coverage(outcome: Graded, weights: Weights, cohorts: Cohorts) -> list[Check]:
    """Return the checks, with those that are not met first."""
    checks = [_enough(cohorts), _all_decisions(cohorts), _all_levels(outcome, cohorts)]
    if cohorts:
        checks += [
            _complete(cohorts),
            _wide_range(weights, cohorts),
            _more_levels_more_often(outcome, cohorts),
            _varied_sources(outcome, weights, cohorts),
            _verdict(
                " ".join(obstacle.sentence for obstacle in prior_obstacles(outcome, cohorts)),
                "The cohorts are enough to derive a prior.",
            ),
        ]
    return sorted(checks, key=lambda check: check.met)


def unseen_levels(outcome: Graded, cohorts: Cohorts) -> list[tuple[int, int]]:
    """Return the (toxicity, level) pairs that no hypothetical patient has."""
    seen = {pair for cohort in cohorts for levels in cohort.patients for pair in enumerate(levels)}
    pairs = ((j, level) for j, count in enumerate(outcome.level_counts) for level in range(1, count + 1))
    return [pair for pair in pairs if pair not in seen]


def _verdict(complaint: str, praise: str) -> Check:
    return Check(not complaint, complaint or praise)


def _enough(cohorts: Cohorts) -> Check:
    so_far = pluralize(len(cohorts), "cohort")
    complaint = f"{so_far} so far. Aim for {ADVISED_COHORTS} or more." if len(cohorts) < ADVISED_COHORTS else ""
    return _verdict(complaint, f"There are {so_far}.")


def _complete(cohorts: Cohorts) -> Check:
    incomplete = [cohort.label for cohort in cohorts if cohort.decision is None or cohort.dose is None]
    complaint = f"A decision or a likely dose is missing for {named('cohort', incomplete)}." if incomplete else ""
    return _verdict(complaint, "Every cohort has a decision and a likely dose.")


def _all_decisions(cohorts: Cohorts) -> Check:
    missing = [quoted(answer) for answer in CohortAnswer if all(cohort.decision is not answer for cohort in cohorts)]
    complaint = f"No cohort has the answer {join_words(missing, 'or')}." if missing else ""
    return _verdict(complaint, "All three decisions occur.")


def _all_levels(outcome: Graded, cohorts: Cohorts) -> Check:
    unseen = [outcome.toxicities[j].describe(level) for j, level in unseen_levels(outcome, cohorts)]
    complaint = f"No cohort shows {join_words(unseen, 'or', most=5)}." if unseen else ""
    return _verdict(complaint, "Every level of every toxicity occurs.")


def _wide_range(weights: Weights, cohorts: Cohorts) -> Check:
    means = [cohort.mean_burden(weights) for cohort in cohorts]
    narrow = min(means) >= _NEARLY_CLEAN * max(means)
    complaint = "The cohorts are much alike. Add one with hardly any toxicity, or a very toxic one." if narrow else ""
    return _verdict(complaint, "The cohorts range from hardly toxic to very toxic.")


def _more_levels_more_often(outcome: Graded, cohorts: Cohorts) -> Check:
    toxicities = outcome.toxicities
    shown = [sum(any(levels[j] for levels in cohort.patients) for cohort in cohorts) for j in range(len(toxicities))]
    for toxicity, times in sorted(zip(toxicities, shown, strict=True), key=lambda pair: pair[1]):
        for other, other_times in zip(toxicities, shown, strict=True):
            if len(toxicity.levels) > len(other.levels) and times < other_times:
                return Check(
                    False,
                    f"{toxicity.name} has more levels than {other.name}, but is in fewer cohorts "
                    f"({times} against {other_times}). Show it more often.",
                )
    return Check(True, "Toxicities with more levels are in at least as many cohorts.")


def _varied_sources(outcome: Graded, weights: Weights, cohorts: Cohorts) -> Check:
    toxic = [cohort for cohort in cohorts if cohort.decision is CohortAnswer.DE_ESCALATE]
    for j, toxicity in enumerate(outcome.toxicities if toxic and len(weights) > 1 else ()):
        alone = tuple(of_levels if index == j else (0.0,) * len(of_levels) for index, of_levels in enumerate(weights))
        if all(cohort.mean_burden(alone) > _SOLE_SOURCE * cohort.mean_burden(weights) for cohort in toxic):
            return Check(
                False,
                f"Every cohort that de-escalates does so mostly for {toxicity.name}. "
                "Add a very toxic cohort with other toxicities.",
            )
    return Check(True, "No single toxicity is behind all the very toxic cohorts.")
