"""Drawing up the account of an import from what became of each row."""

from collections import Counter
from collections.abc import Sequence

from dosefind_gui.importing.columns.roles import SHAPE_WORDS, Shape, role_in_words
from dosefind_gui.importing.columns.table import Row, Table
from dosefind_gui.importing.dialogue import Dialogue
from dosefind_gui.importing.patients.subjects import Subject
from dosefind_gui.study.import_account import DoseAccount, ImportAccount, PatientRows, SourceRow, TableAccount
from dosefind_gui.study.study import Study

MAX_ROWS_OF_A_PATIENT = 40  # beyond that, only those that count are kept
MAX_CELL_LENGTH = 80
_SILENT = "says nothing that is used"
MAX_ANSWERS = 60
_FIRST_ROLES = ("term", "grade", "severity", "dlt", "result", "onset", "dose", "start")  # a narrow column shows these
_UNSHOWN_ROLES = ("patient", "site", "reference", "repeating form")


def draw_up_account(
    tables: Sequence[Table], treated: Sequence[Subject], left_out: Sequence[Subject], study: Study
) -> ImportAccount:
    """Return the account. `tables` has those that were left out too."""
    dialogue = tables[0].dialogue
    has_events = any(table.scope == Shape.EVENT for table in tables)
    return ImportAccount(
        tables=tuple(map(_table_account, tables)),
        doses=tuple(_dose_account(dose, treated, study, has_events) for dose in sorted({s.dose or 0 for s in treated})),
        uncounted=tuple(event for subject in (*treated, *left_out) for event in subject.uncounted),
        patients=tuple(map(_patient_rows, treated)),
        answers=_answers(dialogue),
        changed_dose=tuple(subject.label for subject in treated if subject.changed_dose),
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
    has_dlts = outcome.has_dlts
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
    others = row.table.columns.keys() - {*_FIRST_ROLES, *_UNSHOWN_ROLES}
    shown = []
    for role in (*_FIRST_ROLES, *sorted(others)):
        for index, text in row.filled(role):
            title = "" if role == "term" else f"{row.table.frame.titles[index]}: "
            shown.append(title + text[:MAX_CELL_LENGTH])
    return "; ".join(dict.fromkeys(shown))


def _fate(row: Row) -> str:
    return f"Used: {row.fate}" if row.is_used else f"Set aside: {row.fate or _SILENT}"


def _answers(dialogue: Dialogue) -> tuple[tuple[str, str], ...]:
    """Return the questions with their answers, in words: the general ones, and then those about single cases."""
    settled = [question for question in dialogue.questions.values() if question.key in dialogue.taken]
    general = [question for question in settled if question.short_key == question.topic != "shape"]
    single = [q for q in settled if q.short_key != q.topic and dialogue.taken[q.key] != q.default]
    pairs = [(q.text, q.options.get(dialogue.taken[q.key], dialogue.taken[q.key])) for q in (*general, *single)]
    more = [("Further answers, which the study's history holds", f"{len(pairs) - MAX_ANSWERS:,}")]
    return tuple(pairs if len(pairs) <= MAX_ANSWERS else pairs[:MAX_ANSWERS] + more)
