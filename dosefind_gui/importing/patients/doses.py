"""Which of the study's doses a row names: by an amount, a level or an arm, and at which frequency."""

import math
import re
from collections.abc import Iterable

from dosefind_gui.design.doses import Doses
from dosefind_gui.importing.columns.roles import DOSE_ROLES
from dosefind_gui.importing.columns.table import Row, Table
from dosefind_gui.importing.dialogue import ImportQuestion
from dosefind_gui.importing.values.numbers import Amounts, is_quantity, split_frequency, split_quantity
from dosefind_gui.importing.values.vocabularies import FREQUENCIES, ONCE, phrase_of, why_untreated
from dosefind_gui.support.wording import format_number, normalize_name, quoted

SKIP = "skip"
_LEVEL = re.compile(r"(?:dose ?level|level|dose|dl|l)?[ _]*(\d{1,2})(?:\.0)?")
_MAX_TIMES_A_DAY = 4


class DoseReader:
    """Reads a table's best column of doses. An amount is better than a level, and a level than an arm."""

    def __init__(self, table: Table, doses: Doses) -> None:
        self.role = next((role for role in DOSE_ROLES if table.has(role)), "dose")
        self._table = table
        self._dialogue = table.dialogue
        self._doses = doses
        self._amounts = Amounts(table, self.role, doses.unit, self._is_a_dose)
        self._has_mixed_frequencies = False
        self._level_kind = ""

    def is_zero(self, row: Row) -> bool:
        """Say whether the row's amount is 0, and the study has no such dose."""
        number = split_quantity(row.text(self.role))[0]
        return self.role == "dose" and bool(number) and not number.strip("0.,") and not self._is_a_dose(0)

    def compare_frequencies(self, rows: Iterable[Row]) -> None:
        """Look at the rows whose doses will count. If their schedules differ, their amounts are not comparable."""
        texts = {self._frequency(row) for row in rows} - {""}
        self._has_mixed_frequencies = (
            len({FREQUENCIES.get(phrase_of(text), normalize_name(text)) for text in texts}) > 1
        )

    def amount(self, row: Row) -> float | None:
        """Return the row's amount in the study's terms, or None if the user leaves such rows out."""
        text = row.text(self.role)
        row.require(bool(text), "A dose is needed here.", self.role)
        kind = self._kind(row)
        if kind == "levels":
            return self._doses.values[_level_number(text) - 1]
        if kind == "each":
            return self._asked_dose(row, text)
        times = self._times_a_day(row)
        return None if times is None else self._amounts.read(row) * times

    def dose(self, row: Row, amount: float) -> float:
        """Return the study's dose that has this amount."""
        if not self._is_a_dose(amount) and self._dialogue.is_waiting_on(
            "unit", "number", "frequency", "same-day", "role"
        ):
            return self._doses.values[0]
        return self._doses.values[row.read(self.role, lambda _: self._doses.index(amount))]

    def _is_a_dose(self, amount: float) -> bool:
        return any(math.isclose(amount, dose, rel_tol=1e-9) for dose in self._doses.values)

    def _kind(self, row: Row) -> str:
        """Return whether the cells are "amounts", "levels", or names that "each" need an answer."""
        if self.role == "dose":
            return "amounts"
        if not self._level_kind:
            self._level_kind = self._asked_kind(row)
        return self._level_kind

    def _asked_kind(self, row: Row) -> str:
        texts = [text for text in self._table.texts(self.role) if not why_untreated(text)]
        are_quantities = all(map(is_quantity, texts))
        if are_quantities and all(
            normalize_name(split_quantity(text)[1]) == normalize_name(self._doses.unit) != "" for text in texts
        ):
            return "amounts"
        are_levels = all(1 <= _level_number(text) <= len(self._doses.values) for text in texts)
        known = set(map(format_number, self._doses.values))
        are_amounts = are_quantities and all(split_quantity(text)[0].replace(",", ".") in known for text in texts)
        if self.role == "arm" or not are_levels:
            return "amounts" if are_amounts and self.role != "arm" else "each"
        options = {"levels": f"Levels: 1 is {self._doses.label(self._doses.values[0])}"}
        if are_amounts:
            options["amounts"] = f"Amounts in {self._doses.unit}" if self._doses.unit else "Amounts"
        options["each"] = "Something else: ask about each"
        text = f"Column {quoted(self._table.title(self.role))} holds dose levels. What are its numbers?"
        return self._dialogue.ask(ImportQuestion("dose-level", text, options, row.place(self.role)))

    def _asked_dose(self, row: Row, text: str) -> float | None:
        by_code = {format_number(dose): dose for dose in self._doses.values}
        options = {code: self._doses.label(dose) for code, dose in by_code.items()}
        options[SKIP] = "None of the study's: leave these patients out"
        named = re.fullmatch(rf"[^\s+/]+ (\S+?) ?{re.escape(self._doses.unit)}", text) if self._doses.unit else None
        default = named[1] if named and named[1] in by_code else None  # as in "Drug 10 mg"
        question = ImportQuestion(
            f"dose:{text}", f"Which dose is {quoted(text)}?", options, row.place(self.role), default
        )
        return by_code.get(self._dialogue.ask(question))

    def _frequency(self, row: Row) -> str:
        units = (split_quantity(row.text(self.role))[1], row.text("dose unit"), self._table.unit(self.role))
        stated = [
            split_frequency(unit)[1] for unit in units if normalize_name(unit) != normalize_name(self._doses.unit)
        ]
        return row.text("frequency") or next(filter(None, stated), "")

    def _times_a_day(self, row: Row) -> int | None:
        text = self._frequency(row)
        meaning = FREQUENCIES.get(phrase_of(text))
        if not text or meaning == ONCE or (meaning and not meaning.isdecimal() and not self._has_mixed_frequencies):
            return 1
        options = {"1": "The amount as it stands"}
        for times in range(2, _MAX_TIMES_A_DAY + 1):
            if meaning in (None, str(times)):
                options[str(times)] = f"The day's total: {times} times the amount"
        options[SKIP] = "Another schedule: leave these patients out"
        role = "frequency" if row.text("frequency") else self.role
        words = (
            f"Column {quoted(self._table.title(role))} says {quoted(text)}. What is the study's dose for such a row?"
        )
        answer = self._dialogue.ask(ImportQuestion(f"frequency:{text}", words, options, row.place(role)))
        return None if answer == SKIP else int(answer)


def _level_number(text: str) -> int:
    found = _LEVEL.fullmatch(normalize_name(text))
    return int(found[1]) if found else 0
