"""From a grade, however it is spelled, to one of a toxicity's levels."""

import re
from functools import lru_cache

from dosefind_gui.design.toxicity import Toxicity
from dosefind_gui.importing.dialogue import Dialogue, ImportQuestion
from dosefind_gui.importing.values.vocabularies import SEVERITY_GRADES, phrase_of
from dosefind_gui.study.terms import split_grade
from dosefind_gui.support.wording import normalize_name, quoted

SEVERE = 3
DEATH = 5
GRADE_OPTIONS = {str(grade): f"Grade {grade}" for grade in range(1, DEATH + 1)}

_NO_TOXICITY = ("none", "no", "nil", "absent", "no toxicity")
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4", "v": "5"}
_GRADE = re.compile(r"(?:ctcae ?)?(?:grade|grad|gr|g)?[ .:_-]*([0-5]|iv|v|i{1,3})(?:[.,]0+)?(?![\w%]|[.,]\d)(.*)")
_NEGATIVE = re.compile(r"[-.]\d")


@lru_cache(maxsize=1024)
def parse_grade(text: str) -> tuple[int | None, str]:
    """Return the grade that the text starts with, and whatever follows it. Only with nothing left is it understood."""
    if normalize_name(text) in _NO_TOXICITY:
        return 0, ""
    found = _GRADE.fullmatch(normalize_name(text))
    if not found or _NEGATIVE.match(text):
        return None, text
    grade = int(_ROMAN.get(found[1], found[1]))
    if severity_grade(found[2].strip(" ,.:=-–()")) == grade:  # REDCap's labels, as in "3 - Severe"
        return grade, ""
    return grade, found[2].strip(" ,")


def whole_grade(text: str) -> int | None:
    """Return the grade if the text is a grade and nothing more."""
    grade, rest = parse_grade(text)
    return None if rest else grade


@lru_cache(maxsize=1024)
def severity_grade(text: str) -> int | None:
    """Return the CTCAE grade that is usually meant by a word such as "severe"."""
    return SEVERITY_GRADES.get(phrase_of(text).removesuffix(" adverse event"))


def grades_of(toxicity: Toxicity) -> list[int | None]:
    """Return each level's grade, where it has one."""
    return list(toxicity.grades or (split_grade(label)[0] for label in toxicity.levels))


def labelled_level(toxicity: Toxicity, text: str) -> int | None:
    """Return the level whose own label this is, if any."""
    labels = list(map(normalize_name, toxicity.levels))
    if normalize_name(text) in labels:
        return labels.index(normalize_name(text)) + 1
    grade, rest = parse_grade(text)
    if grade is None or not rest:
        return None
    alike = [level for level, label in enumerate(labels, start=1) if parse_grade(label) == (grade, rest)]
    return alike[0] if len(alike) == 1 else None


def level_of_grade(toxicity: Toxicity, grade: int, dialogue: Dialogue, case: str, place: str) -> int:
    """Return the level that has this grade, and ask if there are several or none.

    `case` names what shares an answer where a grade fits two levels: a patient's toxicity, or a listing's term.
    """
    grades = grades_of(toxicity)
    fitting = [level for level, level_grade in enumerate(grades, start=1) if level_grade == grade]
    if grade == 0 or all(level_grade is not None and grade < level_grade for level_grade in grades):
        return 0
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        key = f"level:{case}, grade {grade}"
        whose = case.removesuffix(f", {toxicity.name}")
        text = f"Grade {grade} fits {len(fitting)} levels of {toxicity.name}. Which is it for {whose}?"
    else:
        key = f"grade:{toxicity.name}, grade {grade}"
        text = f"{toxicity.name} has no level of grade {grade}. Which level does that count as?"
    labels = map(toxicity.label, fitting or range(len(toxicity.levels) + 1))
    options = {label: f"Count it as {quoted(label)}" for label in labels}
    return toxicity.level(dialogue.ask(ImportQuestion(key, text, options, place)))


def level_in_cell(toxicity: Toxicity, text: str, dialogue: Dialogue, case: str, place: str) -> int:
    """Return the level that a cell names by its label or its grade."""
    level = labelled_level(toxicity, text)
    if level is not None:
        return level
    grade = whole_grade(text)
    if grade is None:
        return toxicity.level(text)
    return level_of_grade(toxicity, grade, dialogue, case, place)
