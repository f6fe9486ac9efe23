"""A file or the clipboard, and which reader it needs."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from dosefind_gui.importing.cells.code_pages import legacy_text
from dosefind_gui.importing.cells.dataset_json import is_dataset_json, read_dataset_json
from dosefind_gui.importing.cells.delimited import read_delimited
from dosefind_gui.importing.cells.limits import MAX_FILE_BYTES
from dosefind_gui.importing.cells.old_workbooks import OLE_SIGNATURE, read_old_workbook
from dosefind_gui.importing.cells.sas import is_sas, read_sas
from dosefind_gui.importing.cells.sheets import Sheet
from dosefind_gui.importing.cells.workbooks import ZIP_SIGNATURE, read_workbook
from dosefind_gui.importing.dialogue import Dialogue
from dosefind_gui.storage.text_files import read_bytes, unicode_text
from dosefind_gui.support.errors import located
from dosefind_gui.support.records import require

SPREADSHEET_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
TABLE_SUFFIXES = (*SPREADSHEET_SUFFIXES, ".xpt", ".sas7bdat", ".json", ".ndjson")


class Source(NamedTuple):
    """A file's name and its contents."""

    name: str
    data: bytes

    @classmethod
    def of(cls, path: Path, name: str = "") -> "Source":
        """Read a file. Messages call it `name`, or else by its path."""
        name = name or str(path)
        with located(name):
            return cls(name, read_bytes(path, MAX_FILE_BYTES))

    @classmethod
    def pasted(cls, text: str) -> "Source":
        """Take cells from the clipboard."""
        require(len(text) <= MAX_FILE_BYTES, f"That is more than the limit of {MAX_FILE_BYTES // 1_000_000} MB.")
        return cls("Pasted cells", text.encode(errors="replace"))


def read_sheets(sources: Iterable[Source], dialogue: Dialogue, words: Sequence[str] = ()) -> list[Sheet]:
    """Return every visible sheet that holds something. `words` are the study's own, and help to tell a code page."""
    dialogue.allow("encoding", "sheet")
    sheets = []
    for source in sources:
        with located(source.name):
            found = _read_binary(source) or _read_text(source.name, _decode(source, dialogue, words))
            visible = [sheet for sheet in found if sheet.lines and not sheet.is_hidden]
            require(bool(visible), "The table is empty. It needs at least a header line.")
        for sheet in found:
            if sheet.is_hidden:
                dialogue.note(f"{sheet.place} is hidden, and was not read.")
        sheets += visible
    return sheets


def forget_sheets() -> None:
    """Free the files that were kept so that a preview could read them again after each answer."""
    _read_binary.cache_clear()
    _read_text.cache_clear()


@lru_cache(maxsize=8)
def _read_binary(source: Source) -> list[Sheet]:
    """Return the sheets of a workbook or a SAS file, and none for any other file."""
    if source.data.startswith(ZIP_SIGNATURE):
        return read_workbook(source.name, source.data)
    if source.data.startswith(OLE_SIGNATURE):
        return read_old_workbook(source.name, source.data)
    if is_sas(source.data):
        return [read_sas(source.name, source.data)]
    return []


@lru_cache(maxsize=8)
def _read_text(name: str, text: str) -> list[Sheet]:
    if is_dataset_json(text):
        return [read_dataset_json(name, text)]
    return [read_delimited(name, text)]


def _decode(source: Source, dialogue: Dialogue, words: Sequence[str]) -> str:
    text = unicode_text(source.data)
    if text is None:
        return legacy_text(source.data, source.name, dialogue, words)
    return text
