"""The frozen record that all stored values are made of, and the checks that they share."""

import math
from abc import ABCMeta
from collections.abc import Iterable

import msgspec

from dosefind_gui.support.errors import InputError
from dosefind_gui.support.wording import format_number, normalize_name, quoted

MAX_NAME_LENGTH = 100
MAX_NUMBER = 1e15


class Record(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A value that is immutable, hashable, and checked by `__post_init__` however it is made."""


class _AbstractStructMeta(msgspec.StructMeta, ABCMeta):
    pass


class AbstractRecord(Record, frozen=True, metaclass=_AbstractStructMeta):
    """A record with abstract members. A subclass that lacks one fails when it is constructed, and names it."""


def require(condition: bool, cause: str, key: str = "") -> None:
    """Raise InputError with this cause, unless the condition holds. `key` names the setting at fault."""
    if not condition:
        raise InputError(cause, key=key)


def require_finite(values: Iterable[float], key: str) -> None:
    """Raise InputError if a value is infinite, NaN or too large to compute with."""
    for value in values:
        usable = math.isfinite(value) and abs(value) <= MAX_NUMBER
        require(usable, f"{format_number(value)} is too large or not a number.", key)


def require_names(names: Iterable[str], noun: str, key: str = "") -> None:
    """Raise InputError if a name is blank, too long, or the same as another but for letter case."""
    seen = set()
    for name in names:
        require(bool(name.strip()), f"A {noun} needs a name.", key)
        require(len(name) <= MAX_NAME_LENGTH, f"A {noun}'s name can have {MAX_NAME_LENGTH} characters.", key)
        require(normalize_name(name) not in seen, f"There is already a {noun} {quoted(name)}.", key)
        seen.add(normalize_name(name))
