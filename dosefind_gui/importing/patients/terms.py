"""What an event's term counts toward: one of the study's toxicities, or a DLT from some grade on."""

from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.importing.columns.headers import key_of
from dosefind_gui.importing.columns.table import Row
from dosefind_gui.importing.ctcae import term_key
from dosefind_gui.importing.dialogue import SCOPE, Dialogue, ImportQuestion
from dosefind_gui.importing.values.grades import DEATH, grades_of
from dosefind_gui.support.wording import join_words, normalize_name, quoted

NEVER = "none"
_MILDEST_DLT = 2
_EACH = "each"
_FROM_A_GRADE = {str(grade): f"From grade {grade}" for grade in range(_MILDEST_DLT, DEATH + 1)}


class Terms:
    """Asks about a term only once it has an event that could count. `mildest` is the lowest grade that can."""

    def __init__(self, outcome: Outcome, dialogue: Dialogue, *, follows_ctcae: bool = False) -> None:
        self._dialogue = dialogue
        self._toxicities = outcome.graded_toxicities
        keys = {term_key(toxicity.name) for toxicity in self._toxicities}
        self._key = term_key if follows_ctcae and len(keys) == len(self._toxicities) else key_of
        self._named = {self._key(toxicity.name): toxicity.name for toxicity in self._toxicities}
        grades = [grade or 1 for toxicity in self._toxicities for grade in grades_of(toxicity)]
        self.mildest = min(grades, default=_MILDEST_DLT)
        self._answers: dict[str, str] = {}
        self._too_mild: dict[str, None] = {}

    def counts_as(self, row: Row, term: str) -> str:
        """Return NEVER, a toxicity's name, or the grade from which the term is a DLT."""
        if normalize_name(term) not in self._answers:
            ask = self._ask_for_a_toxicity if self._toxicities else self._ask_for_a_grade
            self._answers[normalize_name(term)] = ask(row, term)
        return self._answers[normalize_name(term)]

    def was_too_mild(self, term: str) -> None:
        """Record that an event was too mild for its term to need an answer."""
        self._too_mild[term] = None

    def note_unmapped(self) -> None:
        """Name the terms that were not asked about, where each toxicity has terms of its own."""
        unmapped = [
            term
            for term in self._too_mild
            if normalize_name(term) not in self._answers and self._key(term) not in self._named
        ]
        if unmapped and self._toxicities:
            terms = join_words(map(quoted, unmapped), most=20)
            self._dialogue.note(f"Not mapped, as none is above grade {self.mildest - 1} within the window: {terms}.")

    def _ask_for_a_toxicity(self, row: Row, term: str) -> str:
        options = {NEVER: "None of the study's", **{name: name for name in self._named.values()}}
        text = f"Which toxicity is {quoted(term)}?"
        default = self._named.get(self._key(term))
        return self._dialogue.ask(ImportQuestion(f"term:{term}", text, options, row.place("term"), default))

    def _ask_for_a_grade(self, row: Row, term: str) -> str:
        default = None
        # "Never" is no rule to keep: a term that first appears next week has to be asked about.
        if not self._dialogue.answer_to(f"term:{term}") and normalize_name(self._dialogue.answer_to("term")) != NEVER:
            options = {**_FROM_A_GRADE, _EACH: "It depends on the event: ask about each"}
            rule = ImportQuestion(f"term{SCOPE}dlt", "When is an event a DLT?", options, row.table.sheet.place)
            default = self._dialogue.ask(rule, stand_in=NEVER)
            if self._dialogue.is_open(rule.key):
                return NEVER
        options = {NEVER: "Never", **_FROM_A_GRADE}
        text = f"When is {quoted(term)} a DLT?"
        default = None if default == _EACH else default
        return self._dialogue.ask(ImportQuestion(f"term:{term}", text, options, row.place("term"), default))
