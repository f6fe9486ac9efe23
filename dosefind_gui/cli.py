"""The `dosefind` command: a thin door to the code that the window uses."""

import argparse
import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import msgspec

from dosefind_gui import __version__
from dosefind_gui.conduct.dose_table import dose_table
from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.conduct.sentences import NOT_CONVERGED, explanation, headline
from dosefind_gui.design.base import require
from dosefind_gui.design.design import Design
from dosefind_gui.design.outcomes import Graded
from dosefind_gui.elicitation.prior import derive_prior
from dosefind_gui.elicitation.target import NO_REPEAT, order_cohorts
from dosefind_gui.errors import DosefindError, InputError, located
from dosefind_gui.storage.cohort_table import read_cohorts
from dosefind_gui.storage.design_file import read_design
from dosefind_gui.storage.patient_table import read_patients
from dosefind_gui.storage.table import parse_table
from dosefind_gui.storage.text_files import read_text
from dosefind_gui.wording import fixed, plain

_Result = tuple[dict[str, Any], list[str]]


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 0, 2 for bad input, or 1 if no dependable answer could be computed."""
    try:
        arguments = _parser().parse_args(argv)
    except SystemExit as leaving:
        return int(leaving.code or 0)
    try:
        data, lines = arguments.run(arguments.design, arguments.table)
    except (DosefindError, FloatingPointError) as error:
        print(f"dosefind: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    text = json.dumps(data, allow_nan=False) if arguments.json else "\n".join(lines)
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding))
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="dosefind", description="Phase I dose finding from files. For the window, run dosefind-gui."
    )
    parser.add_argument("--version", action="version", version=f"dosefind {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, run, table, summary in (
        ("next", _next, "PATIENTS", "the next dose, given the patients so far"),
        ("elicit", _elicit, "COHORTS", "the target and the prior, given hypothetical cohorts"),
    ):
        command = commands.add_parser(name, help=summary, description=f"Print {summary}.")
        command.add_argument("design", type=Path, metavar="DESIGN", help="a TOML or JSON design file")
        command.add_argument("table", type=Path, metavar=table, help="a CSV table with a row per patient")
        command.add_argument("--json", action="store_true", help="print one JSON object")
        command.set_defaults(run=run)
    return parser


def _next(design_path: Path, table_path: Path) -> _Result:
    design = read_design(design_path)
    with located(str(design_path)):
        design.method.check_ready(design.outcome)
    with located(str(table_path)):
        patients = read_patients(parse_table(read_text(table_path)), design.doses, design.outcome, design.method)
    result = recommend(design, patients)
    if not result.converged:
        raise DosefindError(NOT_CONVERGED)
    sampling, cautions = result.portrait.sampling, design.method.cautions(design.outcome)
    data = {
        "next_dose": _amount(result.next_dose),
        "best_dose": _amount(result.best_dose),
        "model_dose": _amount(result.model_dose),
        "stop": next(iter(result.stop.codes), None),
        "reasons": explanation(result),
        "reason_codes": result.reasons.codes,
        "left_out": [patient.id for patient in result.left_out],
        "doses": [_amount(dose) for dose in design.doses.values],
        "estimates": result.portrait.reported.tolist(),
        "monte_carlo_error": [dose.error for dose in sampling.estimates] if sampling else None,
        "overdose": result.overdose.tolist(),
        "lower": result.portrait.curve.lower.tolist(),
        "upper": result.portrait.curve.upper.tolist(),
        "mtd_probability": result.portrait.mtd_probability.tolist(),
        "mtd_x": result.portrait.mtd_x,
        "warnings": cautions,
    }
    return data, [headline(result), *explanation(result), *cautions, "", *_aligned(dose_table(result))]


def _elicit(design_path: Path, table_path: Path) -> _Result:
    design = read_design(design_path)
    with located(str(design_path)):
        require(isinstance(design.outcome, Graded), "Hypothetical cohorts need graded toxicities with weights.")
        weights = design.graded.weights()
    with located(str(table_path)):
        cohorts, _ = read_cohorts(parse_table(read_text(table_path)), design.doses, design.graded, complete=True)
        if not cohorts:
            raise InputError("The table has no cohorts.")
    ordering = order_cohorts(cohorts, weights)
    warnings = [conflict.sentence(ordering.scale) for conflict in ordering.conflicts]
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
    lines += [*warnings, "", *_aligned([["Cohort", "Mean burden", "Decision"], *rows])]
    return data, lines + (["", *_aligned(_prior_rows(design, prior))] if prior else [])


def _prior_rows(design: Design, prior: dict[str, Sequence[float]]) -> list[list[str]]:
    names = [toxicity.name for toxicity in design.graded.toxicities]
    return [
        ["Prior", *prior],
        *([name, *(plain(row[j]) for row in prior.values())] for j, name in enumerate(names)),
    ]


def _amount(dose: float | None) -> float | None:
    return int(dose) if dose is not None and float(dose).is_integer() else dose


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in rows]


if __name__ == "__main__":
    sys.exit(main())
