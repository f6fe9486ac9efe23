"""Checks of what has no published result: files that are written and read back, and the weights' solver."""

import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from msgspec.structs import replace

from dosefind_gui.elicitation.answers import CohortAnswer
from dosefind_gui.elicitation.repair import repair_weights
from dosefind_gui.elicitation.target import order_cohorts
from dosefind_gui.importing.cells.sources import Source
from dosefind_gui.importing.examples import EXAMPLES, example_named
from dosefind_gui.importing.imports import import_patients, read_into
from dosefind_gui.importing.patients.export import patient_rows
from dosefind_gui.printing.saving import save_report
from dosefind_gui.reports import REPORTS
from dosefind_gui.reports.inputs import ReportInputs
from dosefind_gui.self_test.check import Check, Checkpoint, Value
from dosefind_gui.storage.design_file import read_design, write_design
from dosefind_gui.storage.history import History
from dosefind_gui.storage.study_file import create_study, open_study
from dosefind_gui.storage.table_files import write_tables

OWN_SOURCE = "Dosefind's own check"
_NAME = "Étude 李"


def installation_checks() -> Iterator[Check]:
    """Yield the checks of the solver, the files and the reports."""
    yield Check("Elicitation", "Conflicts before and after new weights", OWN_SOURCE, ["some", "none"], _repair)
    yield Check("Files", "Examples that come back whole from a study file", OWN_SOURCE, [len(EXAMPLES)], _studies)
    yield Check("Files", "Examples that come back whole from a design file", OWN_SOURCE, [len(EXAMPLES)], _designs)
    yield Check("Files", "Kinds of table from which the patients come back whole", OWN_SOURCE, [2], _tables)
    yield Check("Files", "The signatures of a report as PDF and as Word", OWN_SOURCE, ["%PDF", "PK"], _reports)


def _repair(checkpoint: Checkpoint) -> list[Value]:
    study = example_named("sarcoma").load()
    first, *others = study.elicitation.cohorts
    cohorts = [replace(first, agreed=CohortAnswer.DE_ESCALATE), *others]
    weights = study.graded.weights()
    mended = repair_weights(cohorts, weights, checkpoint).weights or weights
    return ["some" if order_cohorts(cohorts, tried).conflicts else "none" for tried in (weights, mended)]


def _studies(_: Checkpoint) -> list[Value]:
    whole = 0
    for example in EXAMPLES:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / f"{_NAME}.dosefind"
            create_study(path, example.load(), "Self-test").close()
            with closing(open_study(path)) as history:
                whole += history.study == example.load()
    return [whole]


def _designs(_: Checkpoint) -> list[Value]:
    whole = 0
    with tempfile.TemporaryDirectory() as folder:
        for example in EXAMPLES:
            path = Path(folder) / f"{_NAME}.toml"
            write_design(path, example.load().design())
            whole += read_design(path) == example.load().design()
    return [whole]


def _tables(_: Checkpoint) -> list[Value]:
    study = example_named("sarcoma").load()
    whole = 0
    with tempfile.TemporaryDirectory() as folder:
        for suffix in (".csv", ".xlsx"):
            path = Path(folder) / f"{_NAME}{suffix}"
            write_tables(path, {_NAME: patient_rows(study.patients, study.outcome)})
            change = read_into(replace(study, patients=()), import_patients, [Source.of(path)]).settled()
            whole += change.study.patients == study.patients
    return [whole]


def _reports(checkpoint: Checkpoint) -> list[Value]:
    with closing(History.in_memory(example_named("tite").load())) as history, tempfile.TemporaryDirectory() as folder:
        document = REPORTS["meeting"].write(ReportInputs.of(history), checkpoint)
        starts = list[Value]()
        for suffix in (".pdf", ".docx"):
            path = Path(folder) / f"{_NAME}{suffix}"
            save_report(document, path)
            starts.append(path.read_bytes()[:4].decode().strip("\x03\x04"))
    return starts
