"""How a table is being read, for the preview to show and the user to change."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from dosefind_gui.importing.cells.sheets import SheetLine


@dataclass(frozen=True)
class Layout:
    """A table's columns with their roles.

    shape_key: the key of the question "what is a row?", if the table has a choice.
    role_keys: for each column, the key under which its role is answered.
    choices: the roles that a column can have.
    columns: the columns that each role has now.
    """

    name: str
    shape_key: str
    titles: Sequence[str]
    role_keys: Sequence[str]
    choices: Sequence[str]
    columns: Mapping[str, Sequence[int]]
    lines: Sequence[SheetLine]

    def role_at(self, index: int) -> str:
        """Return a column's role, or an empty text if it is not used."""
        return next((role for role, indices in self.columns.items() if index in indices), "")
