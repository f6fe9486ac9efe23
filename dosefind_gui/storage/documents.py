"""Keys and values in a TOML or JSON file."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

import tomli_w

from dosefind_gui.storage.text_files import read_text, write_text
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import quoted

MAX_KEY_DEPTH = 12
MAX_KEYS = 200_000
_STRING_OR_COMMENT = re.compile(
    r'"""(?:\\.|[^\\])*?(?:"{3,5}|\Z)|' + r"'''.*?(?:'{3,5}|\Z)|'[^'\n]*+'?|" + r'"(?:\\.|[^"\\\n])*+"?|#[^\n]*+',
    re.DOTALL,
)
_DOTTED = re.compile(r"[\w \t.-]++")


def write_document(path: Path, document: dict[str, Any]) -> None:
    """Save the keys and values as JSON or TOML, by the path's suffix."""
    table = _tidy(document)
    as_json = path.suffix.lower() == ".json"
    write_text(path, json.dumps(table, indent=2, ensure_ascii=False) + "\n" if as_json else tomli_w.dumps(table))


def read_document(path: Path) -> dict[str, Any]:
    """Return a file's keys and values. It is read as JSON if it starts with a brace, and otherwise as TOML."""
    text = read_text(path)
    as_json = text.lstrip().startswith("{")
    if not as_json:
        _refuse_deep_keys(text)
    try:
        table: dict[str, Any] = json.loads(text, object_pairs_hook=_no_repeats) if as_json else tomllib.loads(text)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not valid {'JSON' if as_json else 'TOML'}. {error}.") from None
    return table


def _refuse_deep_keys(text: str) -> None:
    """The TOML parser needs time and memory that grow with the square of a key's depth."""
    bare = _STRING_OR_COMMENT.sub(lambda found: "s" + "\n" * found[0].count("\n"), text)
    for found in _DOTTED.finditer(bare):
        if found[0].count(".") >= MAX_KEY_DEPTH:
            line = bare.count("\n", 0, found.start()) + 1
            raise InputError(f"A key has more than the limit of {MAX_KEY_DEPTH} parts.", place=f"line {line}")
    require(
        bare.count(".") + bare.count("=") + bare.count("[") <= MAX_KEYS,
        f"The file has more than the limit of {MAX_KEYS:,} keys and values.",
    )


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise InputError(f"The key {quoted(key)} is there twice.")
        table[key] = value
    return table


def _tidy(value: Any) -> Any:
    """Leave out what is absent, which TOML cannot write, and write 100 rather than 100.0."""
    if isinstance(value, dict):
        return {key: _tidy(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_tidy(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
