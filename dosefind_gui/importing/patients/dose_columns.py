"""Who was treated, in which cohort and at what dose."""

import math
import re
from collections.abc import Sequence

from msgspec.structs import replace

from dosefind_gui.design.base import require, require_names
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.patients import Patient, Status
from dosefind_gui.importing.columns.table import Row, Table
from dosefind_gui.importing.values.numbers import Amounts
from dosefind_gui.study.study import next_label
from dosefind_gui.wording import folded

UNLABELLED = "?"  # a cohort that the table does not name
NO_COHORTS = {"derive": "None: group patients in a row at one dose"}


class DoseReader:
    def __init__(self, table: Table, doses: Doses) -> None:
        self._table, self._doses = table, doses
        self.amounts = Amounts(table, "dose", doses.unit, self._is_a_dose)

    def read(self, row: Row) -> float:
        row.require(bool(row.text("dose")), "A dose is needed here.", "dose")
        amount = self.amounts.read(row)
        if not self._is_a_dose(amount) and any(doubt.topic in ("unit", "number") for doubt in self._table.answers.open):
            return self._doses.values[0]
        return self._doses.values[row.read("dose", lambda _: self._doses.index(amount))]

    def _is_a_dose(self, amount: float) -> bool:
        return any(math.isclose(amount, dose, rel_tol=1e-9) for dose in self._doses.values)


def read_label(noun: str, text: str) -> str:
    require(bool(text), f"The {noun} is blank.")
    require_names([text], noun)
    return text


def identity(label: str) -> str:
    """A spreadsheet drops the zeros in front of a number, so they never tell two patients apart."""
    number = re.fullmatch(r"0*(\d+)(\.0)?", label)
    return number[1] if number else folded(label)


def with_cohorts(patients: Sequence[Patient], size: int) -> list[Patient]:
    """An unlabelled patient joins the cohort before, if that has the same dose and room. Otherwise they start one."""
    done: list[Patient] = []
    for patient in patients:
        if patient.cohort == UNLABELLED:
            last = [other for other in done[-2 * size :] if other.cohort == done[-1].cohort]
            counted = sum(other.status is not Status.NOT_EVALUABLE for other in last)
            joins = last and last[-1].dose == patient.dose and counted < size
            new = next_label(other.cohort for other in (*patients, *done[-1:]))
            patient = replace(patient, cohort=last[-1].cohort if joins else new)
        done.append(patient)
    return done
