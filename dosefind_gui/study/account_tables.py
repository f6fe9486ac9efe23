"""An import's account as sentences and tables, header first, for the window and the meeting report."""

from dosefind_gui.design.doses import Doses
from dosefind_gui.study.import_account import ImportAccount, PatientRows, TableAccount
from dosefind_gui.support.wording import capitalised, pluralize

UNCOUNTED_CAPTION = "Events that are grade 3 or worse, serious or flagged, and that do not count"
NONE_UNCOUNTED = "No event that is grade 3 or worse, serious or flagged was set aside."


def balance(table: TableAccount) -> str:
    """Return the sentence that adds up a table's rows."""
    set_aside = sum(count for _, count in table.set_aside)
    return f"{pluralize(table.rows_read, 'row')} read = {table.rows_used:,} used + {set_aside:,} set aside"


def row_counts(account: ImportAccount) -> list[list[str]]:
    """Return, for each table, the rows that were read, used and set aside for each reason."""
    rows = [["Table", "What became of the rows", "Rows"]]
    for table in account.tables:
        rows.append([table.name, "Read", f"{table.rows_read:,}"])
        rows.append(["", "Used", f"{table.rows_used:,}"])
        rows += [["", f"Set aside: {reason}", f"{count:,}"] for reason, count in table.set_aside]
    return rows


def dose_counts(account: ImportAccount, doses: Doses) -> list[list[str]]:
    """Return the patients, DLTs and events at each dose, without the columns that the import does not have."""
    columns: dict[str, list[int | None]] = {
        "Patients": [dose.patients for dose in account.doses],
        "With a DLT": [dose.dlts for dose in account.doses],
        "Events listed": [dose.events for dose in account.doses],
        "Events in the window": [dose.events_in_window for dose in account.doses],
    }
    shown = {title: counts for title, counts in columns.items() if None not in counts}
    rows = [["Dose", *shown]]
    for position, dose in enumerate(account.doses):
        rows.append([doses.label(dose.dose), *(f"{counts[position]:,}" for counts in shown.values())])
    return rows


def uncounted_events(account: ImportAccount) -> list[list[str]]:
    """Return each notable event that does not count, with why."""
    rows = [[event.patient, event.event, capitalised(event.why), event.place] for event in account.uncounted]
    return [["Patient", "Event", "Why it does not count", "Where"], *rows]


def source_rows(found: PatientRows) -> list[list[str]]:
    """Return the rows behind one patient."""
    return [["Where", "What became of it", "What it says"], *([row.place, row.fate, row.content] for row in found.rows)]
