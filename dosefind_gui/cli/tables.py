"""Reading a table for a command, which takes its answers from `--answer`."""

from collections.abc import Sequence
from pathlib import Path

from dosefind_gui.importing.cells.sources import Source
from dosefind_gui.importing.dialogue import SCOPE
from dosefind_gui.importing.imports import Importer, read_into
from dosefind_gui.study.study import Change, Study
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import quoted


def read_tables(
    study: Study, importer: Importer, paths: Sequence[Path], answers: Sequence[str]
) -> tuple[Change, list[str]]:
    """Return the import as a change, with notes on how the tables were read."""
    reading = read_into(study, importer, [Source.of(path) for path in paths], _parse_answers(answers))
    return reading.settled(), reading.dialogue.notes


def _parse_answers(answers: Sequence[str]) -> dict[str, str]:
    given: dict[str, str] = {}
    for text in answers:
        key, sign, answer = text.rpartition("=")
        require(bool(key and sign and answer), f"--answer {quoted(text)} must have the form KEY=ANSWER.")
        if key.startswith("column:") and key in given:  # two tables can have different headers for one role
            key += f"{SCOPE}{len(given)}"
        given[key] = answer
    return given
