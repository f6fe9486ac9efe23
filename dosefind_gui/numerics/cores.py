"""Using every core for work whose kernels release the interpreter's lock."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
U = TypeVar("U")


def core_count() -> int:
    """Return how many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_all_cores(work: Callable[[T], U], items: Iterable[T]) -> Iterator[U]:
    """Yield the result of the work on each item, in the items' order."""
    with ThreadPoolExecutor(core_count(), thread_name_prefix="dosefind-work") as pool:
        yield from pool.map(work, items)
