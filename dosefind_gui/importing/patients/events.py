"""What one adverse event of a listing counts as."""

from dosefind_gui.design.outcomes import Graded, Outcome
from dosefind_gui.errors import InputError
from dosefind_gui.importing.columns.headers import key_of
from dosefind_gui.importing.columns.table import Row, Table
from dosefind_gui.importing.dialogue import Doubt
from dosefind_gui.importing.patients.outcome_columns import read_dlt
from dosefind_gui.importing.values.grades import DEATH, grades_of, is_blank, level_of_grade, parse_grade
from dosefind_gui.wording import folded, listed, quoted

_IGNORE = "none"
_RELATED = ("related", "y", "yes", "true", "possible", "possibly", "probable", "probably", "definite", "definitely")
_UNRELATED = ("not", "unrelated", "n", "no", "false", "none")
_MILDEST_DLT = 2


class Events:
    """A DLT that is only yes or no is treated as one toxicity with one level."""

    def __init__(self, table: Table, outcome: Outcome) -> None:
        self._table, self._answers = table, table.answers
        self._toxicities = outcome.toxicities if isinstance(outcome, Graded) else ()
        self._named = {key_of(toxicity.name): toxicity.name for toxicity in self._toxicities}
        self._flagged = not self._toxicities and table.has("dlt")
        grades = [grade or 1 for toxicity in self._toxicities for grade in grades_of(toxicity)]
        self._mildest = min(grades, default=_MILDEST_DLT)
        self._terms: dict[str, str] = {}
        self._too_mild: dict[str, None] = {}
        options = {"all": "Every event, related or not", "related": "Related events only"}
        which = Doubt("events", "Which events count?", options, default="all")
        self._only_related = table.has("related") and self._answers.ask(which) == "related"

    def level(self, row: Row, who: str) -> tuple[int, int]:
        """The toxicity's index, and its level: 0 if the event does not count."""
        term = row.text("term")
        if self._flagged and not is_blank(row.text("dlt")):
            return 0, int(row.read("dlt", read_dlt) and self._is_related(row))
        grade = None if is_blank(row.text("grade")) else row.read("grade", _grade)
        if grade is not None and grade < self._mildest:
            self._too_mild[term] = None
            return 0, 0
        counts_as = self._counts_as(row, term)
        if grade == DEATH and (counts_as == _IGNORE or not self._is_related(row)):
            question = f"{quoted(term)} has grade 5, a death, for {who}, and counts toward no toxicity."
            self._answers.ask(Doubt(f"grade-5:{who}, {term}", question, {"yes": "That is right"}, row.place()))
            self._answers.note(question)
        if counts_as == _IGNORE or not self._is_related(row):
            return 0, 0
        grade = self._asked_grade(row, who) if grade is None else grade
        if not self._toxicities:
            return 0, int(grade >= int(counts_as))
        index = [toxicity.name for toxicity in self._toxicities].index(counts_as)
        return index, level_of_grade(self._toxicities[index], grade, self._answers, term, who, row.place("grade"))

    def note_unmapped_terms(self) -> None:
        unmapped = [term for term in self._too_mild if term not in self._terms and key_of(term) not in self._named]
        if unmapped:
            terms = listed(map(quoted, unmapped), most=20)
            self._answers.note(f"Not mapped, as none is above grade {self._mildest - 1} within the window: {terms}.")

    def _counts_as(self, row: Row, term: str) -> str:
        if term not in self._terms:
            if self._toxicities:
                question = f"Which toxicity is {quoted(term)}?"
                options = {_IGNORE: "None of the study's", **{one.name: one.name for one in self._toxicities}}
            else:
                question = f"When is {quoted(term)} a DLT?"
                options = {_IGNORE: "Never", **{str(grade): f"From grade {grade}" for grade in range(_MILDEST_DLT, 6)}}
            doubt = Doubt(f"term:{term}", question, options, row.place("term"), self._named.get(key_of(term)))
            self._terms[term] = self._answers.ask(doubt)
        return self._terms[term]

    def _is_related(self, row: Row) -> bool:
        if not self._only_related:
            return True
        text = row.text("related")
        if (word := folded(text).partition(" ")[0]) in (*_RELATED, *_UNRELATED):
            return word in _RELATED and " not" not in folded(text) and "unrelated" not in folded(text)
        question = f"Does {quoted(text) if text else 'a blank'} count as related?"
        options = {"yes": "Related", "no": "Not related"}
        return self._answers.ask(Doubt(f"related:{text or 'blank'}", question, options, row.place("related"))) == "yes"

    def _asked_grade(self, row: Row, who: str) -> int:
        term, options = row.text("term"), {str(grade): f"Grade {grade}" for grade in range(1, 6)}
        question = f"The grade of {quoted(term)} is blank for {who}. What is it?"
        return int(self._answers.ask(Doubt(f"ungraded:{who}, {term}", question, options, row.place("grade"))))


def _grade(text: str) -> int:
    if (grade := parse_grade(text)[0]) is None:
        raise InputError(f"{quoted(text)} is not a grade. Use 1 to 5.")
    return grade
