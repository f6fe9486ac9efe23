"""The table of scenarios: its cells, and what typing or pasting in it does."""

import csv
import io
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from msgspec.structs import replace

from dosefind_gui.conduct.decision import NO_DOSE
from dosefind_gui.design.base import require
from dosefind_gui.design.design import Design
from dosefind_gui.design.outcomes import Binary, Continuous
from dosefind_gui.errors import InputError, located
from dosefind_gui.simulation.batch import right_answer
from dosefind_gui.simulation.recipes import standing_of
from dosefind_gui.simulation.scenario import Scenario
from dosefind_gui.simulation.timing import usual_accrual
from dosefind_gui.storage.table import unguarded
from dosefind_gui.study.scenario_edits import add_scenarios, like_the_others, put_scenario
from dosefind_gui.study.study import MOST_SCENARIOS, Change, Study
from dosefind_gui.ui.widgets.sheet_model import Cell, Column, Edits
from dosefind_gui.wording import counted, folded, parse_number, parse_probability, plain, plain_percent, quoted, rounded

_MONTH = 30  # days


class _Part(NamedTuple):
    title: str
    show: Callable[[Scenario], str]
    write: Callable[[Scenario, str], Scenario]


def scenario_table(study: Study) -> tuple[list[Column], list[list[Cell]]]:
    design, parts = study.design(), _parts(study)
    columns = [Column("Scenario", True, stretch=True), *(Column(part.title, True, True) for part in parts)]
    rows = [
        [
            Cell(one.name, tip=f"{one.name}\n{one.note}".strip()),
            *(Cell(part.show(one)) for part in parts),
            _mtd(design, one),
        ]
        for one in study.scenarios
    ]
    return [*columns, Column("True MTD")], rows


def write_scenarios(study: Study, typed: Edits) -> Change:
    parts = [_Part("name", lambda one: one.name, lambda one, text: replace(one, name=text)), *_parts(study)]
    for (index, column), text in typed.items():
        with located(f"{study.scenarios[index].name}, {parts[column].title}"):
            if len(typed) == 1 and parts[column].show(study.scenarios[index]).endswith("%"):
                refuse_a_bare_one(text)
            study = put_scenario(study, index, parts[column].write(study.scenarios[index], text))
    return Change(f"Change scenario {study.scenarios[index].name}" if len(typed) == 1 else "Change scenarios", study)


def paste_scenarios(study: Study, text: str, into_cells: bool) -> Change | None:
    """Rows of a name and a DLT rate for each dose are new scenarios. So are rows of rates, with no cell to go to."""
    doses = study.require_doses()
    try:
        rows = [row for row in csv.reader(io.StringIO(text[:100_000], newline=""), delimiter="\t") if any(row)]
    except csv.Error:
        return None
    if not study.method.needs_dlts or not rows:
        return None
    rows = [_spread(row, len(doses.values)) for row in rows]
    is_named = not _is_number(rows[-1][0]) or len(rows[-1]) == len(doses.values) + 1
    if into_cells and not (is_named and len(rows[-1]) > 1):
        return None
    require(len(rows) <= MOST_SCENARIOS + 1, f"A study can have {MOST_SCENARIOS} scenarios at most.")
    scenarios = []
    for number, row in enumerate(rows, start=1):
        name, cells = (unguarded(row[0].strip()), row[1:]) if is_named else (f"Pasted {number}", row)
        if number == 1 and folded(name) in ("", "scenario", "dose"):
            continue
        with located(f"Row {number}"):
            cells = cells[: len(doses.values)] if not any(map(_is_number, cells[len(doses.values) :])) else cells
            require(
                len(cells) == len(doses.values),
                f"It has {counted(len(cells), 'rate')}, but there are {len(doses.values)} doses.",
            )
            scenario = Scenario(name, dlt=(0.0,) * len(cells))
            for dose, cell in enumerate(cells):
                with located(doses.label(doses.values[dose])):
                    scenario = _rate(dose, "").write(scenario, cell)
            scenarios.append(like_the_others(study, scenario))
    return add_scenarios(study, scenarios)


