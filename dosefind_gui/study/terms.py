"""The grades that level names carry."""

import re

from dosefind_gui.support.records import require

_GRADED = re.compile(r"(?:grade\s*|g)?([0-5])(?![\w.%])(.*)", re.IGNORECASE)


def level_label(text: str) -> str:
    """Return "Grade 3 with fever" for "3 with fever" or "g3 with fever". Other text stays as typed."""
    text = " ".join(text.split())
    match = _GRADED.fullmatch(text)
    return f"Grade {match[1]}{match[2]}" if match else text


def level_labels(text: str) -> tuple[str, ...]:
    """Return the levels in a typed list."""
    only_grades = re.fullmatch(r"[\s,;]*(g?[0-5]([\s,;]+|$))+", text, re.IGNORECASE)
    labels = tuple(level_label(part) for part in re.split(r"[\s,;]" if only_grades else "[,;]", text) if part.strip())
    require(bool(labels), "List the levels, mildest first, such as: 3, 4, 4 with fever.")
    return labels


def split_grade(label: str) -> tuple[int | None, str]:
    """Return the grade that a label starts with, and the rest of it."""
    match = _GRADED.fullmatch(label)
    return (int(match[1]), match[2].strip()) if match else (None, label)
