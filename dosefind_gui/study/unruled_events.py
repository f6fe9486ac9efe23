"""How a death, or a toxicity that the study does not list, is typed. The team has to rule on either."""

import re

from dosefind_gui.study.notation import DEATH, DEATH_WORDS
from dosefind_gui.support.wording import normalize_name

_OTHER = re.compile(r"\s*other\b\s*:?(.*)", re.IGNORECASE | re.DOTALL)
_UNLISTED = "Unlisted toxicity"
RULED_BY_THE_TEAM = {"death": "A death: the team rules on it", "other": "An unlisted toxicity: the team rules on it"}


def read_unruled_event(token: str) -> str:
    """Return the event that `death` or `other: what` stands for, or an empty text."""
    if normalize_name(token) in DEATH_WORDS:
        return DEATH
    if found := _OTHER.fullmatch(token):
        return f"{_UNLISTED} ({' '.join(found[1].split())})" if found[1].strip() else _UNLISTED
    return ""


def write_unruled_event(event: str) -> str:
    """Return what is typed for the event."""
    if event.startswith(DEATH):
        return DEATH_WORDS[0]
    what = re.sub("[,;+]", "", event.removeprefix(_UNLISTED)).strip().removeprefix("(").removesuffix(")")
    return f"other: {what}" if what else "other"
