"""`dosefind elicit`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import msgspec

from dosefind_gui.cli.output import Output, aligned
from dosefind_gui.cli.tables import read_tables
from dosefind_gui.design.outcomes import Graded
from dosefind_gui.elicitation.prior import derive_prior
from dosefind_gui.elicitation.target import NO_REPEAT, order_cohorts
from dosefind_gui.importing.imports import import_cohorts
from dosefind_gui.methods.contract import Design
from dosefind_gui.storage.design_file import read_design
from dosefind_gui.study.study import Study
from dosefind_gui.support.errors import InputError, located
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import fixed, format_number


def elicit(design_path: Path, table_path: Path, answers: list[str]) -> Output:
    design = read_design(design_path)
    with located(str(design_path)):
        require(isinstance(design.outcome, Graded), "Hypothetical cohorts need graded toxicities with weights.")
        weights = design.graded.weights()
    change, notes = read_tables(
        Study.from_design(design), partial(import_cohorts, complete=True), [table_path], answers
    )
    cohorts = change.study.elicitation.cohorts
    ordering = order_cohorts(cohorts, weights)
    warnings = [*(conflict.sentence(ordering.scale) for conflict in ordering.conflicts), *notes]
    if ordering.target is None:
        warnings.insert(0, NO_REPEAT)
    try:
        prior = msgspec.to_builtins(derive_prior(design.doses, design.graded, cohorts))
    except InputError as obstacle:
        prior = None
        warnings.append(f"No prior was derived. {obstacle}")
    data = {
        "cohort_means": [cohort.mean_burden(weights) for cohort in cohorts],
        "admissible": not ordering.conflicts,
        "conflicts": [[conflict.milder.label, conflict.harsher.label] for conflict in ordering.conflicts],
        "target": ordering.target,
        "prior": prior,
        "warnings": warnings,
    }
    lines = [] if ordering.target is None else [f"The target burden is {fixed(ordering.target, ordering.scale)}."]
    rows = [[c.label, fixed(c.mean, ordering.scale), c.decision] for c in ordering.cohorts]
    lines += [*warnings, "", *aligned([["Cohort", "Mean burden", "Decision"], *rows])]
    return Output(data, lines + (["", *aligned(_prior_rows(design, prior))] if prior else []))


def _prior_rows(design: Design, prior: dict[str, Sequence[float]]) -> list[list[str]]:
    names = [toxicity.name for toxicity in design.graded.toxicities]
    return [
        ["Prior", *prior],
        *([name, *(format_number(row[j]) for row in prior.values())] for j, name in enumerate(names)),
    ]
