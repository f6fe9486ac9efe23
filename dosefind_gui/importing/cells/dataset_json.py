"""CDISC Dataset-JSON: versions 1.0 and 1.1, and the form of 1.1 that has a row on each line."""

import json
import re
from typing import Any

from dosefind_gui.importing.cells.limits import MAX_ROWS, check_cells, check_extent
from dosefind_gui.importing.cells.sheets import Sheet, cell_text, filled_lines
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.records import require

_NOT_A_DATA_SET = "This is JSON, but not CDISC Dataset-JSON with one data set."
_BLANKS = re.compile(r"\s*+")


def is_dataset_json(text: str) -> bool:
    """Say whether the text starts as a JSON object does."""
    return re.match(r'\s*+\{\s*+"', text) is not None


def read_dataset_json(name: str, text: str) -> Sheet:
    """Return the data set as a sheet, with the header as row 0."""
    check_cells(text.count(","))
    check_extent((text.count("[") + text.count("{")) // 4, 0)  # texts may have brackets too
    document, *later_lines = _json_values(text)
    try:
        columns, rows, stated_count = _parts(document)
        names = [str(column["name"]) for column in columns]
        labels = [str(column.get("label") or "") for column in columns]
        rows = [*rows, *later_lines]
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InputError(_NOT_A_DATA_SET) from None
    check_extent(len(rows), len(names))
    is_whole = stated_count in (None, len(rows))
    require(is_whole, f"The file says that it has {stated_count} records, but it has {len(rows)}. Export it again.")
    for number, row in enumerate(rows, start=1):
        if not isinstance(row, list) or len(row) != len(names):
            raise InputError(f"It does not have a value for each of the {len(names)} columns.", place=f"row {number}")
    records = enumerate((list(map(cell_text, row)) for row in rows), start=1)
    return Sheet(name, [*filled_lines([(0, names)]), *filled_lines(records)], labels=labels)


def _json_values(text: str) -> list[Any]:
    """Return the JSON values that follow each other in the text."""
    decoder = json.JSONDecoder()
    values: list[Any] = []
    position = _skip_blanks(text, 0)
    try:
        while position < len(text) and len(values) <= MAX_ROWS + 1:
            value, position = decoder.raw_decode(text, position)
            values.append(value)
            position = _skip_blanks(text, position)
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not valid JSON. {error}.") from None
    return values


def _skip_blanks(text: str, position: int) -> int:
    blanks = _BLANKS.match(text, position)
    return blanks.end() if blanks else position


def _parts(document: dict[str, Any]) -> tuple[list[Any], list[Any], int | None]:
    """Return the columns, the rows and the stated number of rows."""
    if "columns" in document:
        return document["columns"], document.get("rows", []), document.get("records")
    data = document.get("clinicalData") or document["referenceData"]
    (group,) = data["itemGroupData"].values()
    return group["items"], group["itemData"], group.get("records")
