"""What a row of an adverse-event listing plainly says, read without any question."""

from dosefind_gui.importing.columns.roles import Shape
from dosefind_gui.importing.columns.table import Row
from dosefind_gui.importing.values.grades import DEATH, SEVERE, parse_grade, severity_grade, whole_grade
from dosefind_gui.importing.values.vocabularies import (
    DLT,
    FATAL,
    NO,
    NO_EVENT,
    SERIOUS,
    YES,
    is_unknown,
    mentions_death,
    phrase_of,
)
from dosefind_gui.support.wording import quoted

_MARKS_OF_AN_EVENT = ("term", "grade", "severity", "onset", "study day")


def is_event(row: Row) -> bool:
    """Say whether the row is an event. Others hold a patient's dose or outcome, as REDCap's base rows do."""
    if row.table.scope != Shape.EVENT:
        return False
    term = row.text("term")
    if term and phrase_of(term) not in NO_EVENT:
        return True
    if says_no_event(row):
        return False
    is_flagged = _says(row, "serious", SERIOUS) or _says(row, "fatal", FATAL)
    return is_flagged or any(not is_unknown(row.text(role)) for role in _MARKS_OF_AN_EVENT)


def says_no_event(row: Row) -> bool:
    """Say whether the row states that the patient had no event."""
    grade = row.text("grade") or row.text("severity")
    is_none = phrase_of(row.text("term")) in NO_EVENT or (not row.text("term") and whole_grade(grade) == 0)
    return is_none and (is_unknown(grade) or whole_grade(grade) == 0)


def term_of(row: Row) -> str:
    """Return the coded term, or else the reported one, or else where the event is."""
    terms = [text for _, text in row.filled("term") if phrase_of(text) not in ("uncoded", "not coded", "-")]
    return terms[0] if terms else f"event on {row.table.sheet.line_noun} {row.line}"


def plain_grade(row: Row) -> int | None:
    """Return the highest grade that the row shows, taking words as CTCAE does, or None if a cell is not understood."""
    grades = []
    for _, text in row.filled("grade") or row.filled("severity"):
        grade = whole_grade(text)
        if grade is None and (grade := severity_grade(text)) is None:
            return None
        grades.append(grade)
    return max(grades, default=None)


def shows_grade_five(row: Row) -> bool:
    """Say whether the row's term, grade or severity is a death."""
    cells = row.filled("grade") + row.filled("severity")
    if any(mentions_death(text) for _, text in row.filled("term")):
        return True
    return any(DEATH in (parse_grade(text)[0], severity_grade(text)) for _, text in cells)


def says_died(row: Row) -> bool:
    """Say whether the row plainly records a death."""
    is_marked = any(FATAL.get(phrase_of(text)) != NO for _, text in row.filled("death"))
    return is_marked or shows_grade_five(row) or _says(row, "fatal", FATAL)


def is_notable(row: Row) -> bool:
    """Say whether the event is, or may be, grade 3 or worse, serious or flagged."""
    grade = plain_grade(row)
    if grade is None or grade >= SEVERE or (severity_grade(row.text("severity")) or 0) >= SEVERE:
        return True
    return _may_say(row, "serious", SERIOUS) or _may_say(row, "dlt", DLT) or _says(row, "fatal", FATAL)


def describe_event(row: Row) -> str:
    """Return the event's term, grade, flags and date."""
    grade = row.text("grade")
    parts = [quoted(term_of(row))]
    parts.append(f"grade {grade}" if grade[:1].isdecimal() else (grade or row.text("severity") or "no grade").lower())
    for word, role, meanings in (
        ("serious", "serious", SERIOUS),
        ("fatal", "fatal", FATAL),
        ("flagged as a DLT", "dlt", DLT),
    ):
        if _says(row, role, meanings):
            parts.append(word)
    if when := row.text("onset") or (row.text("study day") and f"day {row.text('study day')}"):
        parts.append(when)
    return ", ".join(parts)


def _says(row: Row, role: str, meanings: dict[str, str]) -> bool:
    return any(meanings.get(phrase_of(text)) == YES for _, text in row.filled(role))


def _may_say(row: Row, role: str, meanings: dict[str, str]) -> bool:
    return any(meanings.get(phrase_of(text)) != NO for _, text in row.filled(role))
