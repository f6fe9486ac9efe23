"""`dosefind-gui [FILE]`."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from dosefind_gui.support.threads import use_one_blas_thread
from dosefind_gui.ui.display import startup_problem


def main(argv: Sequence[str] | None = None) -> int:
    """Open the window, and return the exit status once it has closed."""
    use_one_blas_thread()
    parser = argparse.ArgumentParser(prog="dosefind-gui", description="Open the Dosefind window.")
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a study, or a design to start one from")
    file = parser.parse_args(argv).file
    if problem := startup_problem():
        print(problem, file=sys.stderr)
        return 1
    from dosefind_gui.ui.runtime import open_window, start_application  # only now is it safe to import Qt

    application = start_application()
    window = open_window(file)
    status = application.exec()
    window.close()
    return status


if __name__ == "__main__":
    sys.exit(main())
