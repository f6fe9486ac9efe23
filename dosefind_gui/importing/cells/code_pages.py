"""Text that is not Unicode, as older programs and Excel's plain CSV save it."""

import re
from collections.abc import Sequence
from contextlib import suppress

from dosefind_gui.design.base import require
from dosefind_gui.importing.dialogue import Answers, Doubt

_CODE_PAGES = {
    "cp1252": "Western (Windows)", "mac_roman": "Western (Mac)", "cp850": "Western (DOS)",
    "cp1250": "Central European", "cp1251": "Cyrillic", "cp1253": "Greek", "cp1254": "Turkish",
    "cp932": "Japanese", "gb18030": "Chinese, simplified", "cp950": "Chinese, traditional", "cp949": "Korean",
}  # fmt: skip
_WESTERN = re.compile(r"([\0-\x7f]|[À-ÿµ²³°±§€–—‘’“”…\xa0]{1,2}(?![^\0-\x7f]))*+")  # noqa: RUF001


def legacy_text(data: bytes, place: str, answers: Answers, words: Sequence[str]) -> str:
    """No such file names its code page. The likeliest is the one that spells most of the study's own `words`."""
    require(b"\0" not in data, "This is neither text nor a workbook. Save the table as .xlsx or CSV.")
    texts = {}
    for name in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            texts[name] = data.decode(name)
    sample, own = data[:100_000], [word for word in words if not word.isascii()]
    usual = "cp1252" if "cp1252" in texts and _WESTERN.fullmatch(texts["cp1252"][: len(sample)]) else _detected(sample)
    likeliest = max(texts, key=lambda name: (sum(word in texts[name] for word in own), name == usual))
    options = {name: f"{_CODE_PAGES[name]}: {_foreign_word(text)}" for name, text in texts.items()}
    question = "The file is not Unicode. Which reading is right?"
    chosen = answers.ask(Doubt("encoding", question, options, place, likeliest, lasting=False))
    answers.note(f"{place} is not Unicode, and was read as {options[chosen]}")
    return texts[chosen]


def _detected(sample: bytes) -> str:
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(_CODE_PAGES)).best()
    return best.encoding if best else ""


def _foreign_word(text: str) -> str:
    first = re.search(r"[^\0-\x7f]", text)
    around = text[max(first.start() - 12, 0) : first.end() + 12] if first else ""
    return next((word for word in re.split(r'[,;"\t\r\n]', around) if not word.isascii()), "")
