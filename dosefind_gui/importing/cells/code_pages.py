"""Text that is not Unicode, as older programs and Excel's plain CSV save it."""

import re
from collections.abc import Sequence
from contextlib import suppress

from dosefind_gui.importing.dialogue import Dialogue, ImportQuestion
from dosefind_gui.support.records import require

_CODE_PAGES = {
    "cp1252": "Western (Windows)", "mac_roman": "Western (Mac)", "cp850": "Western (DOS)",
    "cp1250": "Central European", "cp1251": "Cyrillic", "cp1253": "Greek", "cp1254": "Turkish",
    "cp932": "Japanese", "gb18030": "Chinese, simplified", "cp950": "Chinese, traditional", "cp949": "Korean",
}  # fmt: skip
_WESTERN = re.compile(r"([\0-\x7f]|[À-ÿµ²³°±§€–—‘’“”…\xa0]{1,2}(?![^\0-\x7f]))*+")  # noqa: RUF001
_SAMPLE_LENGTH = 100_000


def legacy_text(data: bytes, place: str, dialogue: Dialogue, words: Sequence[str]) -> str:
    """Decode a file that does not name its code page. The likeliest spells the most of the study's own `words`."""
    require(b"\0" not in data, "This is neither text nor a workbook. Save the table as .xlsx or CSV.")
    first_foreign = re.search(rb"[^\0-\x7f]", data)
    start = max(first_foreign.start() - _SAMPLE_LENGTH // 2, 0) if first_foreign else 0
    samples = {}
    for name in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            samples[name] = data.decode(name)[start : start + _SAMPLE_LENGTH]
    if "cp1252" in samples and _WESTERN.fullmatch(samples["cp1252"]):
        usual = "cp1252"
    else:
        usual = _detected(data[start : start + _SAMPLE_LENGTH])
    foreign_words = [word for word in words if not word.isascii()]

    def merit(name: str) -> tuple[int, bool]:
        return sum(word in samples[name] for word in foreign_words), name == usual

    options = {name: f"{_CODE_PAGES[name]}: {_foreign_word(text)}" for name, text in samples.items()}
    text = "The file is not Unicode. Which reading is right?"
    chosen = dialogue.ask(ImportQuestion("encoding", text, options, place, max(samples, key=merit), lasting=False))
    if chosen not in samples:  # it was chosen for another file of the import
        chosen = max(samples, key=merit)
    dialogue.note(f"{place} is not Unicode, and was read as {options[chosen]}")
    return data.decode(chosen)


def _detected(sample: bytes) -> str:
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(_CODE_PAGES)).best()
    return best.encoding if best else ""


def _foreign_word(text: str) -> str:
    first = re.search(r"[^\0-\x7f]", text)
    around = text[max(first.start() - 12, 0) : first.end() + 12] if first else ""
    return next((word for word in re.split(r'[,;"\t\r\n]', around) if not word.isascii()), "")
