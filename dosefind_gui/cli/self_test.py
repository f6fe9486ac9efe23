"""`dosefind self-test`."""

from pathlib import Path

from dosefind_gui.cli.output import Output, show_progress
from dosefind_gui.self_test.run import run_self_test
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.versions import versions


def self_test(output: Path | None) -> Output:
    for test in run_self_test():
        show_progress(f"{len(test.findings)} of {test.planned} checks" * (len(test.findings) < test.planned))
    try:
        record = str(test.save(output))
        saved = f"The record is saved as {record}"
        status = 0
    except InputError as error:  # the findings are still worth printing
        record = None
        saved = f"The record is not saved. {error} Name another place with --output."
        status = 2
    checks = [
        {key: getattr(one.check, key) for key in ("subject", "name", "source", "expected", "within")}
        | {"obtained": [value if value == value else None for value in one.obtained], "passed": one.passed}
        for one in test.findings
    ]
    data = {"passed": test.passed, "record": record, "versions": versions(), "checks": checks}
    return Output(data, [*test.lines(), "", test.verdict, saved], status if test.passed else 1)
