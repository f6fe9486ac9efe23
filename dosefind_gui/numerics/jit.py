"""Compiling kernels with numba."""

import os
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

import numba

from dosefind_gui.numerics import kernel_cache
from dosefind_gui.numerics.processor import X86_64_V3, best_shipped_target

P = ParamSpec("P")
R = TypeVar("R")

# Kernels allocate nothing, so they need no reference counting (_nrt), which slows every call between them.
# Nothing is reordered or fused (no fastmath), so that every processor gives the same bits.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}
_UNWRAPPED = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **_OPTIONS}
_loading = threading.Lock()


def _choose_target() -> None:
    """The app uses the kernels that it ships. From source, they are compiled for this very processor."""
    if kernel_cache.SHIPPED.is_dir():
        os.environ.setdefault("NUMBA_CPU_NAME", best_shipped_target())
    if os.environ.get("NUMBA_CPU_NAME") == X86_64_V3:
        os.environ["NUMBA_CPU_FEATURES"] = ""  # or numba would add this processor's own
    numba.config.reload_config()


_choose_target()


def routine(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function that only kernels call."""
    return cast(Callable[P, R], numba.njit(**_UNWRAPPED)(function))


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a small routine into each of its callers."""
    return cast(Callable[P, R], numba.njit(forceinline=True, **_UNWRAPPED)(function))


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile, or load from the cache, a function that Python calls, always with the same types."""
    compiled: Any = None

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal compiled
        if compiled is None:
            with _loading:
                compiled = compiled or _load(function, tuple(map(numba.typeof, arguments)))
        return compiled(*arguments)

    return cast(Callable[P, R], call)


class _Locator:
    """Tells numba which folder to use. Its own locators tie a cache to the place where the source lies."""

    folder = Path()

    @classmethod
    def from_function(cls, *_: object) -> "_Locator":
        return cls()

    def get_cache_path(self) -> str:
        return str(self.folder)

    def ensure_cache_path(self) -> None:
        pass

    def get_source_stamp(self) -> int:
        return 0

    def get_disambiguator(self) -> str:
        return "0"


def _load(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    key = kernel_cache.build_key(f"{numba.__version__} {numba.config.CPU_NAME}")
    name = f"kernels-{key}/{function.__name__}"
    for folder in kernel_cache.find(name):
        with suppress(Exception):  # whatever unpickling happens to raise
            return _compile_in(folder, function, signature)
    kernel_cache.compiling.set()
    try:
        with tempfile.TemporaryDirectory() as draft:
            dispatcher = _compile_in(Path(draft), function, signature)
            kernel_cache.keep(Path(draft), name)
            return dispatcher
    except OSError:
        return numba.njit([signature], **_OPTIONS)(function)
    finally:
        kernel_cache.compiling.clear()


def _compile_in(folder: Path, function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    """If the folder holds the kernel, it is only read."""
    _Locator.folder = folder
    previous = numba.config.CACHE_LOCATOR_CLASSES
    numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}._Locator"
    try:
        dispatcher = numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = previous
    dispatcher.compile(signature)
    return dispatcher
