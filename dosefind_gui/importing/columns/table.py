"""A table whose columns are known by their roles, and its rows."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TypeVar

from dosefind_gui.importing.columns.frame import BLANKS, Frame, cell_at
from dosefind_gui.importing.columns.headers import unit_in
from dosefind_gui.importing.columns.layout import Layout
from dosefind_gui.importing.columns.roles import role_name
from dosefind_gui.importing.dialogue import SCOPE, Dialogue, ImportQuestion
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.wording import quoted

T = TypeVar("T")
_NAMES = ("patient", "test")  # NA can be someone's initials, and it is sodium
_NO_NAME = frozenset(("", "."))


class Row:
    """One line of data, and what became of it.

    `fate` says how the row was used or, unless `is_used`, why it was set aside.
    """

    __slots__ = ("cells", "fate", "is_used", "line", "table")

    def __init__(self, table: "Table", line: int, cells: list[str]) -> None:
        self.table = table
        self.line = line
        self.cells = cells
        self.fate = ""
        self.is_used = False

    def text(self, role: str) -> str:
        """Return the first cell with this role that is not blank."""
        blanks = _NO_NAME if role in _NAMES else BLANKS
        cells = self.cells
        for index in self.table.columns.get(role, ()):
            if index < len(cells) and cells[index] not in blanks:
                return cells[index]
        return ""

    def filled(self, role: str) -> list[tuple[int, str]]:
        """Return the column and the text of every cell with this role that is not blank."""
        cells = self.cells
        indices = self.table.columns.get(role, ())
        return [(index, cells[index]) for index in indices if index < len(cells) and cells[index] not in BLANKS]

    def place(self, role: str = "", column: int | None = None) -> str:
        """Return where the row is, or its cell with this role or in this column, for a message."""
        line = self.table.sheet.at(self.line)
        if column is not None:
            return f"{line}, column {quoted(self.table.frame.titles[column])}"
        return f"{line}, column {quoted(self.table.title(role))}" if self.table.has(role) else line

    def read(self, role: str, parse: Callable[[str], T]) -> T:
        """Parse the cell with this role, and give any error its place."""
        try:
            return parse(self.text(role))
        except InputError as error:
            raise InputError(error.cause, place=self.place(role)) from None

    def require(self, condition: bool, cause: str, role: str = "") -> None:
        """Raise an error at this row, or at its cell with this role, unless the condition holds."""
        if not condition:
            raise InputError(cause, place=self.place(role))

    def report(self, error: InputError) -> None:
        """Record an error in this row, so that reading can go on."""
        placed = error if error.place else InputError(error.cause, place=self.place())
        self.table.dialogue.report(placed, self.table.sheet.place, self.line)

    def checking(self) -> "_Checking":
        """Return a context in which an error is recorded against this row, and reading goes on."""
        return _Checking(self)

    def use(self, how: str) -> None:
        """Record that the row went into the result."""
        if not self.is_used:
            self.fate = how
        elif how not in self.fate:
            self.fate += f"; {how}"
        self.is_used = True

    def set_aside(self, reason: str) -> None:
        """Record why the row does not count, unless another part of it does."""
        if not self.is_used:
            self.fate = reason


class _Checking:
    def __init__(self, row: Row) -> None:
        self._row = row

    def __enter__(self) -> None:
        pass

    def __exit__(self, _type: object, error: BaseException | None, _traceback: object) -> bool:
        if type(error) is InputError:
            self._row.report(error)
            return True
        return False


class Table:
    """A frame with a role for each column that is used.

    scope: the kind of table. An answer about its columns is remembered for tables of that kind.
    decided: the columns whose role the user gave, or that were passed over for another. They raise no question.
    """

    def __init__(self, frame: Frame, scope: str, roles: Sequence[str], dialogue: Dialogue, shape_key: str = "") -> None:
        self.frame = frame
        self.sheet = frame.sheet
        self.scope = scope
        self.roles = roles
        self.dialogue = dialogue
        self.columns: dict[str, list[int]] = {}
        self.decided: set[int] = set()
        role_keys = [self.role_key(index) for index in range(len(frame.titles))]
        self.layout = Layout(self.sheet.name, shape_key, frame.titles, role_keys, roles, self.columns, frame.lines)

    @cached_property
    def rows(self) -> list[Row]:
        """The lines of data."""
        return [Row(self, number, cells) for number, cells in self.frame.lines]

    @property
    def unused_columns(self) -> list[int]:
        """The columns that have no role."""
        used = {index for indices in self.columns.values() for index in indices}
        return [index for index in range(len(self.frame.titles)) if index not in used]

    def has(self, *roles: str) -> bool:
        """Say whether there is a column for each of these roles."""
        return all(role in self.columns for role in roles)

    def has_any(self, *roles: str) -> bool:
        """Say whether there is a column for one of these roles."""
        return any(role in self.columns for role in roles)

    def title(self, role: str) -> str:
        """Return the title of the role's first column."""
        return self.frame.titles[self.columns[role][0]] if role in self.columns else role_name(role)

    def unit(self, role: str) -> str:
        """Return the unit that the header or the row of units gives for the role."""
        if role not in self.columns:
            return ""
        index = self.columns[role][0]
        return cell_at(self.frame.units, index).strip("-–") or unit_in(cell_at(self.frame.header.cells, index))

    def texts(self, role: str) -> list[str]:
        """Return what the role's columns hold, once each and without blanks."""
        return list(dict.fromkeys(text for index in self.columns.get(role, ()) for text in self.frame.values(index)))

    def role_key(self, index: int) -> str:
        """Return the key of the question "what is this column?"."""
        return f"role:{self.frame.titles[index]}{SCOPE}{self.scope}"

    def column_key(self, role: str) -> str:
        """Return the key of the question "which column has this role?"."""
        return f"column:{role_name(role)}{SCOPE}{self.scope}"

    def assign(self, index: int, role: str) -> None:
        """Give a column this role in place of any other. An empty role leaves it unused."""
        for old_role, indices in list(self.columns.items()):
            if index in indices:
                indices.remove(index)
            if not indices:
                del self.columns[old_role]
        if role:
            self.columns.setdefault(role, []).append(index)

    def drop(self, *roles: str) -> None:
        """Leave the columns with these roles unused."""
        for role in roles:
            self.decided.update(self.columns.pop(role, ()))

    def fill_down(self, role: str, rows: Sequence[Row] | None = None) -> None:
        """Ask whether blanks repeat the cell above, as when people write a cohort's label on its first row only."""
        above = ""
        for row in self.rows if rows is None else rows:
            if above and not row.text(role):
                name = role_name(role)
                text = f"The {name} is blank. Is each blank {name} the same as the one above it?"
                options = {"yes": "Yes", "no": "No"}
                question = ImportQuestion(f"above:{name}", text, options, row.place(role), lasting=False)
                if self.dialogue.ask(question) == "no":
                    return
                index = self.columns[role][0]
                row.cells = row.cells + [""] * (index + 1 - len(row.cells))  # a copy: sheets are read again
                row.cells[index] = above
            above = row.text(role)
