"""`dosefind self-test`."""

import math
from pathlib import Path
from typing import Any

from dosefind_gui.cli.output import Output, show_progress
from dosefind_gui.self_test.check import Finding
from dosefind_gui.self_test.run import run_self_test
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.versions import versions


def self_test(output: Path | None) -> Output:
    """Run every check, save the record, and return the findings."""
    for test in run_self_test():
        done = len(test.findings)
        show_progress(f"{done} of {test.planned} checks" if done < test.planned else "")
    try:
        record = str(test.save(output))
        saved = f"The record is saved as {record}"
        status = 0
    except InputError as error:  # the findings are still worth printing
        record = None
        saved = f"The record is not saved. {error} Name another place with --output."
        status = 2
    checks = [_as_json(finding) for finding in test.findings]
    data = {"passed": test.passed, "record": record, "versions": versions(), "checks": checks}
    return Output(data, [*test.lines(), "", test.verdict, saved], status if test.passed else 1)


def _as_json(finding: Finding) -> dict[str, Any]:
    check = {key: getattr(finding.check, key) for key in ("subject", "name", "source", "expected", "within")}
    obtained = [None if isinstance(value, float) and math.isnan(value) else value for value in finding.obtained]
    return {**check, "obtained": obtained, "passed": finding.passed}
