"""Each patient's first dose, from a dosing table such as CDISC's EX, or from the rows of a listing."""

from datetime import date
from functools import partial

from msgspec.structs import replace

from dosefind_gui.design.base import MOST_PATIENTS
from dosefind_gui.design.patients import Patient
from dosefind_gui.importing.columns.table import Row, Table
from dosefind_gui.importing.dialogue import Doubt
from dosefind_gui.importing.patients.dose_columns import UNLABELLED, DoseReader, identity, read_label
from dosefind_gui.importing.values.dates import Dates
from dosefind_gui.study.study import Study
from dosefind_gui.wording import named


def read_dosing(table: Table, study: Study) -> list[Patient]:
    """In order of treatment, and with no outcome yet."""
    doses, dates, rows = DoseReader(table, study.require_doses()), Dates(table, "start", "onset"), _dosing_rows(table)
    first: dict[str, tuple[date | None, Row]] = {}
    amounts: dict[str, set[str]] = {}
    for row in rows:
        who, day = identity(row.read("patient", partial(read_label, "patient"))), dates.day(row, "start")
        amounts.setdefault(who, set()).add(row.text("dose"))
        if who not in first or (day or date.max) < (first[who][0] or date.max):
            first[who] = day, row
        row.require(len(first) <= MOST_PATIENTS, f"A trial can have {MOST_PATIENTS:,} patients at most.")
    if changed := [first[who][1].text("patient") for who, own in amounts.items() if len(own) > 1]:
        table.answers.note(f"The dose changed during treatment for {named('patient', changed)}. The first dose counts.")
    patients = []
    for day, row in first.values():
        patient = Patient(row.text("patient"), UNLABELLED, doses.read(row), start=day)
        cohort = row.read("cohort", partial(read_label, "cohort")) if row.text("cohort") else UNLABELLED
        patients.append(replace(patient, cohort=cohort))
    return sorted(patients, key=lambda one: one.start or date.max) if table.has("start") else patients


def _dosing_rows(table: Table) -> list[Row]:
    """Those of the drug on trial. A dose of 0 is one that was not given."""
    rows = [row for row in table.rows if row.text("dose").strip("0.,")]
    treatments = {row.text("treatment"): row.text("treatment") for row in rows if row.text("treatment")}
    if len(treatments) < 2:
        return rows
    doubt = Doubt("treatment", "Several treatments are listed. Whose dose is on trial?", treatments, table.sheet.place)
    chosen = table.answers.ask(doubt)
    table.require_columns_known()
    return [row for row in rows if row.text("treatment") == chosen]
