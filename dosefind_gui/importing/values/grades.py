"""From a grade, however it is spelled, to one of a toxicity's levels."""

import re
from functools import lru_cache

from dosefind_gui.design.outcomes import Toxicity
from dosefind_gui.importing.dialogue import Answers, Doubt
from dosefind_gui.study.terms import split_grade
from dosefind_gui.wording import capitalised, folded, quoted

DEATH = 5
_NO_TOXICITY = ("none", "no", "nil", "absent", "no toxicity")
_BLANKS = ("", "-", "–", "—", ".", "?", "na", "n/a", "#n/a", "nd", "null", "nan", "unk", "unknown", "missing")
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4", "v": "5"}
_GRADE = re.compile(r"(?:ctcae ?)?(?:grade|grad|gr|g)?[ .:_-]*([0-5]|iv|v|i{1,3})(?:[.,]0+)?(?![\w.,%])(.*)")
# What REDCap's labels and CTCAE add to a grade.
_SEVERITIES = re.compile(r"\W*(mild|moderate|severe|life.threatening|death|fatal)?\W*")


def is_blank(text: str) -> bool:
    return folded(text) in _BLANKS


@lru_cache(maxsize=1024)
def parse_grade(text: str) -> tuple[int | None, str]:
    """The grade, and what qualifies it."""
    if folded(text) in _NO_TOXICITY:
        return 0, ""
    if not (found := _GRADE.fullmatch(folded(text))):
        return None, text
    return int(_ROMAN.get(found[1], found[1])), "" if _SEVERITIES.fullmatch(found[2]) else found[2].strip(" ,")


def grades_of(toxicity: Toxicity) -> list[int | None]:
    return list(toxicity.grades or (split_grade(label)[0] for label in toxicity.levels))


def labelled_level(toxicity: Toxicity, text: str) -> int | None:
    """The level whose own label this is, if any."""
    labels = list(map(folded, toxicity.levels))
    if folded(text) in labels:
        return labels.index(folded(text)) + 1
    grade, rest = parse_grade(text)
    alike = [level for level, label in enumerate(labels, start=1) if parse_grade(label) == (grade, rest)]
    return alike[0] if grade is not None and rest and len(alike) == 1 else None


def level_of_grade(toxicity: Toxicity, grade: int, answers: Answers, case: str, patient: str, place: str) -> int:
    """`case` names what shares an answer where a grade fits two levels: a patient's toxicity, or a listing's term."""
    grades, worst = grades_of(toxicity), len(toxicity.levels)
    fitting = [level for level, own in enumerate(grades, start=1) if own == grade]
    if len(fitting) == 1 and grade:
        return fitting[0]
    if grade == 0 or all(own is not None and grade < own for own in grades):
        return 0
    if grade == DEATH and not fitting:
        key, levels = f"grade-5:{patient}, {toxicity.name}", [worst]
        question = f"{capitalised(patient)} has grade 5, a death, and {toxicity.name} has no level for it."
        answers.note(f"{capitalised(patient)} has grade 5 (death) under {toxicity.name}, which has no level for it.")
    elif fitting:
        key, levels = f"level:{case}, grade {grade}", fitting
        whose = case.removesuffix(f", {toxicity.name}")
        question = f"Grade {grade} fits {len(fitting)} levels of {toxicity.name}. Which is it for {whose}?"
    else:
        key, levels = f"grade:{toxicity.name}, grade {grade}", list(range(worst + 1))
        question = f"{toxicity.name} has no level of grade {grade}. Which level does that count as?"
    options = {toxicity.label(level): f"Count it as {quoted(toxicity.label(level))}" for level in levels}
    return toxicity.level(answers.ask(Doubt(key, question, options, place)))
