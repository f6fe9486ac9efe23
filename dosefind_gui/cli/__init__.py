"""The `dosefind` command: a thin door to the code that the window uses."""

import json
import sys
from collections.abc import Sequence

from dosefind_gui.cli.console import print_to
from dosefind_gui.support.errors import DosefindError, InputError
from dosefind_gui.support.fault_log import report_fault
from dosefind_gui.support.threads import use_one_blas_thread


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Return 0, 2 for bad input, 1 if there is no dependable answer, or 130 if it was interrupted."""
    use_one_blas_thread()
    from dosefind_gui.cli.arguments import build_parser  # only now, because it loads NumPy

    try:
        arguments = vars(build_parser().parse_args(argv))
    except SystemExit as leaving:
        return int(leaving.code or 0)
    run = arguments.pop("run")
    as_json = arguments.pop("json")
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
