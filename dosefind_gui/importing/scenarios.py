"""Scenarios as a table: a row each, or a row for each level of graded toxicities, with a column per dose."""

import re
from collections.abc import Sequence
from dataclasses import replace

from dosefind_gui.design.base import require
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import Continuous, Graded, Outcome, Toxicity
from dosefind_gui.errors import InputError, located
from dosefind_gui.importing.cells import sheets
from dosefind_gui.importing.columns.headers import key_of, vocabulary
from dosefind_gui.importing.columns.table import Row, Table, choose_table
from dosefind_gui.importing.dialogue import Answers, Doubt
from dosefind_gui.importing.values.grades import labelled_level, level_of_grade, parse_grade
from dosefind_gui.importing.values.numbers import Numbers, is_number, split_quantity
from dosefind_gui.simulation.repairs import Repair, checked_row
from dosefind_gui.simulation.scenario import Line, Rows, Scenario
from dosefind_gui.study.study import MOST_SCENARIOS
from dosefind_gui.wording import counted, nearest_name, plain, quoted, rounded

_LINE = ("intercept", "slope", "sd")


def read_scenarios(
    found: Sequence[sheets.Sheet], doses: Doses, outcome: Outcome, answers: Answers
) -> tuple[list[Scenario], list[Repair]]:
    """The scenarios as they are once the repairs, which the user has to accept, are made."""
    own = {header: _column(n) for n in range(len(doses.values)) for header in _headers(n)}
    known = vocabulary(["scenario", "level", "note", *_LINE], {"toxicity": "toxicity", "grade": "level", **own})
    tables = [Table(_with_header(sheet, doses), known, answers) for sheet in found]
    table, repairs = choose_table(tables, "scenarios").load(), list[Repair]()
    for column in _LINE if isinstance(outcome, Continuous) else map(_column, range(len(doses.values))):
        table.need(column)
    table.require_columns_known()
    if table.has("toxicity"):
        table.need("level")
        table.fill_down("scenario")
        table.fill_down("toxicity")
    groups: dict[str, list[Row]] = {}
    for number, row in enumerate(table.rows, start=1):
        unnamed = f"Imported {1 if table.has('toxicity') else number}"
        groups.setdefault(row.text("scenario") or unnamed, []).append(row)
    with located(table.sheet.place):
        require(bool(groups), "The table has no scenarios.")
        require(len(groups) <= MOST_SCENARIOS, f"A study can have {MOST_SCENARIOS} scenarios at most.")
    cells = _Cells(table, _LINE if isinstance(outcome, Continuous) else list(map(_column, range(len(doses.values)))))
    return [_scenario(name, rows, cells, doses, outcome, repairs) for name, rows in groups.items()], repairs


def scenario_rows(scenarios: Sequence[Scenario], doses: Doses, outcome: Outcome) -> list[list[str]]:
    """Header first. Truth that is drawn from the prior has no row."""
    if isinstance(outcome, Continuous):
        lines = [(one.name, one.line) for one in scenarios if one.line]
        return [["scenario", *_LINE], *([name, *(plain(getattr(line, key)) for key in _LINE)] for name, line in lines)]
    graded = isinstance(outcome, Graded) and any(one.graded for one in scenarios)
    rows = [["scenario", *["toxicity", "level"] * graded, *map(doses.label, doses.values)]]
    for one in scenarios:
        if one.dlt:
            rows.append([one.name, *["DLT", ""] * graded, *map(plain, one.dlt)])
        for toxicity, table in (
            zip(outcome.toxicities, one.graded or (), strict=False) if isinstance(outcome, Graded) else ()
        ):
            for level, rates in zip(range(len(toxicity.levels) + 1), zip(*table, strict=True), strict=False):
                rows.append([one.name, toxicity.name, toxicity.label(level), *map(plain, rates)])
    return rows


class _Cells:
    def __init__(self, table: Table, columns: Sequence[str]) -> None:
        self._table, self._columns = table, columns
        self._numbers = Numbers(table, "scenarios", (text for column in columns for text in table.texts(column)))
        self._scale: float | None = None

    def numbers(self, row: Row) -> list[float]:
        return [self._number(row, column) for column in self._columns]

    def rates(self, row: Row) -> tuple[float, ...]:
        rates = []
        for column, value in zip(self._columns, self.numbers(row), strict=True):
            rates.append(rounded(value / (100 if row.text(column).endswith("%") else self._bare_scale()), 12))
            row.require(0 <= rates[-1] <= 1, f"{row.text(column)} is not a probability from 0 to 1.", column)
        return tuple(rates)

    def _number(self, row: Row, column: str) -> float:
        return row.read(column, lambda text: self._numbers.parse(text.removesuffix("%").strip(), row.place(column)))

    def _bare_scale(self) -> float:
        if self._scale is None:
            bare = ((r, c) for r in self._table.rows for c in self._columns if not r.text(c).endswith("%"))
            row, column = next(((r, c) for r, c in bare if 1 < self._number(r, c) <= 100), (None, ""))
            self._scale = 100 if row else 1
            if row:
                question = f"{row.text(column)} is above 1, so it is no probability. Are all the numbers percentages?"
                self._table.answers.ask(Doubt("percent", question, {"yes": "Yes"}, row.place(column), lasting=False))
        return self._scale


