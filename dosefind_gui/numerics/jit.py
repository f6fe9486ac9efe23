"""Compiling kernels with numba, and a cache that can cost time but never a result.

numba's own cache misses a change to a callee in another file, so the folder is named after all
kernel sources. Every file with compiled code must therefore match `KERNEL_FILES`.
"""

import hashlib
import os
import shutil
import threading
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

import numba
import platformdirs

KERNEL_FILES = "*kernel*.py"

P = ParamSpec("P")
R = TypeVar("R")

# Kernels allocate nothing, so they need no reference counting (_nrt), which slows every call between them.
# Sums may be reordered, which lets them run in vector lanes; infinities keep their meaning.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "fastmath": {"reassoc", "contract"}}
_compiling = threading.Lock()


def routine(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function that only kernels call."""
    return cast(Callable[P, R], numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function))


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile, or load from the cache, a function that Python calls, always with the same types."""
    compiled: Any = None

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal compiled
        if compiled is None:
            with _compiling:
                compiled = compiled or _load(function, tuple(map(numba.typeof, arguments)))
        return compiled(*arguments)

    return cast(Callable[P, R], call)


@cache
def cache_folder() -> Path:
    digest = hashlib.sha256(numba.__version__.encode())
    for source in [Path(__file__), *sorted(Path(__file__).parents[1].rglob(KERNEL_FILES))]:
        digest.update(source.read_bytes())
    root = os.environ.get("DOSEFIND_CACHE") or platformdirs.user_cache_dir("Dosefind", appauthor=False)
    return Path(root) / f"kernels-{digest.hexdigest()[:16]}"


def _load(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    for _ in range(2):
        try:
            return _compile_with_cache(function, signature)
        except Exception:  # a damaged index raises whatever unpickling it happens to raise
            shutil.rmtree(cache_folder(), ignore_errors=True)
    return numba.njit([signature], **_OPTIONS)(function)


def _compile_with_cache(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    folder = cache_folder()
    # Given a folder that it cannot write, numba would fall back on one that no hash protects.
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "writable").touch()
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher = numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = previous
    dispatcher.compile(signature)
    return dispatcher
