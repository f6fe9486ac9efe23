"""What passes between an import and its user: questions and their answers, notes, and errors."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from dosefind_gui.importing.columns.layout import Layout
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.wording import join_words, normalize_name, quoted

PENDING = "pending"
HOLD = "hold"
SCOPE = " @ "  # in a key, before the kind of table that the key is about
MAX_PROBLEMS_KEPT = 1000
_PASSING_ANSWERS = (PENDING, HOLD)  # they will have changed by the next import, so they are asked again


@dataclass(frozen=True)
class ImportQuestion:
    """Something that a table leaves open.

    key: a topic, or `topic:detail`. It is what `--answer` takes.
    options: each answer's code with its words. With none, the answer is typed.
    default: makes the question a setting, which holds nothing up.
    lasting: whether the study remembers the answer for later imports.
    synonyms: further codes that are accepted, each with the option that it stands for.
    """

    key: str
    text: str
    options: Mapping[str, str] = field(default_factory=dict)
    place: str = ""
    default: str | None = None
    lasting: bool = True
    synonyms: Mapping[str, str] = field(default_factory=dict)

    @property
    def short_key(self) -> str:
        """The key without its scope. An answer under it serves every table."""
        return self.key.partition(SCOPE)[0]

    @property
    def topic(self) -> str:
        """The part of the key that all questions of this kind share."""
        return self.short_key.partition(":")[0]

    def is_answered_by(self, key: str) -> bool:
        """Say whether an answer under this folded key is meant for this question."""
        return key in (normalize_name(self.key), normalize_name(self.short_key), self.topic)

    def code_of(self, answer: str) -> str | None:
        """Return the option that the answer names, or None if it names none."""
        if not self.options:
            return answer or None
        codes = {normalize_name(synonym): code for synonym, code in self.synonyms.items()}
        codes |= {normalize_name(code): code for code in self.options}
        return codes.get(normalize_name(answer))


class Problem(NamedTuple):
    """An error in a table, which has to be corrected in the file."""

    source: str
    line: int
    place: str
    cause: str


class UnsettledError(InputError):
    """Reading has stopped, because what follows depends on an open question or on a faulty row."""

    def __init__(self) -> None:
        super().__init__("The rest cannot be read until the questions are answered.")


class Dialogue:
    """One reading's questions, notes and errors.

    An open question gets a stand-in answer, so that one reading finds as many questions as it can. Nothing that was
    read may be used while a question is open or there is a problem.
    """

    def __init__(self, given: Mapping[str, str] | None = None, remembered: Iterable[tuple[str, str]] = ()) -> None:
        self._given = {normalize_name(key): answer for key, answer in (given or {}).items()}
        self._given_spelling = {normalize_name(key): key for key in given or {}}
        self._known = {normalize_name(key): answer for key, answer in remembered} | self._given
        self._used: set[str] = set()
        self._possible_topics: set[str] = set()
        self._problems: list[Problem] = []
        self._faulty_places: set[str] = set()
        self.questions: dict[str, ImportQuestion] = {}
        self.taken: dict[str, str] = {}
        self.lasting: dict[str, str] = {}
        self.notes: list[str] = []
        self.layouts: list[Layout] = []

    @property
    def open(self) -> list[ImportQuestion]:
        """The questions that have neither an answer nor a default."""
        return [question for key, question in self.questions.items() if key not in self.taken]

    @property
    def problems(self) -> list[Problem]:
        """The errors that were found, by table and row."""
        return sorted(self._problems)

    @property
    def problem_count(self) -> int:
        """How many errors were found, which can be more than were kept."""
        return len(self._faulty_places)

    def ask(self, question: ImportQuestion, stand_in: str = "") -> str:
        """Return the answer, or a stand-in if there is none yet. An answer to a topic serves all its questions."""
        if question.key not in self.questions:
            self.questions[question.key] = question
            self._settle(question)
        if question.key in self.taken:
            return self.taken[question.key]
        return stand_in or next(iter(question.options), "")

    def is_open(self, key: str) -> bool:
        """Say whether this question was asked and has no answer."""
        return key in self.questions and key not in self.taken

    def answer_to(self, key: str) -> str:
        """Return the answer that stands under exactly this key, or an empty text. It does not count as used."""
        return self._known.get(normalize_name(key), "")

    def answers_under(self, key: str) -> dict[str, str]:
        """Return the answers to this key in any scope, by their full keys."""
        return {full: answer for full, answer in self._known.items() if full.partition(SCOPE)[0] == normalize_name(key)}

    def was_given(self, key: str) -> bool:
        """Say whether the user has answered this now, and not only in an earlier import."""
        return normalize_name(key) in self._given

    def is_settled(self) -> bool:
        """Say whether every question so far has an answer."""
        return len(self.taken) == len(self.questions)

    def use(self, key: str, lasting: bool = True) -> None:
        """Record that the answer under this key was followed."""
        key = normalize_name(key)
        self._used.add(key)
        if lasting and key in self._known:
            self.lasting[key] = self._known[key]

    def allow(self, *topics: str) -> None:
        """Name the topics that a table of this kind can raise, whether or not this one does."""
        self._possible_topics.update(topics)

    def note(self, sentence: str) -> None:
        """Tell the user how something was read."""
        if sentence not in self.notes:
            self.notes.append(sentence)

    def report(self, error: InputError, source: str = "", line: int = 0) -> None:
        """Record an error, so that reading can go on and find the others."""
        place = error.place or error.cause
        if place not in self._faulty_places and len(self._problems) < MAX_PROBLEMS_KEPT:
            self._problems.append(Problem(source, line, error.place, error.cause))
        self._faulty_places.add(place)

    def is_waiting_on(self, *topics: str) -> bool:
        """Say whether a question on one of these topics is open."""
        return any(question.topic in topics for question in self.open)

    def stop_if_waiting_on(self, *topics: str) -> None:
        """Stop reading if a question on one of these topics is open, where its stand-in would raise false errors."""
        if self.is_waiting_on(*topics):
            raise UnsettledError

    def stop_if_faulty(self) -> None:
        """Stop reading if any row is faulty."""
        if self.problem_count:
            raise UnsettledError

    def stop_if_unsettled(self) -> None:
        """Stop reading if any question is open or any row is faulty."""
        if self.open or self.problem_count:
            raise UnsettledError

    def check_answers_were_used(self) -> None:
        """Refuse an answer that had no effect.

        A script may give a standing answer, such as `partial=inside` or `term:Rash=3`. In a week when the table
        raises no such question, that is only noted, unless a slip in its key could hide behind another answer.
        """
        refusals = []
        for key in self._given:
            shown = quoted(f"{self._given_spelling[key]}={self._given[key]}")
            asked = [question for question in self.questions.values() if question.is_answered_by(key)]
            fits = any(question.code_of(self._given[key]) for question in asked)
            if key in self._used or fits:
                continue
            if asked:
                choices = join_words(map(quoted, asked[0].options), "or", most=30)
                refusals.append(f"The answer {shown} is not one of the choices. Use {choices}.")
            elif self._can_stand(key):
                self.note(f"The answer {shown} was not needed: the table raises no such question.")
            else:
                refusals.append(f"The answer {shown} was not used: nothing in the table fits it.")
        if refusals:
            raise InputError(" ".join(refusals), place="--answer")

    def _can_stand(self, key: str) -> bool:
        topic = key.partition(SCOPE)[0].partition(":")[0]
        could_hide = key != topic and (topic == "role" or bool(self.answers_under(topic)))
        return topic in self._possible_topics and not could_hide

    def _settle(self, question: ImportQuestion) -> None:
        keys = [question.key, question.short_key]
        if question.default is None:
            keys.append(question.topic)
        for key in map(normalize_name, keys):
            code = question.code_of(self._known.get(key, ""))
            if code is not None:
                self._used.add(key)
                self.taken[question.key] = code
                if question.lasting and code not in _PASSING_ANSWERS:
                    self.lasting[normalize_name(question.key)] = code
                return
        if question.default is not None:
            self.taken[question.key] = question.default
