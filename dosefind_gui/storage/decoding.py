"""From parsed TOML or JSON to typed records, with errors that name the key."""

import re
from typing import Any, TypeVar, cast

import msgspec
from msgspec import inspect

from dosefind_gui.support.errors import InputError
from dosefind_gui.support.wording import join_words, nearest_name, quoted

T = TypeVar("T")

_PLAIN_TYPES = {
    "float": "a number",
    "int": "a whole number",
    "str": "text",
    "array": "a list",
    "object": "a table",
    "bool": "true or false",
    "null": "nothing",
}


def decode(raw: Any, kind: type[T], key: str) -> T:
    """Return `raw` as a record of this kind. `key` is where it stands in its file, with lists counted from 1."""
    _check_names(raw, inspect.type_info(kind), key)
    try:
        return msgspec.convert(raw, kind)
    except msgspec.ValidationError as error:
        message, _, path = str(error).partition(" - at `$")
        place = key + re.sub(r"\[(\d+)\]", lambda found: f"[{int(found[1]) + 1}]", path.removesuffix("`"))
        place = place.lstrip(".")
        if isinstance(cause := error.__cause__, InputError):
            raise InputError(cause.cause, place=f"{place}.{cause.key}" if cause.key else place) from None
        raise InputError(_in_plain_words(message), place=place) from None


def decode_kind(raw: Any, kinds: tuple[type[T], ...], key: str) -> T:
    """Decode a table whose `kind` says which record it is. Of records that share a kind, its keys choose one."""
    if not isinstance(raw, dict):
        raise InputError("Expected a table.", place=key)
    structs = [info for kind in kinds if isinstance(info := inspect.type_info(kind), inspect.StructType)]
    tagged = _tagged(raw, structs, key)
    chosen = max(tagged, key=lambda struct: sum(field.encode_name in raw for field in struct.fields))
    return decode(raw, cast(type[T], chosen.cls), key)


def _tagged(raw: dict[str, Any], structs: list[inspect.StructType], key: str) -> list[inspect.StructType]:
    field = structs[0].tag_field or ""
    if found := [struct for struct in structs if struct.tag == raw.get(field)]:
        return found
    problem = "It is missing" if field not in raw else f"{quoted(str(raw[field]))} is not known here"
    choices = join_words(dict.fromkeys(quoted(str(struct.tag)) for struct in structs), "or", most=30)
    proper = " A prior must be proper." if field == "dist" else ""
    raise InputError(f"{problem}. Use {choices}.{proper}", place=f"{key}.{field}")


def check_keys(raw: dict[str, Any], known: list[str], key: str = "") -> None:
    """Raise InputError for a key that is not known, and name the nearest that is."""
    for name in raw:
        if name not in known:
            cause = f"Unknown key {quoted(name)}. The nearest known one is {quoted(nearest_name(name, known))}."
            raise InputError(cause, place=key)


def _check_names(raw: Any, kind: inspect.Type, key: str) -> None:
    """msgspec refuses unknown keys and choices too, but does not say which are known."""
    members = kind.types if isinstance(kind, inspect.UnionType) else (kind,)
    tagged = [member for member in members if isinstance(member, inspect.StructType) and member.tag_field]
    if tagged and isinstance(raw, dict):
        kind = _tagged(raw, tagged, key)[0]
    if isinstance(kind, inspect.UnionType):
        for member in kind.types:
            _check_names(raw, member, key)
    elif isinstance(kind, inspect.StructType) and isinstance(raw, dict):
        fields = {field.encode_name: field.type for field in kind.fields}
        check_keys(raw, [*fields, *filter(None, [kind.tag_field])], key)
        for name, field_type in fields.items():
            _check_names(raw.get(name), field_type, f"{key}.{name}".lstrip("."))
    elif isinstance(kind, inspect.VarTupleType) and isinstance(raw, list):
        for number, item in enumerate(raw, start=1):
            _check_names(item, kind.item_type, f"{key}[{number}]")
    elif isinstance(kind, inspect.LiteralType) and isinstance(raw, str) and raw not in kind.values:
        choices = join_words((quoted(str(value)) for value in kind.values), "or")
        raise InputError(f"{quoted(raw)} is not known. Use {choices}.", place=key)


def _in_plain_words(message: str) -> str:
    if missing := re.fullmatch(r"Object missing required field `(.*)`", message):
        return f"The key {quoted(missing[1])} is missing."
    return re.sub(r"`(\w+)(?: \| null)?`", lambda found: _PLAIN_TYPES.get(found[1], found[1]), message) + "."
