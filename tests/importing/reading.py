"""Reading tables that a test writes out."""

from dosefind_gui.importing.cells.sources import Source
from dosefind_gui.importing.imports import import_patients, read_into


def read(study, *tables, answers=None):
    """Each table is a text or bytes."""
    contents = [table.encode() if isinstance(table, str) else table for table in tables]
    sources = [Source(f"table {number}", data) for number, data in enumerate(contents, start=1)]
    return read_into(study, import_patients, sources, answers)


def open_topics(reading):
    assert reading.change is None
    return [question.topic for question in reading.dialogue.open]


def patients_of(reading, *fields):
    return [tuple(getattr(patient, field) for field in fields) for patient in reading.settled().study.patients]
