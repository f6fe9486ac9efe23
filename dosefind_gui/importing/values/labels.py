"""The labels of patients, cohorts and cycles."""

import re
from collections.abc import Iterable
from functools import lru_cache

from dosefind_gui.design.base import require, require_names
from dosefind_gui.importing.dialogue import Dialogue, ImportQuestion
from dosefind_gui.wording import folded, listed, quoted

_NUMBER = re.compile(r"0*(\d+)(\.0)?")
_LEADING_ZEROS = re.compile(r"(?<![\d.])0+(?=\d)")
_CYCLE = re.compile(
    r"(?:c|cycle|course)?[ _#]*(\d{1,3})(?:\.0)?(?:[ _,/-]*(?:d|day)[ _]*\d+)?(?:_arm_\d+| \(arm \d+.*\))?"
)


def read_label(noun: str, text: str) -> str:
    """Return the text, if it can be the label of a patient or a cohort."""
    require(bool(text), f"The {noun} is blank.")
    require_names([text], noun)
    return text


@lru_cache(maxsize=4096)
def identity(label: str) -> str:
    """Return the form in which IDs are matched between tables. A spreadsheet drops the zeros in front of a number."""
    number = _NUMBER.fullmatch(label)
    return number[1] if number else folded(label)


def cycle_number(label: str) -> int | None:
    """Return the number in a label such as "2", "C2D8" or "Cycle 2"."""
    found = _CYCLE.fullmatch(folded(label))
    return int(found[1]) if found else None


def unify_labels(labels: Iterable[str], noun: str, dialogue: Dialogue, place: str) -> dict[str, str]:
    """Return the spelling to use for each label, and ask whether those such as 01 and 1 are one."""
    groups: dict[str, dict[str, str]] = {}
    labels = list(dict.fromkeys(labels))
    for label in labels:
        groups.setdefault(_LEADING_ZEROS.sub("", identity(label)), {}).setdefault(folded(label), label)
    spellings: dict[str, str] = {}
    for group in groups.values():
        first = next(iter(group.values()))
        if len(group) > 1 and _are_one(list(group.values()), noun, dialogue, place):
            spellings |= dict.fromkeys(group, first)
        else:
            spellings |= group
    return {label: spellings[folded(label)] for label in labels}


def _are_one(spellings: list[str], noun: str, dialogue: Dialogue, place: str) -> bool:
    text = f"Are {listed(map(quoted, spellings))} one {noun}?"
    options = {"yes": f"Yes, the same {noun}", "no": f"No, different {noun}s"}
    question = ImportQuestion(f"same:{noun} {spellings[0]}", text, options, place)
    return dialogue.ask(question, stand_in="no") == "yes"
