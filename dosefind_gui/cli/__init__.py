"""The `dosefind` command: a thin door to the code that the window uses."""

import argparse
import json
import sys
from collections.abc import Sequence
from pathlib import Path

from dosefind_gui import __version__
from dosefind_gui.cli.console import print_to
from dosefind_gui.cli.elicit import elicit
from dosefind_gui.cli.next_dose import next_dose
from dosefind_gui.cli.report import report
from dosefind_gui.cli.self_test import self_test
from dosefind_gui.cli.simulation import simulation
from dosefind_gui.cli.verify import verify
from dosefind_gui.reports import REPORTS
from dosefind_gui.support.errors import DosefindError, InputError
from dosefind_gui.support.fault_log import report_fault


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 0, 2 for bad input, 1 if no dependable answer could be computed, or 130 if it was interrupted."""
    try:
        arguments = vars(_parser().parse_args(argv))
    except SystemExit as leaving:
        return int(leaving.code or 0)
    run, as_json = arguments.pop("run"), arguments.pop("json")
    try:
        data, lines, status = run(**arguments)
    except (DosefindError, FloatingPointError) as error:
        print_to(sys.stderr, f"dosefind: {error}")
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        print(f"dosefind: {report_fault(error)}", file=sys.stderr)
        return 1
    print_to(sys.stdout, json.dumps(data, allow_nan=False) if as_json else "\n".join(lines))
    return status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="dosefind", description="Phase I dose finding from files. For the window, run dosefind-gui."
    )
    parser.add_argument("--version", action="version", version=f"dosefind {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(name: str, run: object, summary: str, on_design: bool = True) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=summary, description=f"Print {summary}.")
        if on_design:
            command.add_argument("design_path", type=Path, metavar="DESIGN", help="a TOML or JSON design file")
        command.add_argument("--json", action="store_true", help="print one JSON object")
        command.set_defaults(run=run)
        return command

    def answerable(command: argparse.ArgumentParser) -> argparse.ArgumentParser:
        summary = "answer a question that the table raises; the message about it gives the key"
        command.add_argument(
            "--answer", action="append", default=[], dest="answers", metavar="KEY=ANSWER", help=summary
        )
        return command

    table = "a CSV, Excel or ODS table with a row per patient"
    command = answerable(add("next", next_dose, "the next dose, given the patients so far"))
    command.add_argument(
        "table_path", type=Path, metavar="PATIENTS", help="a table of patients, cycles, events or counts"
    )
    command.add_argument("--dosing", type=Path, metavar="EX", help="the doses that go with a listing of adverse events")
    command = answerable(add("elicit", elicit, "the target and the prior, given hypothetical cohorts"))
    command.add_argument("table_path", type=Path, metavar="COHORTS", help=table)
    command = answerable(add("simulate", simulation, "a design's operating characteristics under a scenario"))
    command.add_argument("scenario_path", type=Path, metavar="SCENARIO", help="a TOML or JSON file, or a table")
    command.add_argument("--trials", type=int, default=1000, metavar="N", help="trials to simulate (default 1000)")
    command.add_argument("--seed", type=int, default=1, metavar="S", help="equal seeds give equal output (default 1)")
    command.add_argument("--jobs", type=int, metavar="J", help="threads to use (default: one per core)")
    command.add_argument("--repair", action="store_true", help="rescale rounded probabilities, and mend correlations")
    command = add("verify", verify, "whether a study's history is intact and its decisions recompute", False)
    command.add_argument("study_path", type=Path, metavar="STUDY", help="a .dosefind file, which is only read")
    command = add("report", report, "where a study's report is saved, having written it", False)
    command.add_argument("study_path", type=Path, metavar="STUDY", help="a .dosefind file, which is only read")
    command.add_argument("--kind", required=True, choices=list(REPORTS))
    command.add_argument(
        "--output", required=True, type=Path, metavar="FILE", help=".docx or .pdf; .xlsx or .csv for its tables"
    )
    command = add("self-test", self_test, "published results beside this computer's, and save a record", False)
    command.add_argument("--output", type=Path, metavar="FILE", help="the record (default: in Documents/Dosefind)")
    return parser
