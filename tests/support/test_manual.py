import re

import pytest

from dosefind_gui.support.manual_index import FOLDER, pages, search


def test_the_contents_name_every_page():
    assert set(pages()) == {path.name for path in FOLDER.glob("*.md")}


@pytest.mark.parametrize("page", pages())
def test_every_link_and_picture_is_in_the_manual(page):
    targets = re.findall(r"\]\((.*?)\)", (FOLDER / page).read_text("utf-8"))
    assert [target for target in targets if not (FOLDER / target).is_file()] == []


def test_a_search_needs_every_word_and_puts_headings_first():
    assert (search("SHORTHAND")[0].page, search("shorthand")[0].heading) == ("study.md", "Shorthand")
    assert all("fleiss" in one.text and "kappa" in one.text for one in search("kappa fleiss")) and search(
        "kappa fleiss"
    )
    assert search("kappa aardvark") == []
