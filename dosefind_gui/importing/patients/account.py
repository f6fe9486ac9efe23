"""Drawing up the account of an import from what became of each row."""

from collections import Counter
from collections.abc import Sequence

from dosefind_gui.design.outcomes import Binary, Graded
from dosefind_gui.importing.columns.roles import SHAPE_WORDS, Shape, role_in_words
from dosefind_gui.importing.columns.table import Row, Table
from dosefind_gui.importing.patients.subjects import Subject
from dosefind_gui.study.import_account import DoseAccount, ImportAccount, PatientRows, SourceRow, TableAccount
from dosefind_gui.study.study import Study

MAX_ROWS_OF_A_PATIENT = 40  # beyond that, only those that count are kept
MAX_CELL_LENGTH = 80
_SILENT = "says nothing that is used"
_FIRST_ROLES = ("dose", "start", "dlt", "grade", "severity", "onset", "result")  # a narrow column shows these
_UNSHOWN_ROLES = ("patient", "site", "reference", "repeating form")


def draw_up_account(
    tables: Sequence[Table], treated: Sequence[Subject], left_out: Sequence[Subject], study: Study
) -> ImportAccount:
    """Return the account. `tables` has those that were left out too."""
    has_events = any(table.scope == Shape.EVENT for table in tables)
    return ImportAccount(
        tables=tuple(map(_table_account, tables)),
        doses=tuple(_dose_account(dose, treated, study, has_events) for dose in sorted({s.dose or 0 for s in treated})),
        uncounted=tuple(event for subject in (*treated, *left_out) for event in subject.uncounted),
        patients=tuple(map(_patient_rows, treated)),
    )


def _table_account(table: Table) -> TableAccount:
    frame = table.frame
    reasons = Counter(kind for _, kind in frame.others)
    used = 0
    if table.scope == Shape.UNUSED:
        reasons["the table is left out"] = len(frame.lines)
    else:
        reasons.update(row.fate or _SILENT for row in table.rows if not row.is_used)
        used = sum(row.is_used for row in table.rows)
    roles = sorted((index, role) for role, indices in table.columns.items() for index in indices)
    return TableAccount(
        name=table.sheet.place,
        shape=SHAPE_WORDS[Shape(table.scope)],
        rows_read=len(table.sheet.lines) - 1,
        rows_used=used,
        set_aside=tuple(pair for pair in reasons.most_common() if pair[1]),
        columns=tuple((frame.titles[index], role_in_words(role)) for index, role in roles),
        unused_columns=tuple(frame.titles[index] for index in table.unused_columns),
    )


def _dose_account(dose: float, treated: Sequence[Subject], study: Study, has_events: bool) -> DoseAccount:
    outcome = study.outcome
    found = [subject.findings for subject in treated if subject.dose == dose]
    has_dlts = isinstance(outcome, Binary) or (isinstance(outcome, Graded) and outcome.has_dlts)
    return DoseAccount(
        dose=dose,
        patients=len(found),
        dlts=sum(findings.has_dlt(outcome) for findings in found) if has_dlts else None,
        events=sum(findings.events for findings in found) if has_events else None,
        events_in_window=sum(findings.events_in_window for findings in found) if has_events else None,
    )


def _patient_rows(subject: Subject) -> PatientRows:
    rows = subject.rows
    kept = set(sorted(rows, key=lambda row: not row.is_used)[:MAX_ROWS_OF_A_PATIENT])
    shown = [SourceRow(row.place(), _content(row), _fate(row)) for row in rows if row.is_used or row in kept]
    return PatientRows(subject.label, tuple(shown), len(rows) - len(shown))


def _content(row: Row) -> str:
    titles = row.table.frame.titles
    roles = sorted(row.table.columns.keys() - _UNSHOWN_ROLES, key=lambda role: (role not in _FIRST_ROLES, role))
    cells = [cell for role in roles for cell in row.filled(role)]
    return "; ".join(f"{titles[index]}: {text[:MAX_CELL_LENGTH]}" for index, text in cells)


def _fate(row: Row) -> str:
    return f"Used: {row.fate}" if row.is_used else f"Set aside: {row.fate or _SILENT}"
