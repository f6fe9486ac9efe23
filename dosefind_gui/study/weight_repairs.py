"""The target in words, and the repairs of conflicting answers as edits to choose from."""

from dosefind_gui.design.outcomes import Weights
from dosefind_gui.elicitation.answers import CohortAnswer, unresolved_sentence
from dosefind_gui.elicitation.repair import Repair
from dosefind_gui.elicitation.target import NO_REPEAT, Ordering
from dosefind_gui.study.adoption import elicited_target, proposed_target
from dosefind_gui.study.elicitation_edits import all_levels
from dosefind_gui.study.physicians import own_range
from dosefind_gui.study.study import Change, Study
from dosefind_gui.support.wording import fixed, format_number, join_words, named, pluralize


def repair_choices(study: Study, repair: Repair) -> list[Change]:
    """Return an edit for each way to put the answers in order. Its action names the moves and the target."""
    return [_choice(study, weights) for weights in repair.options]


def repair_headline(repair: Repair) -> str:
    """Return what can be done about the conflicts."""
    if repair.options:
        return "Ask again, or change a weight. Each of these puts all answers in order:"
    blame = "; and ".join(f"one of {named('cohort', group)}" for group in repair.irreconcilable)
    return f"No weights can put these answers in order. Ask again: the answer has to change for {blame}."


def _choice(study: Study, weights: Weights) -> Change:
    old = study.elicitation.weights
    moved = [(j, level) for j, level in all_levels(study) if weights[j][level - 1] != old[j][level - 1]]
    moves = []
    for j, level in moved:
        name = study.graded.toxicities[j].describe(level)
        own = own_range(study, j, level) if len(moved) <= 2 else ""  # more would not fit a screen
        before, after = (format_number(of[j][level - 1] or 0) for of in (old, weights))
        moves.append(f"{name} from {before} to {after}{own}")
    result = study.with_elicitation(weights=weights)
    target = elicited_target(result)
    sequel = "" if target is None else f", for a target of {format_number(target)}"
    return Change(f"Move {join_words(moves, most=len(moves))}{sequel}", result)


def target_verdict(study: Study, ordering: Ordering) -> tuple[str, str, str]:
    """Return the target in a sentence, its source and doubts in some more, and the tone to say them in."""
    target = proposed_target(study)
    unresolved = unresolved_sentence(study.elicitation.cohorts)
    if target is None:
        reason = NO_REPEAT if ordering.cohorts else "No hypothetical cohort has been answered."
        return "No target yet.", f"{reason} {unresolved}".strip(), "warning"
    if study.elicitation.typed_target:
        elicited = f" The cohorts give {fixed(ordering.target, target)}." if ordering.target else ""
        source = f"It was typed.{elicited}"
    elif ordering.cohorts:
        repeats = (cohort.label for cohort in study.elicitation.cohorts if cohort.decision is CohortAnswer.REPEAT)
        source = f"It is the mean of {named('cohort', repeats)}, where the dose would be repeated."
    else:
        source = "It comes from the design. No cohort has been answered here."
    order = "All answers are in order." if ordering.cohorts and not unresolved else ""
    if ordering.conflicts:
        order = f"But {pluralize(len(ordering.conflicts), 'pair of answers conflicts', 'pairs of answers conflict')}."
    shown = format_number(target) if study.elicitation.typed_target else fixed(target, target)
    tone = "warning" if ordering.conflicts or unresolved else "accent"
    return f"The target burden is {shown}.", " ".join(filter(None, [source, order, unresolved])), tone
