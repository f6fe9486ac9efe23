"""Errors that are meant for the user's eyes."""

from collections.abc import Iterator
from contextlib import contextmanager


class DosefindError(Exception):
    """Something the user can put right. Its text is shown as it stands."""


class InputError(DosefindError, ValueError):
    """Bad input: the cause, the place, and the design-file key if there is one."""

    def __init__(self, cause: str, *, place: str = "", key: str = "") -> None:
        super().__init__(f"{place}: {cause}" if place else cause)
        self.cause = cause
        self.place = place
        self.key = key


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of the place of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        whole = ", ".join(filter(None, [place, error.place]))
        raise InputError(error.cause, place=whole, key=error.key) from None