def refuse_a_bare_one(text: str) -> None:
    """For a cell that is typed by itself among percentages."""
    require(text != "1", "1 can be read in two ways. Write 1% or 100%.")


def misnamed(design: Design, scenario: Scenario) -> list[str]:
    """A generated name states the MTD, and stays when the scenario is edited."""
    stated = scenario.name.partition(",")[0].partition(" (")[0]
    names, mtd = [f"MTD {design.doses.label(dose)}" for dose in design.doses.values], _mtd(design, scenario).text
    return [f"Its true MTD is now {mtd}, which its name does not say."] * (stated in names and stated != f"MTD {mtd}")


def _spread(row: list[str], doses: int) -> list[str]:
    """One cell with a rate for each dose, as R prints them, is a row."""
    parts = re.split(r",?\s+", row[0].strip().removeprefix("[1]").strip())
    return parts if len(row) == 1 and len(parts) == doses and all(map(_is_number, parts)) else row


def _is_number(text: str) -> bool:
    try:
        parse_number(text.strip().removesuffix("%"))
    except InputError:
        return False
    return True


def _parts(study: Study) -> list[_Part]:
    parts, doses = [], study.require_doses()
    if isinstance(study.outcome, Binary) or any(one.dlt for one in study.scenarios):
        parts += [_rate(index, plain(dose)) for index, dose in enumerate(doses.values)]
    if isinstance(study.outcome, Continuous):
        parts += map(_line_part, ("intercept", "slope", "sd"))
    timed = [design for design in (study.design(), *study.variants) if design.method.uses_pending]
    return parts + (_timing(timed[0]) if timed else [])


def _rate(dose: int, title: str) -> _Part:
    def write(scenario: Scenario, text: str) -> Scenario:
        rates, rate = scenario.dlt or (), parse_probability(text)
        require(dose < len(rates), "This scenario has no DLT rate at this dose. Make a new one.")
        return replace(scenario, dlt=(*rates[:dose], rate, *rates[dose + 1 :]))

    return _Part(
        title, lambda one: plain_percent(rounded(one.dlt[dose], 4)) if one.dlt and dose < len(one.dlt) else "", write
    )


def _line_part(key: str) -> _Part:
    def write(scenario: Scenario, text: str) -> Scenario:
        if scenario.line is None:
            raise InputError("This scenario has no line. Make a new one.")
        return replace(scenario, line=replace(scenario.line, **{key: parse_number(text)}))

    return _Part(key.capitalize(), lambda one: plain(getattr(one.line, key)) if one.line else "", write)


def _timing(design: Design) -> list[_Part]:
    unit = _MONTH if design.method.window else 1

    def set_onset(scenario: Scenario, text: str) -> Scenario:
        onset: Any = folded(text)
        require(onset in ("early", "even", "late"), f"{quoted(text)} is not known. DLTs come early, even or late.")
        return replace(scenario, onset=onset)

    accrual = _Part(
        "Patients a month" if design.method.window else "Patients a period",
        lambda one: plain(rounded((one.accrual_rate or usual_accrual(design)) * unit)),
        lambda one, text: replace(one, accrual_rate=parse_number(text) / unit if text else None),
    )
    return [accrual, *[_Part("Onset", lambda one: one.onset, set_onset)] * bool(design.method.window)]


def _mtd(design: Design, scenario: Scenario) -> Cell:
    if scenario.from_prior:
        return Cell("varies", "muted")
    try:
        best = right_answer(design, standing_of(design, scenario))[0]
    except InputError as error:
        return Cell("does not fit", "error", str(error))
    return Cell("no dose" if best == NO_DOSE else design.doses.label(design.doses.values[best]), bold=True)
