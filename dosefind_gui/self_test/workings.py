"""Checks of what has no published result: files that are written and read back, and the weights' solver."""

import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from msgspec.structs import replace

from dosefind_gui.elicitation.answers import Decision
from dosefind_gui.elicitation.repair import repair_weights
from dosefind_gui.elicitation.target import order_cohorts
from dosefind_gui.self_test.check import Check, Checkpoint, Value
from dosefind_gui.storage.design_file import read_design, write_design
from dosefind_gui.storage.examples import EXAMPLES, example_named
from dosefind_gui.storage.study_file import create_study, open_study

OWN_SOURCE = "Dosefind's own check"
_NAME = "Étude 李"


def workings_checks() -> Iterator[Check]:
    yield Check("Elicitation", "Conflicts before and after new weights", OWN_SOURCE, ["some", "none"], _repair)
    yield Check("Files", "Examples that come back whole from a study file", OWN_SOURCE, [len(EXAMPLES)], _studies)
    yield Check("Files", "Examples that come back whole from a design file", OWN_SOURCE, [len(EXAMPLES)], _designs)


def _repair(checkpoint: Checkpoint) -> list[Value]:
    study = example_named("sarcoma").load()
    first, *others = study.elicitation.cohorts
    cohorts, weights = [replace(first, agreed=Decision.DE_ESCALATE), *others], study.graded.weights()
    mended = repair_weights(cohorts, weights, checkpoint).weights or weights
    return ["some" if order_cohorts(cohorts, one).conflicts else "none" for one in (weights, mended)]


def _studies(_: Checkpoint) -> list[Value]:
    whole = 0
    for example in EXAMPLES:
        with tempfile.TemporaryDirectory() as folder:
            create_study(path := Path(folder) / f"{_NAME}.dosefind", example.load(), "Self-test").close()
            with closing(open_study(path)) as history:
                whole += history.study == example.load()
    return [whole]


def _designs(_: Checkpoint) -> list[Value]:
    whole = 0
    with tempfile.TemporaryDirectory() as folder:
        for example in EXAMPLES:
            write_design(path := Path(folder) / f"{_NAME}.toml", example.load().design())
            whole += read_design(path) == example.load().design()
    return [whole]
