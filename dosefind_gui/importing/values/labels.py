"""The labels of patients, cohorts and cycles."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache

from dosefind_gui.importing.dialogue import Dialogue, ImportQuestion
from dosefind_gui.support.records import require, require_names
from dosefind_gui.support.wording import join_words, normalize_name, quoted

_APART = "another"
_DIGITS = re.compile(r"\d+")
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
    return number[1] if number else normalize_name(label)


def cycle_number(label: str) -> int | None:
    """Return the number in a label such as "2", "C2D8" or "Cycle 2"."""
    found = _CYCLE.fullmatch(normalize_name(label))
    return int(found[1]) if found else None


def unify_labels(labels: Iterable[str], noun: str, dialogue: Dialogue, place: str) -> dict[str, str]:
    """Return the spelling to use for each label, and ask whether those such as 01 and 1 are one."""
    groups: dict[str, dict[str, str]] = {}
    labels = list(dict.fromkeys(labels))
    for label in labels:
        groups.setdefault(_LEADING_ZEROS.sub("", identity(label)), {}).setdefault(normalize_name(label), label)
    spellings: dict[str, str] = {}
    for group in groups.values():
        first = next(iter(group.values()))
        if len(group) > 1 and _are_one(list(group.values()), noun, dialogue, place):
            spellings |= dict.fromkeys(group, first)
        else:
            spellings |= group
    return {label: spellings[normalize_name(label)] for label in labels}


def settle_odd_label(labels: Sequence[str], noun: str, dialogue: Dialogue, place: str) -> dict[str, str]:
    """Ask about a label that occurs once and is written unlike all others. Return any correction of it.

    A slip in a label would make a new patient or cohort, and take its row from the one that it belongs to.
    """
    by_pattern = defaultdict(list)
    for label in labels:
        by_pattern[_DIGITS.sub("9", identity(label))].append(label)
    if len(by_pattern) != 2:
        return {}
    odd, usual = sorted(by_pattern.values(), key=lambda group: (len(group), group[0].isdecimal()))
    if len(odd) > 1 or not _DIGITS.search(usual[0]):
        return {}
    options = {_APART: f"Another {noun}", **{label: f"The {noun} {quoted(label)}" for label in sorted(set(usual))}}
    text = f"The {noun} {quoted(odd[0])} is written unlike the others, such as {quoted(usual[0])}. Which is it?"
    answer = dialogue.ask(ImportQuestion(f"odd:{noun} {odd[0]}", text, options, place))
    return {} if answer == _APART else {odd[0]: answer}


def _are_one(spellings: list[str], noun: str, dialogue: Dialogue, place: str) -> bool:
    text = f"Are {join_words(map(quoted, spellings))} one {noun}?"
    options = {"yes": f"Yes, the same {noun}", "no": f"No, different {noun}s"}
    question = ImportQuestion(f"same:{noun} {spellings[0]}", text, options, place)
    return dialogue.ask(question, stand_in="no") == "yes"
