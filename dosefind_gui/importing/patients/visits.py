"""Which cycles or visits fall within the assessment."""

from collections.abc import Sequence

from dosefind_gui.importing.columns.table import Row, Table
from dosefind_gui.importing.dialogue import ImportQuestion
from dosefind_gui.importing.values.labels import cycle_number
from dosefind_gui.support.wording import quoted


class Visits:
    """Asks only where outcomes stand under more than one label. A row with no label always counts.

    `needed` has the cycles or visits that each patient should have.
    """

    def __init__(self, table: Table, rows_with_outcomes: Sequence[Row]) -> None:
        self._table = table
        first_rows = {row.text("visit"): row for row in reversed(rows_with_outcomes)}
        first_rows.pop("", None)
        labels = sorted(first_rows, key=lambda label: first_rows[label].line)
        numbers = {cycle_number(label) for label in labels}
        if len(labels) < 2 or (None not in numbers and len(numbers) == 1):
            self._counting = set(labels)
        elif None in numbers:
            self._counting = {label for label in labels if self._asked_visit(label, first_rows[label])}
        else:
            last = self._asked_last_cycle(sorted(number or 0 for number in numbers))
            self._counting = {label for label in labels if (cycle_number(label) or 0) <= last}
        self._left_out = set(labels) - self._counting
        self.needed = {self.name_of(label) for label in self._counting}

    def counts(self, row: Row) -> bool:
        """Say whether the row's outcome is within the assessment."""
        return row.text("visit") not in self._left_out

    @staticmethod
    def name_of(label: str) -> str:
        """Return one name for all labels of a cycle."""
        number = cycle_number(label)
        return quoted(label) if number is None else f"cycle {number}"

    def _asked_last_cycle(self, numbers: list[int]) -> int:
        title = self._table.title("visit")
        options = {str(number): f"Up to {number}" for number in numbers}
        options[str(numbers[-1])] += ", which is all of them"
        text = f"Outcomes stand under several cycles. Up to which number in column {quoted(title)} do they count?"
        question = ImportQuestion("last-cycle", text, options, self._table.sheet.place)
        return int(self._table.dialogue.ask(question))

    def _asked_visit(self, label: str, row: Row) -> bool:
        options = {"yes": "Yes", "no": "No: it is outside the assessment"}
        text = f"Do the outcomes under {quoted(label)} count?"
        question = ImportQuestion(f"visit:{label}", text, options, row.place("visit"))
        return self._table.dialogue.ask(question, stand_in="no") == "yes"
