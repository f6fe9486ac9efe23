"""The parts of the elicitation record on each physician, and on the rehearsals."""

import numpy as np

from dosefind_gui.elicitation.agreement import group_agreement
from dosefind_gui.elicitation.own_weights import weights_of
from dosefind_gui.elicitation.target import order_cohorts
from dosefind_gui.reports.document import Document, Heading
from dosefind_gui.study.elicitation_edits import all_levels
from dosefind_gui.study.physicians import medians, own_ordering, scaled_weights, spread_sentence
from dosefind_gui.study.study import Study
from dosefind_gui.support.wording import capitalised, fixed, format_number, join_words, named, pluralize, rounded


def add_own_weights(document: Document, study: Study) -> None:
    """Add each physician's weights beside the consensus, if any gave their own."""
    elicitation = study.elicitation
    if not elicitation.own_weights:
        return
    given = [
        weights_of(elicitation.own_weights, index, study.graded.level_counts)
        for index in range(len(elicitation.physicians))
    ]
    rows = [["Level", "Consensus", *elicitation.physicians]]
    for (j, level), scaled in zip(all_levels(study), scaled_weights(study).T, strict=True):
        cells = [
            ""
            if np.isnan(weight)
            else f"{format_number(rounded(weight))} ({format_number(rounded(own[j][level - 1] or 0, 4))})"
            for weight, own in zip(scaled, given, strict=True)
        ]
        rows.append(
            [study.graded.toxicities[j].describe(level), format_number(elicitation.weights[j][level - 1] or 0), *cells]
        )
    note = "Only ratios matter, so each physician's weights are brought to one scale. Those as given are in brackets."
    middle = medians(study)
    moved = [
        f"{study.graded.toxicities[j].describe(level)} ({format_number(median or 0)})"
        for j, level in all_levels(study)
        if (median := middle[j][level - 1]) not in (None, elicitation.weights[j][level - 1])
    ]
    document.tabulate("Each physician's weights", rows, note)
    if moved:
        document.say(f"The consensus was moved from the median, in brackets, for {join_words(moved, most=len(moved))}.")


def add_own_answers(document: Document, study: Study) -> None:
    """Add each physician's decisions and likely doses, with the target that they give."""
    cohorts = study.elicitation.cohorts
    names = study.elicitation.physicians
    document.add(Heading("Each physician's answers"))
    if (agreement := group_agreement(cohorts)).compared:
        document.say(
            f"All agreed on {agreement.compared - len(agreement.split)} of {pluralize(agreement.compared, 'cohort')}.",
            f"They differed on {named('cohort', agreement.split)}." if agreement.split else "",
            "" if agreement.kappa is None else f"Fleiss's kappa is {agreement.kappa:.2f}.",
        )
    rows = []
    for cohort in cohorts:
        consensus = cohort.decision or ("unresolved" if cohort.is_unresolved else "")
        cells = [
            ", ".join(filter(None, [answer, "" if dose is None else format_number(dose)]))
            for answer, dose in zip(cohort.answers, cohort.likely_doses, strict=True)
        ]
        rows.append([cohort.label, *map(capitalised, (consensus, *cells))])
    orderings = [order_cohorts(cohorts, study.elicitation.complete_weights or ())]
    orderings += [own_ordering(study, index) for index in range(len(names))]
    rows.append(["Target", *("none" if own.target is None else fixed(own.target, own.scale) for own in orderings)])
    note = (
        "A number is the likely dose, and a blank is no answer. "
        "A physician's target follows from their own answers and weights."
    )
    table = [["Cohort", "Consensus", *names], *rows]
    document.tabulate("Answers, and the target that each gives", table, note, bold=[len(cohorts)])
    discussed = [cohort.label for cohort in cohorts if cohort.agreed and any(cohort.answers)]
    if discussed:
        document.say(
            f"For {named('cohort', discussed)}, the consensus is an answer that the group gave after the vote."
        )
    if spread := spread_sentence(study):
        document.say("The physicians' own targets lie far apart.", spread)


def add_rehearsals(document: Document, study: Study) -> None:
    """Add each pretend trial, with the cohorts after which the room and the design differed in bold."""
    rehearsals = [rehearsal for rehearsal in study.elicitation.rehearsals if rehearsal.cohorts]
    if rehearsals:
        document.add(Heading("Rehearsals"))
    for rehearsal in rehearsals:
        source = "came from a hidden truth" if rehearsal.truth else "were called out by the room"
        ending = rehearsal.ending or "It was not finished."
        document.say(f"In rehearsal {rehearsal.label}, the invented outcomes {source}.", rehearsal.summary, ending)
        rows = [["Cohort", "Dose", "Patients", "The room", "The design"]]
        for number, cohort in enumerate(rehearsal.cohorts, start=1):
            dose = f"{format_number(cohort.dose)} {rehearsal.unit}".strip()
            decided = cohort.exception or capitalised(cohort.design or "")
            rows.append([str(number), dose, cohort.in_words, capitalised(cohort.room or ""), decided])
        numbered = list(enumerate(rehearsal.cohorts, start=1))
        sequels = " ".join(f"Cohort {number}: {cohort.sequel}" for number, cohort in numbered if cohort.sequel)
        differing = [number - 1 for number, cohort in numbered if cohort.differs or cohort.is_mended]
        document.tabulate(f"Rehearsal {rehearsal.label}", rows, sequels, bold=differing)