def _scenario(
    name: str, rows: list[Row], cells: _Cells, doses: Doses, outcome: Outcome, repairs: list[Repair]
) -> Scenario:
    first, note = rows[0], rows[0].text("note")
    if first.text("level"):
        first.require(isinstance(outcome, Graded), "The design's outcome is not graded.")
        assert isinstance(outcome, Graded)
        by_name: dict[str, list[Row]] = {key_of(toxicity.name): [] for toxicity in outcome.toxicities}
        for row in rows:
            text, names = row.text("toxicity"), (toxicity.name for toxicity in outcome.toxicities)
            if key_of(text) not in by_name:
                cause = (
                    f"The design has no toxicity {quoted(text)}. The nearest is {quoted(nearest_name(text, names))}."
                )
                raise InputError(cause, place=row.place("toxicity"))
            by_name[key_of(text)].append(row)
        place = f"{first.table.sheet.place}, scenario {quoted(name)}"
        graded = tuple(_levels(t, by_name[key_of(t.name)], cells, doses, place, repairs) for t in outcome.toxicities)
        with located(first.place()):
            return Scenario(name, graded=graded, note=note)
    rows[-1].require(len(rows) == 1, f"Scenario {quoted(name)} is already on line {first.line}.")
    values = cells.numbers(first) if isinstance(outcome, Continuous) else cells.rates(first)
    with located(first.place()):
        if isinstance(outcome, Continuous):
            return Scenario(name, line=Line(*values), note=note)
        return Scenario(name, tuple(values), note=note)


def _levels(
    toxicity: Toxicity, rows: list[Row], cells: _Cells, doses: Doses, place: str, repairs: list[Repair]
) -> Rows:
    """Without a row for None, it takes what the levels leave."""
    given: dict[int, tuple[float, ...]] = {}
    for row in rows:
        level, (grade, rest) = labelled_level(toxicity, row.text("level")), parse_grade(row.text("level"))
        if level is None and grade is not None and not rest:
            level = level_of_grade(toxicity, grade, row.table.answers, f"line {row.line}", "a row", row.place("level"))
        level = row.read("level", toxicity.level) if level is None else level
        row.require(level not in given, f"{toxicity.describe(level)} is there twice.", "level")
        given[level] = cells.rates(row)
    for level in range(1, len(toxicity.levels) + 1):
        if level not in given:
            raise InputError(f"There is no row for {toxicity.describe(level)}.", place=place)
    given.setdefault(0, tuple(round(1 - sum(rates), 9) + 0.0 for rates in zip(*given.values(), strict=True)))
    by_dose = zip(doses.values, zip(*(given[level] for level in sorted(given)), strict=True), strict=True)
    return tuple(
        checked_row(toxicity, row, f"{place}, {toxicity.name} at {doses.label(d)}", repairs) for d, row in by_dose
    )


def _column(dose: int) -> str:
    return f"dose level {dose + 1}"


def _headers(index: int) -> list[str]:
    return [_column(index), f"level {index + 1}", f"dl{index + 1}", f"d{index + 1}"]


def _with_header(sheet: sheets.Sheet, doses: Doses) -> sheets.Sheet:
    """With doses along the top as levels. Bare rows of rates get a header, and a row per dose is turned over."""
    count, lines = len(doses.values), [sheets.Line(number, _spread(cells)) for number, cells in sheet.lines]
    if len(lines) > count and _dose_cells([line.cells[0] for line in lines[-count:]], doses):
        block = [line.cells for line in lines[-count - 1 :]]
        turned = [[cells[c] if c < len(cells) else "" for cells in block] for c in range(max(map(len, block)))]
        lines = [sheets.Line(lines[-count - 1].number, cells) for cells in turned]
        lines[0].cells[0] = "scenario"
    for index, (number, cells) in enumerate(lines[: sheets.LINES_ABOVE_A_HEADER]):
        if (at := _dose_cells(cells, doses)) is not None:
            first = ["scenario" if at == 1 else cells[0], *cells[1:at]] if at else []
            header = sheets.Line(number, [*first, *map(_column, range(count)), *cells[at + count :]])
            return replace(sheet, lines=[header, *lines[index + 1 :]])
        if sum(map(is_number, cells[1:])) and all(map(is_number, cells[1:count])) and key_of(cells[0]) != "scenario":
            rates = sum(map(is_number, cells[1:]))
            is_named = not is_number(cells[0]) or rates == count
            with located(sheet.at(number)):
                cause = f"It has {counted(rates + (not is_named), 'rate')}, but there are {count} doses."
                require(rates + (not is_named) == count, cause)
            header = sheets.Line(0, [*["scenario"] * is_named, *map(_column, range(count))])
            return replace(sheet, lines=[header, *lines[index:]], separator="")
        if {key_of(cell) for cell in cells} & {*_LINE, "scenario"} and len(cells) > 1:
            break
    return sheet


def _dose_cells(cells: Sequence[str], doses: Doses) -> int | None:
    """Where the cells start to name the doses in order: by their amounts, or by counting from 1."""
    numbers = [split_quantity(re.sub(r"(?i)^dose\s*", "", cell))[0] for cell in cells]
    for wanted in (list(map(plain, doses.values)), [str(n + 1) for n in range(len(doses.values))]):
        for at in range(len(cells) - len(wanted) + 1):
            pairs = zip(numbers[at:], wanted, strict=False)
            if all(own in (text.replace(",", "."), re.sub(r"[,. ](?=\d{3}$)", "", text)) for text, own in pairs):
                return None if any(cell.endswith("%") for cell in cells[at : at + len(wanted)]) else at
    return None


def _spread(cells: list[str]) -> list[str]:
    """One cell with a rate for each dose, as R prints them, is a row."""
    parts = re.split(r",?\s+", cells[0].removeprefix("[1]").strip())
    return parts if len(cells) == 1 and all(map(is_number, parts)) else cells
