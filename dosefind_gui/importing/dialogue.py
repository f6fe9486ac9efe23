"""What a table leaves open, and the user's answers."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from dosefind_gui.errors import InputError
from dosefind_gui.wording import folded, listed, quoted

PENDING = "pending"


@dataclass(frozen=True)
class Doubt:
    """`key` is a topic, or `topic:detail`. `options` has each answer's code and its words; with none, it is typed.

    With a `default` it is a setting, and holds nothing up. A `lasting` answer is kept for later imports.
    """

    key: str
    question: str
    options: Mapping[str, str] = field(default_factory=dict)
    place: str = ""
    default: str | None = None
    lasting: bool = True

    @property
    def topic(self) -> str:
        return self.key.partition(":")[0]


class Answers:
    """An open question gets a stand-in answer, so that one reading finds all the questions.

    Nothing that was read may be used while any is `open`.
    """

    def __init__(self, given: Mapping[str, str] | None = None) -> None:
        self._given = {folded(key): answer for key, answer in (given or {}).items()}
        self.doubts: dict[str, Doubt] = {}
        self.taken: dict[str, str] = {}
        self.notes: list[str] = []

    @property
    def open(self) -> list[Doubt]:
        return [doubt for key, doubt in self.doubts.items() if key not in self.taken]

    @property
    def lasting(self) -> dict[str, str]:
        """Whoever is pending now has to be asked about again."""
        kept = {key: answer for key, answer in self.taken.items() if self.doubts[key].lasting}
        return {folded(key): answer for key, answer in kept.items() if answer != PENDING}

    def ask(self, doubt: Doubt, stand_in: str = "") -> str:
        """An answer to a whole topic serves each of its open questions that offers it."""
        doubt = self.doubts.setdefault(doubt.key, doubt)
        codes = {folded(code): code for code in doubt.options}
        for answer in (self._given.get(folded(doubt.key)), doubt.default, self._given.get(doubt.topic)):
            if answer and (not codes or folded(answer) in codes):
                self.taken[doubt.key] = codes.get(folded(answer), answer)
                return self.taken[doubt.key]
        return stand_in or next(iter(doubt.options))

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def require_settled(self) -> None:
        """For the command, which cannot ask."""
        if not (waiting := self.open):
            return
        doubt = waiting[0]
        choices = f", with {listed(map(quoted, doubt.options), 'or', most=30)} for ANSWER" * bool(doubt.options)
        alike = sum(other.topic == doubt.topic for other in waiting)
        together = f" --answer {doubt.topic}=ANSWER answers all {alike} such questions." * (alike > 1)
        cause = f'{doubt.question} Correct the file, or add --answer "{doubt.key}=ANSWER"{choices}.{together}'
        raise InputError(cause, place=doubt.place)
