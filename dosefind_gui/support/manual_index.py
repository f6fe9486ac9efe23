"""The manual's pages, and searching them."""

import re
from functools import cache
from typing import NamedTuple

from dosefind_gui.support.bundled import RESOURCES
from dosefind_gui.support.wording import normalize_name

FOLDER = RESOURCES / "manual"
CONTENTS = "index.md"


class Section(NamedTuple):
    """The text under one heading of a page, in the form in which it is searched."""

    page: str
    title: str
    heading: str
    text: str


@cache
def pages() -> dict[str, str]:
    """Return the pages' titles by file name, in the order in which the contents name them."""
    names = [CONTENTS, *re.findall(r"\]\(([\w-]+\.md)\)", _read(CONTENTS))]
    return {name: _read(name).partition("\n")[0].lstrip("# ") for name in names}


def search(query: str) -> list[Section]:
    """Return the sections that have every word: first those with them in the heading, then the most frequent."""
    words = normalize_name(query).split()

    def rank(section: Section) -> tuple[int, int]:
        heading = normalize_name(section.heading)
        return -sum(word in heading for word in words), -sum(map(section.text.count, words))

    matches = [section for section in _sections() if all(word in section.text for word in words)]
    return sorted(matches, key=rank)


@cache
def _sections() -> list[Section]:
    found = []
    for page, title in pages().items():
        for part in re.split(r"^#+ ", _read(page), flags=re.MULTILINE)[1:]:
            shown = re.sub(r"!\[.*?\]\(.*?\)|\]\(.*?\)|[\[*`]", "", part)  # without pictures and markup
            found.append(Section(page, title, shown.partition("\n")[0], normalize_name(shown)))
    return found


def _read(name: str) -> str:
    return (FOLDER / name).read_text("utf-8")
