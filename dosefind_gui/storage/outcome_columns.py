"""The columns in which a table holds each kind of outcome."""

from functools import partial

from dosefind_gui.design.base import require
from dosefind_gui.design.outcomes import Binary, Graded, Outcome, Toxicity
from dosefind_gui.design.patients import Patient, Status
from dosefind_gui.errors import InputError, located
from dosefind_gui.storage.table import Row
from dosefind_gui.study.notation import Entry
from dosefind_gui.wording import folded, parse_number, plain, quoted

UNFINISHED = (Status.PENDING, Status.NOT_EVALUABLE)
_DLT_WORDS = {"0": False, "no": False, "n": False, "false": False, "1": True, "yes": True, "true": True}


def outcome_columns(outcome: Outcome) -> list[str]:
    return [toxicity.name for toxicity in outcome.toxicities] if isinstance(outcome, Graded) else [outcome.field]


def read_outcome(row: Row, outcome: Outcome, assessment: Status) -> Entry:
    texts = [folded(row.text(column)) for column in outcome_columns(outcome)]
    statuses = {assessment, *(Status(text) for text in texts if text in UNFINISHED)} - {Status.EVALUATED}
    with located(f"line {row.line}"):
        require(len(statuses) < 2, "A patient is pending or not evaluable, not both.")
    status = next(iter(statuses), Status.EVALUATED)
    if isinstance(outcome, Graded):
        pairs = zip(outcome.toxicities, texts, strict=True)
        return Entry(
            tuple(0 if text in UNFINISHED else row.read(t.name, partial(read_level, t)) for t, text in pairs), status
        )
    if isinstance(outcome, Binary):
        return Entry(texts[0] not in UNFINISHED and row.read(outcome.field, _read_dlt), status)
    return Entry(None if texts[0] in UNFINISHED else row.read(outcome.field, _read_response), status)


def outcome_cells(patient: Patient, outcome: Outcome) -> list[str]:
    """An unfinished patient's status stands wherever nothing has been seen."""
    if isinstance(outcome, Graded):
        cells = [(level > 0, t.label(level)) for t, level in zip(outcome.toxicities, patient.levels, strict=True)]
    elif isinstance(outcome, Binary):
        cells = [(patient.dlt, str(int(patient.dlt)))]
    else:
        cells = [(patient.response is not None, plain(patient.response or 0))]
    return [text if seen or patient.status is Status.EVALUATED else patient.status.value for seen, text in cells]


def read_level(toxicity: Toxicity, text: str) -> int:
    require(bool(text), "The outcome is blank. Write “None” if there was no toxicity.")
    return toxicity.level(text)


def _read_dlt(text: str) -> bool:
    word = folded(text).removesuffix(".0")
    if word not in _DLT_WORDS:
        problem = f"{quoted(text)} is not known" if text else "The outcome is blank"
        raise InputError(f"{problem}. Write 1 for a DLT, 0 for none, “pending” or “not evaluable”.")
    return _DLT_WORDS[word]


def _read_response(text: str) -> float:
    require(bool(text), "The response is blank. Write a number, “pending” or “not evaluable”.")
    return parse_number(text)
