"""The parts of a level's shorthand code: `M3nf` is M, for myelosuppression, and 3nf, for grade 3 without fever."""

import re
from collections import Counter
from collections.abc import Sequence

from dosefind_gui.design.toxicity import Toxicity
from dosefind_gui.study.terms import split_grade

MAX_PREFIX_LENGTH = 5


def grades_of(toxicity: Toxicity) -> Sequence[int | None]:
    """Return each level's grade, or None for a level that has none."""
    return toxicity.grades or [split_grade(label)[0] for label in toxicity.levels]


def letters_of(text: str) -> str:
    """Return the letters of a name, in lower case."""
    return "".join(filter(str.isalpha, text.casefold())) or "t"


def unique_prefixes(names: Sequence[str]) -> list[str]:
    """Return the shortest start that only each name has; failing that, its initial and a letter that is free."""
    prefixes: list[str] = []
    for name in names:
        starts = (name[:length] for length in range(1, MAX_PREFIX_LENGTH + 1))
        unique = (start for start in starts if sum(other.startswith(start) for other in names) == 1)
        spare = (name[0] + letter for letter in "abcdefghijklmnopqrstuvwxyz")
        free = (code for code in spare if code not in prefixes and not any(n.startswith(code) for n in names))
        prefixes.append(next(unique, "") or next(free))
    return prefixes


def level_endings(toxicity: Toxicity) -> list[str]:
    """Return each level's grade, with initials where two share it (3f with fever), or else its position."""
    parts = [split_grade(label) for label in toxicity.levels]
    grades = grades_of(toxicity)
    if all(grade is None for grade in grades):
        return [str(level) for level in range(1, len(parts) + 1)]
    times = Counter(grades)
    endings = [
        "." + initials_of(rest) if grade is None else f"{grade}{initials_of(rest) if times[grade] > 1 else ''}"
        for grade, (_, rest) in zip(grades, parts, strict=True)
    ]
    return [end if endings.count(end) == 1 else f"{end}.{level}" for level, end in enumerate(endings, start=1)]


def initials_of(text: str) -> str:
    """Return the initials of a level's qualifier, with n for "without"."""
    words = [word for word in re.findall(r"[^\W\d_]+", text.casefold()) if word not in ("with", "or")]
    return "".join("n" if word == "without" else word[0] for word in words)
