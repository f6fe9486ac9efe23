"""A sheet with its header found, and its columns known by their meaning."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from dosefind_gui.errors import InputError
from dosefind_gui.importing.cells.sheets import LINES_ABOVE_A_HEADER, Line, Sheet
from dosefind_gui.importing.columns.headers import PREFERRED, Vocabulary, key_of, meaning
from dosefind_gui.importing.dialogue import Answers, Doubt
from dosefind_gui.wording import folded, listed, quoted

T = TypeVar("T")
_LABELS = ("patient", "cohort", "term", "note", "scenario")
_REMARK = re.compile(r"#.*|[^,;\t]+ [^,;\t]+([,;][^,;\t]+)?", re.DOTALL)  # prose, and not a row that failed to split


class Row(NamedTuple):
    table: "Table"
    line: int
    cells: list[str]

    def text(self, column: str) -> str:
        index = self.table.columns.get(column)
        return self.cells[index] if index is not None and index < len(self.cells) else ""

    def place(self, column: str = "") -> str:
        line = self.table.sheet.at(self.line)
        return f"{line}, column {quoted(self.table.title(column))}" if column else line

    def read(self, column: str, parse: Callable[[str], T]) -> T:
        try:
            return parse(self.text(column))
        except InputError as error:
            raise InputError(error.cause, place=self.place(column)) from None

    def require(self, condition: bool, cause: str, column: str = "") -> None:
        if not condition:
            raise InputError(cause, place=self.place(column))


class Table:
    """The header is the line, near the top, with the most headers that `known` has."""

    def __init__(self, sheet: Sheet, known: Vocabulary, answers: Answers) -> None:
        self.sheet, self.answers = sheet, answers
        top = [[meaning(cell, known) for cell in line.cells] for line in sheet.lines[:LINES_ABOVE_A_HEADER]]
        self._at = max(range(len(top)), key=lambda index: len(set(top[index]) - {""}))
        self.header, self._meanings, self._known = sheet.lines[self._at].cells, top[self._at], known
        self.columns = {name: index for index, name in enumerate(self._meanings) if name}
        self.rows: list[Row] = []

    def load(self) -> "Table":
        """Until this, the table has only been looked at, and has asked nothing."""
        for name in self.columns:
            self.columns[name] = self._one_of([i for i, other in enumerate(self._meanings) if other == name], name)
        lines = [line for line in self.sheet.lines[self._at + 1 :] if line.cells != self.header]
        if lines and self._is_a_second_header(lines[0]):
            lines.pop(0)
        while lines and len(lines[-1].cells) == 1 < len(self.header) and _REMARK.fullmatch(lines[-1].cells[0]):
            self.answers.note(
                f"{self.sheet.at(lines[-1].number)} was taken for a remark: {quoted(lines.pop().cells[0])}"
            )
        self.rows = [Row(self, *line) for line in lines]
        # A number with a decimal comma and no quotation marks would shift the cells after it.
        for row in self.rows if self.sheet.separator == "," else ():
            if len(row.cells) > len(self.header):
                row.require(False, f"It has {len(row.cells)} cells, but the header has {len(self.header)}.")
        return self

    def has(self, *columns: str) -> bool:
        return all(column in self.columns for column in columns)

    def title(self, column: str) -> str:
        return self.header[self.columns[column]] if column in self.columns else column

    def texts(self, column: str) -> list[str]:
        return list(dict.fromkeys(row.text(column) for row in self.rows))

    def need(self, column: str, spare: Sequence[str] = (), otherwise: Mapping[str, str] | None = None) -> None:
        """Ask which column it is, of those with no meaning or a `spare` one. `otherwise` offers ways to do without."""
        if self.has(column):
            return
        taken = {index for name, index in self.columns.items() if name not in spare}
        free = {title: index for index, title in enumerate(self.header) if title and index not in taken}
        missing = f"There is no column {quoted(column)}."
        if not free and not otherwise:
            found = listed(map(quoted, filter(None, self.header)))
            raise InputError(f"{missing} The header has {found}.", place=self.sheet.place)
        options = {**(otherwise or {}), **{title: f"Column {quoted(title)}" for title in free}}
        doubt = Doubt(f"column:{column}", f"{missing} Which column holds it?", options, self.sheet.place)
        if (title := self.answers.ask(doubt)) in free:
            self.columns = {name: index for name, index in self.columns.items() if index != free[title]}
            self.columns[column] = free[title]

    def require_columns_known(self) -> None:
        """Cells from a column that only stands in would raise questions and errors that mean nothing."""
        if any(doubt.topic in ("column", "sheet", "treatment") for doubt in self.answers.open):
            raise UnsettledError

    def fill_down(self, column: str) -> None:
        """People write a cohort's label, or its dose, on its first row only."""
        index, above = self.columns.get(column), ""
        for row in self.rows:
            if index is not None and above and not row.text(column):
                question = f"The {column} is blank. Is each blank {column} the same as the one above it?"
                self.answers.ask(Doubt(f"above:{column}", question, {"yes": "Yes"}, row.place(column), lasting=False))
                row.cells.extend([""] * (index + 1 - len(row.cells)))
                row.cells[index] = above
            above = row.text(column)

    def _one_of(self, indices: list[int], name: str) -> int:
        if len(indices) == 1:
            return indices[0]
        keys = [key_of(self.header[index]) for index in indices]
        if len({folded(self.header[index]) for index in indices}) < len(indices):
            place = self.sheet.at(self.sheet.lines[self._at].number)
            raise InputError(f"The column {quoted(self.header[indices[0]])} is there twice.", place=place)
        body = [line.cells for line in self.sheet.lines[self._at + 1 :]]
        alike = len({tuple(folded("".join(cells[index : index + 1])) for cells in body) for index in indices}) == 1
        # Two columns that differ on a dose or an outcome are never told apart by their headers alone.
        for best in (key_of(name), *PREFERRED) if alike or name in _LABELS else ():
            if keys.count(best) == 1:
                return indices[keys.index(best)]
        if alike:
            return indices[0]
        titles = {self.header[index]: index for index in indices}
        options = {title: f"Column {quoted(title)}" for title in titles}
        question = f"Several columns could be {quoted(name)}. Which is it?"
        return titles[self.answers.ask(Doubt(f"column:{name}", question, options, self.sheet.place))]

    def _is_a_second_header(self, line: Line) -> bool:
        """CDISC and REDCap can give each column both a name and a label."""
        pairs = zip(line.cells, self._meanings, strict=False)
        return sum(bool(name) and meaning(cell, self._known) == name for cell, name in pairs) > 1


class UnsettledError(InputError):
    def __init__(self) -> None:
        super().__init__("The rest cannot be read until the questions are answered.")


def choose_table(tables: Sequence[Table], what: str, key: str = "sheet") -> Table:
    """Of those that fit best."""
    most = max(len(table.columns) for table in tables)
    best = {table.sheet.title or table.sheet.source: table for table in tables if 2 * len(table.columns) > most}
    if len(best) < 2:
        return next(iter(best.values()), tables[0])
    doubt = Doubt(key, f"Several sheets could hold the {what}. Which is it?", {name: name for name in best})
    return best[tables[0].answers.ask(replace(doubt, place=tables[0].sheet.source, lasting=False))]
