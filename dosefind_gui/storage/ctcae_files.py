"""The copies of CTCAE that the user has loaded, which are kept with the preferences."""

from contextlib import suppress
from pathlib import Path

import msgspec

from dosefind_gui.storage.text_files import write_bytes
from dosefind_gui.study.ctcae import Catalogue, common_terms
from dosefind_gui.support.folders import settings_folder


def keep_catalogue(catalogue: Catalogue) -> None:
    """Save a whole version, for every study."""
    path = _path(catalogue.version)
    with suppress(OSError):  # which the write then names
        path.parent.mkdir(parents=True, exist_ok=True)
    write_bytes(path, msgspec.json.encode(catalogue))


def catalogue_of(version: str) -> Catalogue:
    """Return the whole version if it has been loaded, or else its common terms."""
    try:
        return msgspec.json.decode(_path(version).read_bytes(), type=Catalogue)
    except (OSError, msgspec.DecodeError):
        return common_terms(version)


def _path(version: str) -> Path:
    return settings_folder() / f"ctcae-{version}.json"
