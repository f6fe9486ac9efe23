"""What this installation is made of: versions, and the licences of the libraries."""

import platform
import re
import sqlite3
from importlib import metadata

from dosefind_gui import __version__
from dosefind_gui.support.bundled import RESOURCES

NOTICES = RESOURCES / "third-party-notices.txt"  # only the bundle has it
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)


def versions() -> dict[str, str]:
    return {
        "Dosefind": __version__,
        "System": platform.platform(),
        "Python": platform.python_version(),
        "SQLite": sqlite3.sqlite_version,
        **{library.name: library.version for library in libraries()},
    }


def libraries() -> list[metadata.Distribution]:
    """All that Dosefind needs to run, directly or not."""
    found: dict[str, metadata.Distribution] = {}
    waiting = list(metadata.requires("dosefind") or ())
    while waiting:
        requirement = waiting.pop()
        if "extra" in requirement.partition(";")[2]:
            continue
        try:
            library = metadata.distribution(re.split(r"[^\w.-]", requirement)[0])
        except metadata.PackageNotFoundError:  # it is for another system
            continue
        if library.name.lower() not in found:
            found[library.name.lower()] = library
            waiting += library.requires or ()
    return [found[name] for name in sorted(found)]


def notices() -> str:
    if NOTICES.exists():
        return NOTICES.read_text("utf-8")
    return "".join(notice(f"{one.name} {one.version}", *licence_texts(one)) for one in libraries())


def licence_texts(library: metadata.Distribution) -> list[str]:
    files = [one for one in library.files or () if ".dist-info" in one.parts[0] and _LICENCE_FILE.search(str(one))]
    texts = [file.read_binary().decode("utf-8", "replace") for file in files]
    stated = (library.metadata.get_all("License-Expression") or library.metadata.get_all("License") or [""])[0]
    return [f"Licence: {stated}"] * bool(stated and (len(stated) < 200 or not texts)) + texts


def notice(title: str, *texts: str) -> str:
    return "\n\n".join([f"{'=' * 78}\n{title}\n{'=' * 78}", *(text.strip("\n") for text in texts)]) + "\n\n\n"
