"""The log of Dosefind's own faults.

It says which kind of error arose in which lines of code. An error's message can quote a patient's
data or a file's name, so no message is ever written.
"""

import faulthandler
import platform
import traceback
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path, PurePath
from typing import TextIO

from dosefind_gui import __version__
from dosefind_gui.support.folders import log_folder

_MAX_LOG_SIZE = 500_000  # bytes, past which the log starts anew


def log_path() -> Path:
    """Return where the log is."""
    return log_folder() / "dosefind.log"


def report_fault(error: BaseException) -> str:
    """Log the error, and return what to tell the user."""
    try:
        with _open_log() as log:
            log.write(_describe(error))
        where = f"The log, which holds no patient data, is at {log_path()}"
    except OSError:
        where = f"The log could not be written in {log_folder()}"
    return f"Something went wrong inside Dosefind ({type(error).__name__}). {where}"


def log_crashes() -> None:
    """Have a crash in compiled code write the lines that were running to the log."""
    with suppress(OSError):
        faulthandler.enable(_open_log())


def _open_log() -> TextIO:
    path = log_path()
    path.parent.mkdir(parents=True, exist_ok=True)
    is_full = path.exists() and path.stat().st_size > _MAX_LOG_SIZE
    return path.open("w" if is_full else "a", encoding="utf-8")


def _describe(error: BaseException) -> str:
    time = datetime.now(UTC).isoformat(timespec="seconds")
    lines = [f"{time} Dosefind {__version__}, Python {platform.python_version()}, {platform.platform()}"]
    seen: list[BaseException] = []
    cause: BaseException | None = error
    while cause is not None and cause not in seen:
        name = type(cause).__qualname__
        lines.append(f"after {name}" if seen else name)
        for frame, line in traceback.walk_tb(cause.__traceback__):
            source = "/".join(PurePath(frame.f_code.co_filename).parts[-3:])
            lines.append(f"  {source}:{line} in {frame.f_code.co_qualname}")
        seen.append(cause)
        cause = cause.__cause__ or cause.__context__
    return "\n".join(lines) + "\n\n"
