"""SAS transport files (.xpt) and data sets (.sas7bdat)."""

import io
from typing import Any

from dosefind_gui.importing.cells.limits import MAX_ROWS, check_extent, check_unpacked
from dosefind_gui.importing.cells.sheets import Sheet, cell_text, filled_lines
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.records import require

_TRANSPORT_SIGNATURE = b"HEADER RECORD*******LIB"
_DATA_SET_SIGNATURE = bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")
_COMPRESSED_SIGNATURE = b"**COMPRESSED**"
_MEMBER_HEADER = b"HEADER RECORD*******MEMB"
_RECORD_LENGTH = 80  # of a transport file


def is_sas(data: bytes) -> bool:
    """Say whether the file starts as one of SAS's does."""
    return data.startswith((_TRANSPORT_SIGNATURE, _DATA_SET_SIGNATURE, _COMPRESSED_SIGNATURE))


def read_sas(name: str, data: bytes) -> Sheet:
    """Return the data set as a sheet. Rows keep the numbers that SAS shows, so the header is row 0."""
    import pyreadstat

    require(not data.startswith(_COMPRESSED_SIGNATURE), "This was made by PROC CPORT. Ask for an XPORT file.")
    is_transport = data.startswith(_TRANSPORT_SIGNATURE)
    if is_transport:
        require(len(data) % _RECORD_LENGTH == 0, "The SAS file is cut short. Copy it again.")
        require(data.count(_MEMBER_HEADER) <= 1, "The SAS file holds several data sets. Ask for a file for each.")
    read = pyreadstat.read_xport if is_transport else pyreadstat.read_sas7bdat
    try:
        try:
            columns, labels = _read_columns(read, data, encoding=None)
        except UnicodeDecodeError:  # a transport file does not name its encoding
            columns, labels = _read_columns(read, data, encoding="WINDOWS-1252")
    except InputError:
        raise
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError, OverflowError) as error:
        raise InputError(f"The SAS file cannot be read ({error}). Export it again.") from None
    rows = (list(map(cell_text, values)) for values in zip(*columns.values(), strict=True))
    lines = [*filled_lines([(0, list(map(cell_text, columns)))]), *filled_lines(enumerate(rows, start=1))]
    return Sheet(name, lines, labels=labels)


def _read_columns(read: Any, data: bytes, encoding: str | None) -> tuple[dict[str, list[object]], list[str]]:
    """Return each column's values by its name, and the columns' labels."""
    _, metadata = read(io.BytesIO(data), metadataonly=True, output_format="dict", encoding=encoding)
    row_length = sum(metadata.variable_storage_width.values())
    row_count = metadata.number_rows or len(data) // max(row_length, 1)  # a transport file does not state it
    check_extent(row_count, metadata.number_columns)
    check_unpacked(row_count * row_length)
    columns, _ = read(io.BytesIO(data), row_limit=MAX_ROWS + 1, output_format="dict", encoding=encoding)
    return columns, [label or "" for label in metadata.column_labels]
