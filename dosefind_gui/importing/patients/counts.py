"""A table of counts per dose or cohort, turned into as many patients."""

import dataclasses
import re
from collections.abc import Sequence

from dosefind_gui.design.limits import MAX_PATIENTS
from dosefind_gui.importing.columns.table import Row
from dosefind_gui.importing.dialogue import Dialogue, ImportQuestion
from dosefind_gui.importing.patients.findings import Findings
from dosefind_gui.importing.patients.subjects import UNLABELLED, Subject
from dosefind_gui.study.study import Study
from dosefind_gui.support.wording import format_number, parse_whole_number, pluralize, quoted
from dosefind_gui.trial.patients import Status

_FRACTION = re.compile(r"(\d{1,6}) ?(?:/|of) ?(\d{1,6})(?: ?\([\d.,]+ ?%?\))?")


def expand_counts(groups: Sequence[Subject], study: Study, dialogue: Dialogue) -> list[Subject]:
    """Return a subject for each counted patient. Each of `groups` is one row, and its DLTs come last."""
    counts = {}
    for group in groups:
        with group.rows[0].checking():
            counts[group] = _counts(group.rows[0])
    ordered = _last_dose_last([group for group in counts if counts[group][1]], study, dialogue)
    subjects: list[Subject] = []
    for number, group in enumerate(ordered, start=1):
        row = group.rows[0]
        dlts, patients = counts[group]
        row.require(len(subjects) + patients <= MAX_PATIENTS, f"A trial can have {MAX_PATIENTS:,} patients at most.")
        row.use(f"gives {pluralize(patients, 'patient')}, {dlts} with a DLT")
        pending = row.read("pending", parse_whole_number) if row.text("pending") else 0
        if pending and not _are_among_the_patients(row):
            patients += pending
        row.require(0 <= pending <= patients - dlts <= MAX_PATIENTS, "So many cannot be pending.", "pending")
        cohort = str(number) if group.cohort == UNLABELLED else group.cohort
        for position in range(patients):
            findings = Findings([int(position >= patients - dlts)])
            label = str(len(subjects) + 1)
            status = Status.PENDING if position < pending else Status.EVALUATED
            subjects.append(dataclasses.replace(group, label=label, findings=findings, cohort=cohort, status=status))
    dialogue.note("The table has counts, so its patients were numbered, and the DLTs given to the last of each row.")
    return subjects


def _counts(row: Row) -> tuple[int, int]:
    """Return the row's DLTs and its patients."""
    if fraction := _FRACTION.fullmatch(row.text("dlt")):
        dlts = int(fraction[1])
        patients = int(fraction[2])
        agrees = not row.text("patients") or row.read("patients", parse_whole_number) == patients
        row.require(agrees, f"It is not the {patients} of {quoted(row.text('dlt'))}.", "patients")
    else:
        patients = row.read("patients", parse_whole_number)
        dlts = 0 if patients == 0 and row.text("dlt") in ("", "-", "–") else row.read("dlt", _parse_count)
    row.require(0 <= dlts <= patients, f"{dlts} DLTs do not fit {pluralize(patients, 'patient')}.", "dlt")
    return dlts, patients


def _last_dose_last(groups: list[Subject], study: Study, dialogue: Dialogue) -> list[Subject]:
    """Totals per dose do not show where the trial stands, and the rules move from the last dose given."""
    doses = [group.dose or 0 for group in groups]
    if len(doses) < 2 or len(set(doses)) < len(doses) or groups[0].cohort != UNLABELLED:
        return groups
    table = groups[0].rows[0].table
    options = {format_number(dose): study.require_doses().label(dose) for dose in sorted(doses, reverse=True)}
    column = table.title("patients" if table.has("patients") else "dlt")
    text = f"Column {quoted(column)} has totals per dose. Which dose did the last cohort get?"
    last = dialogue.ask(ImportQuestion("last-dose", text, options, table.sheet.place, lasting=False))
    return sorted(groups, key=lambda group: (format_number(group.dose or 0) == last, group.dose))


def _are_among_the_patients(row: Row) -> bool:
    text = "Does the number of patients include those who are pending?"
    options = {"yes": "Yes", "no": "No: they come on top"}
    return row.table.dialogue.ask(ImportQuestion("pending-included", text, options, row.place("pending"))) == "yes"


def _parse_count(text: str) -> int:
    """A paper writes a count with its percentage, as in "2 (67%)"."""
    return parse_whole_number(re.sub(r"\s*\([\d.,]+ ?%?\)$", "", text))
