"""The parts that the elicitation record and the protocol share."""

from collections.abc import Callable

from dosefind_gui.charts.trial import prior_figure
from dosefind_gui.conduct.first_cohort import after_toxicity, first_outcomes
from dosefind_gui.conduct.reasons import Reason
from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.conduct.sentences import limit_clauses
from dosefind_gui.methods.abilities import Bayesian
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import FitOptions
from dosefind_gui.reports.document import Document
from dosefind_gui.study.study import Study
from dosefind_gui.support.wording import capitalised, format_number, join_words, rounded


def add_toxicities(document: Document, design: Design) -> None:
    """Add the table of levels, with their weights or DLTs if the method uses those."""
    shows_weights = design.graded.has_weights and design.method.traits.uses_weights
    shows_dlts = design.method.traits.needs_dlts
    header = ["Toxicity", "Level"]
    note = "Anything milder than these levels counts as no toxicity"
    if shows_weights:
        header.append("Weight")
        note += ", and has weight 0"
    if shows_dlts:
        header.append("DLT")
    rows = [header]
    for toxicity in design.graded.toxicities:
        for level, label in enumerate(toxicity.levels, start=1):
            row = [toxicity.name if level == 1 else "", label]
            if shows_weights and toxicity.weights:
                row.append(format_number(toxicity.weights[level - 1]))
            if shows_dlts:
                row.append("yes" if level >= toxicity.first_dlt else "no")
            rows.append(row)
    document.tabulate("Toxicities and their levels", rows, f"{note}.")


def add_grading(document: Document, study: Study) -> None:
    """Add the version of CTCAE, and the wording of the levels that the study has."""
    elicitation = study.elicitation
    toxicities = study.graded.toxicities
    if elicitation.ctcae_version:
        document.say(f"Grades are those of the NCI's CTCAE, version {elicitation.ctcae_version}.")
    if elicitation.wordings:
        in_order = sorted(elicitation.wordings, key=lambda wording: (wording.toxicity, wording.level))
        rows = [[toxicities[wording.toxicity].describe(wording.level), wording.text] for wording in in_order]
        document.tabulate("What the levels mean", [["Level", "In CTCAE's words"], *rows])


def add_model(document: Document, design: Design) -> None:
    """Add the method's rule or model, and its tables."""
    method = design.method
    scale = design.doses.scale_in_words if method.traits.uses_dose_scale else ""
    document.say(*method.describe(design).details, scale)
    for caption, rows in method.tables(design).items():
        document.tabulate(caption, rows)


def add_prior(document: Document, study: Study, design: Design, checkpoint: Callable[[], None]) -> None:
    """Add the prior's effective sample size and its curve, if the method has a prior."""
    if not isinstance(design.method, Bayesian):
        return
    summary = recommend(design, (), FitOptions(checkpoint=checkpoint)).summary
    if summary.effective_sample_size is not None:
        size = rounded(summary.effective_sample_size, 2)
        noun = "patient" if size == 1 else "patients"
        document.say(f"At a typical dose, the prior is worth about {format_number(size)} {noun}.")
    guessed = design.objective.guessed_summary(summary)
    cohorts = study.elicitation.cohorts if design.method.traits.elicited_with_cohorts else ()
    figure = prior_figure(design, guessed, study.guesses_in_use, cohorts)
    document.draw(f"{capitalised(guessed.curve.name)}, before any patient.", figure)


def add_first_cohort(document: Document, design: Design, checkpoint: Callable[[], None]) -> None:
    """Add what a range of first cohorts would lead to, and note what looks wrong as a gap."""
    doses = design.doses
    rows = [["The first cohort has", "Decision", "Limited by"]]
    found = list(first_outcomes(design, checkpoint))
    cautions = list(after_toxicity(design, found))
    document.gaps += cautions
    for row in found:
        stop = "Stop: too toxic" if Reason.TOO_TOXIC in row.reasons else "End the trial"
        decision = stop if row.dose is None else f"Treat at {doses.label(doses.values[row.dose])}"
        limits = capitalised(join_words(limit_clauses(design, row.reasons)))
        rows.append([row.outcome, *((decision, limits) if row.converged else ("No dependable fit", ""))])
    width = 3 if any(row[2] for row in rows[1:]) else 2
    start = doses.label(doses.values[doses.start_index])
    caption = f"What the first cohort, at {start}, would lead to"
    document.tabulate(caption, [row[:width] for row in rows], " ".join(cautions))
