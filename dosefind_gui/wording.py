"""Numbers and lists as people write them."""

import math
import re
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

from dosefind_gui.errors import InputError

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def plain(value: float) -> str:
    """A typed number, without trailing zeros or floating-point dust."""
    return f"{value:.12g}"


def rounded(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


def fixed(value: float, scale: float = 1.0) -> str:
    """`value` with the decimals that give three significant digits to a number the size of `scale`."""
    decimals = 2 - math.floor(math.log10(scale)) if scale > 0 else 2
    return f"{value:.{max(0, decimals)}f}"


def percent(probability: float) -> str:
    """Never 0% or 100%: no posterior is that sure."""
    if probability < 0.005:
        return "<1%"
    return ">99%" if probability >= 0.995 else f"{probability:.0%}"


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(items: Iterable[str], word: str = "and", most: int = 12) -> str:
    texts = list(items)
    if len(texts) > most:
        texts = [*texts[: most - 1], f"{len(texts) - most + 1} more"]
    return f"{', '.join(texts[:-1])} {word} {texts[-1]}" if len(texts) > 1 else "".join(texts)


def named(noun: str, labels: Iterable[str]) -> str:
    """'cohort 3', or 'cohorts 3 and 7'."""
    texts = list(labels)
    return f"{noun}{'' if len(texts) == 1 else 's'} {listed(texts)}"


def quoted(text: str) -> str:
    return f"“{text if len(text) <= 60 else text[:59] + '…'}”"


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """The form in which names are compared: letter case and spacing do not count."""
    return " ".join(text.split()).casefold()


def nearest_name(text: str, known: Iterable[str]) -> str:
    by_folded = {folded(name): name for name in known}
    matches = get_close_matches(folded(text), by_folded, n=1, cutoff=0)
    return by_folded[matches[0]] if matches else ""


def parse_number(text: str) -> float:
    text = text.strip().replace("−", "-")
    if not text:
        raise InputError("A number is needed here.")
    if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        hint = " Use a point for decimals, and no comma." if "," in text else ""
        raise InputError(f"{quoted(text)} is not a number.{hint}")
    return float(text)


def parse_whole_number(text: str) -> int:
    value = parse_number(text)
    if not value.is_integer():
        raise InputError(f"{quoted(text.strip())} is not a whole number.")
    return int(value)
