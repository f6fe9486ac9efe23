"""Reading and writing a user's text file, with errors that say what to do."""

import codecs
import secrets
from contextlib import suppress
from pathlib import Path

from dosefind_gui.errors import InputError

STUDY_SUFFIX = ".dosefind"
LARGEST_FILE = 5_000_000


def read_text(path: Path) -> str:
    _refuse_study(path)
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"The file cannot be read ({error.strerror}).") from None
    if len(data) > LARGEST_FILE:
        raise InputError(f"The file is larger than the limit of {LARGEST_FILE // 1_000_000} MB.")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("This is a workbook, not text. Save the sheet as “CSV UTF-8”.")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError("The text is not UTF-8. Save the file again as UTF-8.", place=f"line {line}") from None
    if "\0" in text:
        raise InputError("This is not UTF-8 text. Save the file again as UTF-8.")
    return text


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    write_bytes(path, text.encode(encoding))


def write_bytes(path: Path, data: bytes) -> None:
    """All or nothing: a failed write leaves an older file of that name as it was."""
    _refuse_study(path)
    # Not from `tempfile`, whose files only their owner may read.
    draft = path.parent / f".dosefind-{secrets.token_hex(6)}.draft"
    try:
        draft.write_bytes(data)
        draft.replace(path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        in_use = " If it is open in another program, close it there." * isinstance(error, PermissionError)
        raise InputError(f"The file cannot be written ({error.strerror}).{in_use}", place=str(path)) from None


def _refuse_study(path: Path) -> None:
    if path.suffix.lower() == STUDY_SUFFIX:
        raise InputError("This is a study file. Open it in the window, which exports its design and tables.")
