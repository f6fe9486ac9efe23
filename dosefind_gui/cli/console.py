"""Printing to a console or a pipe whose code page lacks some signs."""

import codecs
import os
import unicodedata
from typing import TextIO

_HANDLER = "dosefind-nearest"
# For each sign, the stand-ins from the best to the plainest. The Greek mu comes first: "35 ?g" is no dose.
_STAND_INS = {
    "\N{GREEK SMALL LETTER MU}": ("\N{MICRO SIGN}", "u"),
    "\N{MICRO SIGN}": ("\N{GREEK SMALL LETTER MU}", "u"),
    **dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}", ("-",)),
    **dict.fromkeys("“”", ('"',)),
    **dict.fromkeys("\N{LEFT SINGLE QUOTATION MARK}\N{RIGHT SINGLE QUOTATION MARK}", ("'",)),
    "≥": (">=",),
    "≤": ("<=",),
    "→": ("->",),
    "\N{MULTIPLICATION SIGN}": ("x",),
    "±": ("+/-",),
}


def print_to(stream: TextIO, text: str) -> None:
    """Print the text, with the nearest sign for each that the stream cannot carry."""
    encoding = stream.encoding or "utf-8"
    codecs.register_error(_HANDLER, lambda error: _nearest(error, encoding))
    try:
        print(text.encode(encoding, _HANDLER).decode(encoding), file=stream, flush=True)
    except BrokenPipeError:  # its reader has had enough. Python would flush the stream again on leaving.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _nearest(error: UnicodeError, encoding: str) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    sign = error.object[error.start]
    unaccented = "".join(part for part in unicodedata.normalize("NFKD", sign) if not unicodedata.combining(part))
    for stand_in in (*_STAND_INS.get(sign, ()), unaccented):
        if stand_in.encode(encoding, "ignore").decode(encoding) == stand_in:
            return stand_in, error.start + 1
    return "?", error.start + 1
