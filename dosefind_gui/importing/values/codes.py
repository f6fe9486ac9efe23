"""Reading a column of coded values. What its vocabulary does not have is asked about, once for all rows."""

import re
from collections.abc import Mapping

from dosefind_gui.importing.columns.frame import cell_at
from dosefind_gui.importing.columns.table import Row, Table
from dosefind_gui.importing.dialogue import ImportQuestion
from dosefind_gui.importing.values.vocabularies import Meanings, is_unknown, phrase_of
from dosefind_gui.support.wording import quoted

_NEGATED = re.compile(r"free|without|^no\b|complet", re.IGNORECASE)  # "Yes" under "DLT-free" is no DLT
_OTHER_KEY = re.compile(r"[02]\s*[=:]\s*(y|dlt)|1\s*[=:]\s*n|yes\s*=\s*[02]|no\s*=\s*1", re.IGNORECASE)


class Codes:
    """The meanings of the cells that have one role.

    options: what an unknown value can be taken for. The first stands in until there is an answer.
    unknown_is_blank: whether "?" and "unknown" read as a blank, which the caller then has to ask about.
    """

    def __init__(
        self, table: Table, role: str, meanings: Meanings, options: Mapping[str, str], *, unknown_is_blank: bool = False
    ) -> None:
        self._table = table
        self._role = role
        self._meanings = meanings
        self._options = options
        self._unknown_is_blank = unknown_is_blank
        self._read: dict[tuple[int, str], str] = {}

    def read(self, row: Row) -> list[str]:
        """Return the meaning of each of the row's cells with this role, leaving out blanks."""
        found = []
        for cell in row.filled(self._role):
            if cell not in self._read:
                self._read[cell] = self._meaning(row, *cell)
            if self._read[cell]:
                found.append(self._read[cell])
        return found

    def _meaning(self, row: Row, column: int, text: str) -> str:
        phrase = phrase_of(text)
        is_negated = self._role == "dlt" and _NEGATED.search(self._table.frame.titles[column])
        if phrase in self._meanings and not is_negated and (not phrase.isdecimal() or self._is_zero_or_one(column)):
            return self._meanings[phrase]
        if self._unknown_is_blank and is_unknown(text):
            return ""
        title = self._table.frame.titles[column]
        question = f"Column {quoted(title)} has {quoted(text)}. What does that mean?"
        key = f"{self._role}:{text}"
        return self._table.dialogue.ask(ImportQuestion(key, question, self._options, row.place(column=column)))

    def _is_zero_or_one(self, column: int) -> bool:
        """Say whether 1 is yes. It need not be where the codes are 1 and 2, or where the header says otherwise."""
        frame = self._table.frame
        numbers = {phrase for phrase in map(phrase_of, frame.values(column)) if phrase.isdecimal()}
        described = " ".join((frame.titles[column], cell_at(frame.labels, column), cell_at(frame.units, column)))
        return numbers <= {"0", "1"} and not _OTHER_KEY.search(described)
