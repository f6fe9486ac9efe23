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
    weighed = all(one.weights for one in design.graded.toxicities)
    has_dlts = design.method.traits.needs_dlts
    weighed &= design.method.traits.uses_weights
    rows = [["Toxicity", "Level", *["Weight"] * weighed, *["DLT"] * has_dlts]]
    for toxicity in design.graded.toxicities:
        for level, label in enumerate(toxicity.levels, start=1):
            rows.append([toxicity.name * (level == 1), label])
            rows[-1] += [format_number(toxicity.weights[level - 1])] if weighed and toxicity.weights else []
            rows[-1] += ["yes" if level >= toxicity.first_dlt else "no"] * has_dlts
    note = "Anything milder than these levels counts as no toxicity" + ", and has weight 0" * weighed + "."
    document.tabulate("Toxicities and their levels", rows, note)


def add_model(document: Document, design: Design) -> None:
    method = design.method
    scale = design.doses.scale_in_words if method.traits.uses_dose_scale else ""
    document.say(*method.describe(design).details, scale)
    for caption, rows in method.tables(design).items():
        document.tabulate(caption, rows)


def add_prior(document: Document, study: Study, design: Design, checkpoint: Callable[[], None]) -> None:
    if not isinstance(design.method, Bayesian):
        return
    summary = recommend(design, (), FitOptions(checkpoint=checkpoint)).summary
    if summary.effective_sample_size is not None:
        effective_sample_size = format_number(rounded(summary.effective_sample_size, 2))
        document.say(
            f"At a typical dose, the prior is worth about {effective_sample_size} "
            f"patient{'s' * (effective_sample_size != '1')}."
        )
    curve = design.objective.guessed_summary(summary)
    document.draw(
        f"{capitalised(curve.curve.name)}, before any patient.",
        prior_figure(
            design, curve, study.guesses_in_use, study.elicitation.cohorts * design.method.traits.elicited_with_cohorts
        ),
    )


def add_first_cohort(document: Document, design: Design, checkpoint: Callable[[], None]) -> None:
    doses = design.doses
    rows = [["The first cohort has", "Decision", "Limited by"]]
    found = list(first_outcomes(design, checkpoint))
    cautions = after_toxicity(design, found)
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
