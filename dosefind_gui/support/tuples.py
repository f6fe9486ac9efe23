"""Changed copies of tuples."""

from typing import TypeVar

T = TypeVar("T")


def with_item(items: tuple[T, ...], index: int, new: T) -> tuple[T, ...]:
    """Return the items with `new` in place of the one at this index."""
    return (*items[:index], new, *items[index + 1 :])


def without_item(items: tuple[T, ...], index: int) -> tuple[T, ...]:
    """Return the items without the one at this index."""
    return (*items[:index], *items[index + 1 :])
