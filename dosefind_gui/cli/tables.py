"""Reading a table for a command, which takes its answers from `--answer`."""

from collections.abc import Sequence
from pathlib import Path

from dosefind_gui.design.base import require
from dosefind_gui.importing.cells.sheets import Source
from dosefind_gui.importing.imports import Importer, read_into
from dosefind_gui.study.study import Change, Study
from dosefind_gui.wording import quoted


def read_tables(
    study: Study, importer: Importer, paths: Sequence[Path], answers: Sequence[str]
) -> tuple[Change, list[str]]:
    """With notes on how they were read."""
    given = {}
    for text in answers:
        key, sign, answer = text.rpartition("=")
        require(bool(key and sign and answer), f"--answer {quoted(text)} must have the form KEY=ANSWER.")
        given[key] = answer
    reading = read_into(study, importer, [Source.of(path) for path in paths], given)
    return reading.settled(), reading.answers.notes
