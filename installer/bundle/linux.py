"""Bringing the Linux bundle under its size limit. It needs binutils and a C compiler."""

import re
import shutil
import struct
import subprocess
import tempfile
from itertools import pairwise
from pathlib import Path

# Of ICU's data, Qt needs the common tables, and the default order in which file names are sorted.
_USED_ICU_DATA = re.compile(rb"[^/]+/([^/]+\.(icu|nrm)|(coll/)?(root|pool|res_index|en|en_US)\.res|coll/.*\.icu)")


def finish(folder: Path) -> None:
    internal = folder / "_internal"
    packages = ("python*", "llvmlite", "lxml", "numba", "numpy", "pyreadstat", "scipy")
    icu = (f"PySide6/Qt/lib/libicu{part}.so*" for part in ("i18n", "uc"))
    patterns = ("libpython*", *icu, *(f"{name}/**/*.so" for name in packages))
    _run("strip", "--strip-unneeded", *(path for pattern in patterns for path in internal.glob(pattern)))
    _drop_scipys_blas(internal)
    _shrink_icu_data(next(internal.glob("PySide6/Qt/lib/libicudata.so*")))
    (folder / "dosefind-gui").unlink()  # here the two programs differ only in name
    (folder / "dosefind-gui").symlink_to("dosefind")
    for script in (Path(__file__).parents[1] / "linux").iterdir():
        shutil.copy(script, folder)


def _drop_scipys_blas(internal: Path) -> None:
    """SciPy links to a second copy of OpenBLAS, which its special functions and its LP solver never call.

    A library with the same names takes its place. Should one be called, the program stops.
    """
    (blas,) = internal.glob("scipy.libs/libscipy_openblas*")
    extensions = list(internal.glob("scipy/**/*.so"))
    names = set(re.findall(r"\bscipy_\w+", _run("nm", "--dynamic", "--undefined-only", "--just-symbols", *extensions)))
    _replace(blas, "#include <stdlib.h>\n" + "".join(f"void {name}(void) {{ abort(); }}\n" for name in sorted(names)))
    needed = _run("readelf", "--dynamic", *extensions)
    for library in internal.glob("scipy.libs/libgfortran*"):
        if library.name not in needed:
            library.unlink()


def _shrink_icu_data(library: Path) -> None:
    """The library is one ICU package: a header, a count, a pair of offsets for each item, the names, the items."""
    symbol, size = re.findall(r"(icudt\d+_dat) R \w+ (\w+)", _run("nm", "--dynamic", "--portability", library))[0]
    whole = library.read_bytes()
    start = whole.index(b"CmnD") - 12
    (header,) = struct.unpack_from("<H", whole, start)
    body = whole[start + header : start + int(size, 16)]
    (count,) = struct.unpack_from("<I", body)
    offsets = [*struct.iter_unpack("<II", body[4 : 4 + 8 * count]), (0, len(body))]
    items = {body[name : body.index(0, name)]: body[at:end] for (name, at), (_, end) in pairwise(offsets)}
    kept = {name: item for name, item in items.items() if _USED_ICU_DATA.fullmatch(name)}

    table = struct.pack("<I", len(kept))
    name_at = 4 + 8 * len(kept)
    names = b"".join(name + b"\0" for name in kept)
    names += bytes(-(name_at + len(names)) % 16)
    item_at = name_at + len(names)
    for name, item in kept.items():
        table += struct.pack("<II", name_at, item_at)
        name_at = name_at + len(name) + 1
        item_at = item_at + len(item)
    package = b"".join([whole[start : start + header], table, names, *kept.values()])
    _replace(library, f"_Alignas(16) const unsigned char {symbol}[] = {{{','.join(map(str, package))}}};")


def _replace(library: Path, source: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        (code := Path(folder) / "library.c").write_text(source)
        library.unlink()
        _run("cc", "-shared", "-fPIC", "-s", f"-Wl,-soname,{library.name}", "-o", library, code)


def _run(*command: str | Path) -> str:
    return subprocess.check_output(command, text=True)
