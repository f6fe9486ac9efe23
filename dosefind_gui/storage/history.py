"""A study's append-only history in SQLite, with undo and redo as further entries."""

import getpass
import sqlite3
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any, Literal

import msgspec

from dosefind_gui import __version__
from dosefind_gui.design.questions import Guess
from dosefind_gui.errors import DosefindError
from dosefind_gui.methods import METHODS
from dosefind_gui.simulation.results import Results
from dosefind_gui.storage.decoding import decode_kind
from dosefind_gui.storage.design_file import to_design
from dosefind_gui.study.study import Setup, Study

APPLICATION_ID = 0x446F7365  # "Dose"
FORMAT = 1

_Kind = Literal["create", "edit", "undo", "redo"]
_SECTIONS = {field.name: field.type for field in msgspec.structs.fields(Study)}
_TABLES = {
    "history": "(id INTEGER PRIMARY KEY, time TEXT NOT NULL, user TEXT NOT NULL, version TEXT NOT NULL,"
    " kind TEXT NOT NULL, action TEXT NOT NULL)",
    "sections": "(name TEXT NOT NULL, entry INTEGER NOT NULL REFERENCES history, json TEXT NOT NULL,"
    " PRIMARY KEY (name, entry))",
}


class StorageError(DosefindError):
    """A study could not be opened or saved."""


@dataclass(frozen=True)
class Entry:
    id: int
    time: str
    user: str
    kind: _Kind
    action: str


class History:
    """Each entry stores the sections of the study that it changed, so any past state can be read back."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self.when_closed: Callable[[], None] = lambda: None
        self.entries: list[Entry] = []
        self._undoable: list[Entry] = []
        self._redoable: list[Entry] = []
        for row in database.execute("SELECT id, time, user, kind, action FROM history ORDER BY id"):
            self._track(Entry(*row))
        self.study = self.study_at(self.entries[-1].id)
        self.results: dict[str, Results] = {}
        for name, text in database.execute("SELECT name, json FROM results"):
            with suppress(msgspec.MsgspecError):  # they can be simulated again, so they never keep a study shut
                self.results[name] = msgspec.json.decode(text, type=Results)

    @classmethod
    def start(cls, database: sqlite3.Connection, study: Study, action: str) -> "History":
        with database:
            database.execute("BEGIN EXCLUSIVE")
            database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            database.execute(f"PRAGMA user_version = {FORMAT}")
            for table, columns in _TABLES.items():
                database.execute(f"CREATE TABLE {table} {columns}")
                for verb in ("UPDATE", "DELETE"):
                    database.execute(
                        f"CREATE TRIGGER no_{verb.lower()}_{table} BEFORE {verb} ON {table}"
                        " BEGIN SELECT RAISE(ABORT, 'the history is append-only'); END"
                    )
            database.execute("CREATE TABLE results (name TEXT PRIMARY KEY, json TEXT NOT NULL)")
            _insert(database, "create", action, msgspec.structs.asdict(study))
        return cls(database)

    @classmethod
    def in_memory(cls, study: Study) -> "History":
        return cls.start(sqlite3.connect(":memory:", isolation_level=None), study, "Start")

    @property
    def undo_action(self) -> str:
        return self._undoable[-1].action if self._undoable else ""

    @property
    def redo_action(self) -> str:
        return self._redoable[-1].action if self._redoable else ""

    def commit(self, action: str, study: Study) -> None:
        if study != self.study:
            self._append("edit", action, study)

    def keep(self, name: str, results: Results) -> None:
        """Results follow from the study and are no edit to it, so they stand outside the history and its undo."""
        self.results[name] = results
        try:
            self._database.execute("REPLACE INTO results VALUES (?, ?)", (name, msgspec.json.encode(results).decode()))
        except sqlite3.Error as error:
            raise StorageError(f"The results could not be saved in the study ({error}).") from None

    def undo(self) -> None:
        self._append("undo", self.undo_action, self.study_at(self._undoable[-1].id - 1))

    def redo(self) -> None:
        self._append("redo", self.redo_action, self.study_at(self._redoable[-1].id))

    def study_at(self, entry: int) -> Study:
        query = "SELECT json FROM sections WHERE name = ? AND entry <= ? ORDER BY entry DESC LIMIT 1"
        try:
            stored = {name: self._database.execute(query, (name, entry)).fetchone()[0] for name in _SECTIONS}
            return Study(**{name: _decode(name, text) for name, text in stored.items()})
        except (sqlite3.Error, msgspec.MsgspecError, KeyError, TypeError, ValueError) as error:
            raise StorageError(f"Entry {entry} of the study's history cannot be read ({error}).") from None

    def copy_into(self, database: sqlite3.Connection) -> None:
        self._database.backup(database)

    def close(self) -> None:
        self._database.close()
        self.when_closed()

    def _append(self, kind: _Kind, action: str, study: Study) -> None:
        changed = {name: new for name in _SECTIONS if (new := getattr(study, name)) != getattr(self.study, name)}
        try:
            with self._database:
                self._database.execute("BEGIN IMMEDIATE")
                if self._database.execute("SELECT max(id) FROM history").fetchone()[0] != self.entries[-1].id:
                    raise StorageError(
                        "The file has been changed from elsewhere, so this change was not made. "
                        "Close the study and open it again."
                    )
                entry = _insert(self._database, kind, action, changed)
        except sqlite3.Error as error:
            raise StorageError(
                f"This change could not be saved, so it was not made ({error}). "
                "Free some space, or use File > Save as to go on in another place."
            ) from None
        self._track(entry)
        self.study = study

    def _track(self, entry: Entry) -> None:
        self.entries.append(entry)
        if entry.kind == "edit":
            self._undoable.append(entry)
            self._redoable.clear()
        elif entry.kind == "undo":
            self._redoable.append(self._undoable.pop())
        elif entry.kind == "redo":
            self._undoable.append(self._redoable.pop())


def _insert(database: sqlite3.Connection, kind: _Kind, action: str, sections: dict[str, Any]) -> Entry:
    time, user = datetime.now(UTC).isoformat(timespec="seconds"), _user_name()
    values = (time, user, __version__, kind, action)
    (number,) = database.execute("SELECT coalesce(max(id), 0) + 1 FROM history").fetchone()
    database.execute("INSERT INTO history VALUES (?, ?, ?, ?, ?, ?)", (number, *values))
    rows = [(name, number, msgspec.json.encode(value).decode()) for name, value in sections.items()]
    database.executemany("INSERT INTO sections VALUES (?, ?, ?)", rows)
    return Entry(number, time, user, kind, action)


@lru_cache(maxsize=64)  # an undo changes few sections
def _decode(name: str, text: str) -> Any:
    if name == "setups":
        return tuple(
            Setup(decode_kind(raw["method"], METHODS, name), msgspec.convert(raw["guesses"], tuple[Guess, ...] | None))
            for raw in msgspec.json.decode(text)
        )
    if name == "variants":
        return tuple(map(to_design, msgspec.json.decode(text)))
    return msgspec.json.decode(text, type=_SECTIONS[name])


def _user_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):  # no login name, as in some containers
        return "unknown"
