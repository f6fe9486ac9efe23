"""A design as a TOML or JSON file."""

import json
import tomllib
from pathlib import Path
from typing import Any

import msgspec
import tomli_w

from dosefind_gui.design.design import Design
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import OUTCOMES, Outcome
from dosefind_gui.design.rules import Conduct
from dosefind_gui.errors import InputError, located
from dosefind_gui.methods import METHODS
from dosefind_gui.storage.decoding import check_keys, decode, decode_kind
from dosefind_gui.storage.text_files import read_text, write_text
from dosefind_gui.wording import quoted

FORMAT = 1
DESIGN_SUFFIXES = (".toml", ".json")


def read_design(path: Path) -> Design:
    with located(str(path)):
        return _to_design(_parse(read_text(path)))


def write_design(path: Path, design: Design) -> None:
    table = {"format": FORMAT, **_tidy(msgspec.to_builtins(design))}
    as_json = path.suffix.lower() == ".json"
    write_text(path, json.dumps(table, indent=2, ensure_ascii=False) + "\n" if as_json else tomli_w.dumps(table))


def _parse(text: str) -> dict[str, Any]:
    as_json = text.lstrip().startswith("{")
    try:
        table: dict[str, Any] = json.loads(text, object_pairs_hook=_no_repeats) if as_json else tomllib.loads(text)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not valid {'JSON' if as_json else 'TOML'}. {error}.") from None
    return table


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise InputError(f"The key {quoted(key)} is there twice.")
        table[key] = value
    return table


def _to_design(raw: dict[str, Any]) -> Design:
    version = raw.get("format", FORMAT)
    if version != FORMAT:
        newer = isinstance(version, int) and version > FORMAT
        cause = "The file comes from a newer Dosefind. Update to read it." if newer else f"It must be {FORMAT}."
        raise InputError(cause, place="format")
    check_keys(raw, ["format", *Design.__struct_fields__])
    for key in ("doses", "outcome", "method"):
        if key not in raw:
            raise InputError(f"The table {quoted(key)} is missing.")
    title = decode(raw.get("title", ""), str, "title")
    doses = decode(raw["doses"], Doses, "doses")
    outcome: Outcome = decode_kind(raw["outcome"], OUTCOMES, "outcome")
    method = decode_kind(raw["method"], METHODS, "method")
    conduct = decode(raw.get("conduct", {}), Conduct, "conduct")
    try:
        return Design(title, doses, outcome, method, conduct)
    except InputError as error:
        raise InputError(error.cause, place=error.key) from None


def _tidy(value: Any) -> Any:
    """Leave out what is absent, which TOML cannot write, and write 100 rather than 100.0."""
    if isinstance(value, dict):
        return {key: _tidy(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_tidy(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
