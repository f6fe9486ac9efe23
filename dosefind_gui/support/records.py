"""The frozen record that all stored values are made of, and the checks that they share."""

import math
from collections.abc import Iterable

import msgspec

from dosefind_gui.support.errors import InputError
from dosefind_gui.support.wording import folded, plain, quoted

LONGEST_NAME = 100
LARGEST_NUMBER = 1e15


class Record(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """Immutable, hashable, and checked by `__post_init__` however it is made."""


def require(condition: bool, cause: str, key: str = "") -> None:
    if not condition:
        raise InputError(cause, key=key)


def require_finite(values: Iterable[float], key: str) -> None:
    for value in values:
        usable = math.isfinite(value) and abs(value) <= LARGEST_NUMBER
        require(usable, f"{plain(value)} is too large or not a number.", key)


def require_names(names: Iterable[str], noun: str, key: str = "") -> None:
    """Each name is there, is short, and differs from the others by more than letter case."""
    seen = set()
    for name in names:
        require(bool(name.strip()), f"A {noun} needs a name.", key)
        require(len(name) <= LONGEST_NAME, f"A {noun}'s name can have {LONGEST_NAME} characters.", key)
        require(folded(name) not in seen, f"There is already a {noun} {quoted(name)}.", key)
        seen.add(folded(name))
