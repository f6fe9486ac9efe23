"""The columns in which a table holds each kind of outcome."""

from dosefind_gui.design.outcomes import Binary, Continuous, Graded, Outcome, Toxicity
from dosefind_gui.design.patients import Patient, Status
from dosefind_gui.errors import InputError
from dosefind_gui.importing.columns.table import Row, Table
from dosefind_gui.importing.dialogue import PENDING, Doubt
from dosefind_gui.importing.values.grades import is_blank, labelled_level, level_of_grade, parse_grade
from dosefind_gui.importing.values.numbers import Amounts
from dosefind_gui.study.notation import Entry
from dosefind_gui.wording import folded, plain, quoted

UNFINISHED = (Status.PENDING, Status.NOT_EVALUABLE)
STATUS_WORDS = {
    **dict.fromkeys(("pending", "ongoing"), Status.PENDING),
    **dict.fromkeys(("not evaluable", "not-evaluable", "non-evaluable", "unevaluable", "ne"), Status.NOT_EVALUABLE),
}
STATUS_ANSWERS = {"none": "No toxicity", PENDING: "Pending", "not-evaluable": "Not evaluable"}
_DLT_WORDS = {
    **dict.fromkeys(("0", "no", "n", "false", "none", "no dlt", "nein", "non", "falsch", "faux"), False),
    **dict.fromkeys(("1", "yes", "y", "true", "t", "dlt", "ja", "oui", "wahr", "vrai"), True),
}


def outcome_columns(outcome: Outcome) -> list[str]:
    return [toxicity.name for toxicity in outcome.toxicities] if isinstance(outcome, Graded) else [outcome.field]


def own_headers(outcome: Outcome) -> dict[str, str]:
    """The study's names for its outcome, each with its column."""
    if isinstance(outcome, Continuous):
        return {outcome.name: outcome.field}
    return {name: name for name in outcome_columns(outcome)}


class OutcomeReader:
    """Only a real patient can be pending or not evaluable, so only they have `statuses`."""

    def __init__(self, table: Table, outcome: Outcome, statuses: bool = True) -> None:
        self._table, self._outcome, self._statuses = table, outcome, statuses
        self._responses = Amounts(table, outcome.field, outcome.unit) if isinstance(outcome, Continuous) else None

    def read(self, row: Row, who: str, assessment: Status = Status.EVALUATED) -> Entry:
        outcome, statuses, blank, values = self._outcome, {assessment}, [], list[object]()
        toxicities = {one.name: one for one in outcome.toxicities} if isinstance(outcome, Graded) else {}
        for column in outcome_columns(outcome):
            text = row.text(column)
            level = labelled_level(toxicities[column], text) if toxicities else None
            if level is None and self._statuses and folded(text) in STATUS_WORDS:
                statuses.add(STATUS_WORDS[folded(text)])
            elif level is None and is_blank(text):
                blank.append(column)
            elif level is None:
                values.append(self._level(row, toxicities[column], who) if toxicities else self._value(row))
                continue
            values.append(level)
        if blank and statuses == {Status.EVALUATED}:
            statuses.add(self._meaning_of_blank(row, blank[0], who))
        statuses.discard(Status.EVALUATED)
        row.require(len(statuses) < 2, "A patient is pending or not evaluable, not both.")
        status = next(iter(statuses), Status.EVALUATED)
        if toxicities:
            return Entry(tuple(value or 0 for value in values), status)
        return Entry(values[0] if self._responses else bool(values[0]), status)

    def _value(self, row: Row) -> float | bool:
        return self._responses.read(row) if self._responses else row.read(self._outcome.field, read_dlt)

    def _level(self, row: Row, toxicity: Toxicity, who: str) -> int:
        grade, rest = parse_grade(row.text(toxicity.name))
        if grade is None or rest:
            return row.read(toxicity.name, toxicity.level)
        case, place = f"{who}, {toxicity.name}", row.place(toxicity.name)
        return level_of_grade(toxicity, grade, self._table.answers, case, who, place)

    def _meaning_of_blank(self, row: Row, column: str, who: str) -> Status:
        options = {
            code: words
            for code, words in STATUS_ANSWERS.items()
            if (not self._responses if code == "none" else self._statuses)
        }
        is_one_of_several = len(outcome_columns(self._outcome)) > 1
        if is_one_of_several:
            options["none"] = "None of what is blank"
        question = f"{column if is_one_of_several else 'The outcome'} is blank for {who}. What does that mean?"
        answer = self._table.answers.ask(Doubt(f"blank:{who}", question, options, row.place(column)))
        return STATUS_WORDS.get(answer, Status.EVALUATED)


def outcome_cells(patient: Patient, outcome: Outcome) -> list[str]:
    """An unfinished patient's status stands wherever nothing has been seen."""
    if isinstance(outcome, Graded):
        cells = [(level > 0, t.label(level)) for t, level in zip(outcome.toxicities, patient.levels, strict=True)]
    elif isinstance(outcome, Binary):
        cells = [(patient.dlt, str(int(patient.dlt)))]
    else:
        cells = [(patient.response is not None, plain(patient.response or 0))]
    return [text if seen or patient.status is Status.EVALUATED else patient.status.value for seen, text in cells]


def read_dlt(text: str) -> bool:
    word = folded(text).removesuffix(".0").removesuffix(",0")
    if word not in _DLT_WORDS:
        raise InputError(f"{quoted(text)} is not known. Write 1 for a DLT, 0 for none, “pending” or “not evaluable”.")
    return _DLT_WORDS[word]
