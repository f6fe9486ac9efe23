"""What the commands hand back."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from dosefind_gui.storage.history import StorageError
from dosefind_gui.support.errors import InputError


class Output(NamedTuple):
    """A command's answer, as JSON's data and as lines to read, with its exit status."""

    data: dict[str, Any]  # for --json
    lines: list[str]
    status: int = 0


def show_progress(text: str) -> None:
    """Replace the progress line, if there is a terminal to show it on."""
    if sys.stderr.isatty():
        print(f"\r{text:40}\r", end="", file=sys.stderr, flush=True)


@contextmanager
def unreadable_as_bad_input() -> Iterator[None]:
    """Report a study that cannot be opened as bad input."""
    try:
        yield
    except StorageError as error:
        raise InputError(str(error)) from None
