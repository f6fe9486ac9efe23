"""Where compiled kernels are kept. A cache can cost time, but never a result.

numba's own cache misses a change to a callee in another file, and would run damaged machine code.
So the folders are named after all kernel sources, and each is sealed with a digest of its files.
Every file with compiled code must match `KERNEL_FILES`.
"""

import hashlib
import os
import shutil
import sys
import sysconfig
import tempfile
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

from dosefind_gui.support.bundled import RESOURCES

KERNEL_FILES = "*kernel*.py"
SHIPPED = RESOURCES / "kernels"  # only the bundle has it
_SEAL = "seal"

compiling = threading.Event()  # set while a kernel that no cache holds is being compiled


def find(name: str) -> list[Path]:
    """Return the intact copies of a kernel."""
    return [folder for folder in (SHIPPED / name, _users_root() / name) if _is_intact(folder)]


def keep(compiled: Path, name: str) -> None:
    """Copy a compiled kernel to the cache. It appears whole or not at all, even if two processes keep it at once."""
    target = _users_root() / name
    with suppress(OSError):
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent) as beside:
            draft = Path(shutil.copytree(compiled, Path(beside) / "draft"))
            (draft / _SEAL).write_bytes(_digest(draft))
            shutil.rmtree(target, ignore_errors=True)
            draft.rename(target)


def kernel_sources() -> list[Path]:
    """Return the files that compiled code depends on. The bundle has to ship them."""
    package = Path(__file__).parents[1]
    numerics = package / "numerics"
    return [numerics / "jit.py", numerics / "lane_arrays.py", *sorted(package.rglob(KERNEL_FILES))]


@cache
def build_key(compiler: str) -> str:
    """Return a name that changes with the compiler, the platform, or any kernel's source."""
    digest = hashlib.sha256(f"{compiler} {sys.version_info[:2]} {sysconfig.get_platform()}".encode())
    for source in kernel_sources():
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def _users_root() -> Path:
    return Path(os.environ.get("DOSEFIND_CACHE") or platformdirs.user_cache_dir("Dosefind", appauthor=False))


def _is_intact(folder: Path) -> bool:
    try:
        return (folder / _SEAL).read_bytes() == _digest(folder)
    except OSError:
        return False


def _digest(folder: Path) -> bytes:
    digest = hashlib.sha256()
    for path in sorted(folder.glob("*.nb?")):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest().encode()
