"""One kind of toxicity, with its levels."""

from collections.abc import Sequence
from itertools import pairwise

from dosefind_gui.design.limits import MAX_LEVELS
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.records import Record, require, require_finite, require_names
from dosefind_gui.support.wording import format_number, join_words, normalize_name, quoted

BASE_LEVEL = "None"
_RESERVED_LEVELS = ("none", "pending", "not evaluable")
_RESERVED_NAMES = (
    "patient", "cohort", "dose", "decision", "assessment", "recommended", "reason", "note", "start", "follow_up",
)  # fmt: skip


class Toxicity(Record, frozen=True):
    """A toxicity and its levels, mildest first. A level's number counts from 1, and 0 is the base level."""

    name: str
    levels: tuple[str, ...]
    grades: tuple[int, ...] | None = None
    weights: tuple[float, ...] | None = None
    dlt_from: str | None = None

    def __post_init__(self) -> None:
        require_names([self.name], "toxicity", "name")
        taken = normalize_name(self.name) in _RESERVED_NAMES or normalize_name(self.name).startswith("decision:")
        require(not taken, f"{quoted(self.name)} names another column of the tables. Choose another.", "name")
        count = len(self.levels)
        require(0 < count <= MAX_LEVELS, f"{self.name} needs from 1 to {MAX_LEVELS} levels.", "levels")
        require_names(self.levels, "level", "levels")
        for label in self.levels:
            reserved = normalize_name(label) in _RESERVED_LEVELS
            require(not reserved, f"{quoted(label)} is always available: do not list it.", "levels")
        for key, values in (("grades", self.grades), ("weights", self.weights)):
            if values is not None:
                require(len(values) == count, f"{self.name} has {count} levels but {len(values)} {key}.", key)
        require(all(0 <= grade <= 5 for grade in self.grades or ()), "Grades run from 0 to 5.", "grades")
        if self.weights is not None:
            self.check_weights(self.weights)
        if self.dlt_from is not None:
            known = self.dlt_from in self.levels
            require(known, f"{self.name} has no level {quoted(self.dlt_from)}.", "dlt_from")

    def check_weights(self, weights: Sequence[float | None]) -> None:
        """Refuse weights that fall. Equal and missing ones pass: they occur on the way to a design."""
        given = [(label, weight) for label, weight in zip(self.levels, weights, strict=True) if weight is not None]
        require_finite((weight for _, weight in given), "weights")
        for (milder, low), (worse, high) in pairwise([(BASE_LEVEL, 0.0), *given]):
            cause = (
                f"Weights must rise within {self.name}, "
                f"but {worse} ({format_number(high)}) is below {milder} ({format_number(low)})."
            )
            require(low <= high, cause, "weights")

    @property
    def first_dlt(self) -> int:
        """The mildest level that is a DLT; past the worst if none is."""
        return self.level(self.dlt_from) if self.dlt_from else len(self.levels) + 1

    def or_worse(self, level: int) -> str:
        """Return a level's label, with "or worse" unless it is the worst."""
        if level == len(self.levels):
            return self.label(level)
        return f"{self.label(level)} or worse"

    def label(self, level: int) -> str:
        """Return a level's name."""
        return self.levels[level - 1] if level else BASE_LEVEL

    def describe(self, level: int) -> str:
        """Return the toxicity at a level, such as "Fatigue grade 3"."""
        label = self.label(level)
        return f"{self.name} g{label[1:]}" if label.startswith("Grade") else f"{self.name} ({label})"

    def level(self, text: str) -> int:
        """Return the number of the level with this name, or raise InputError."""
        labels = (BASE_LEVEL, *self.levels)
        for level, label in enumerate(labels):
            if normalize_name(label) == normalize_name(text):
                return level
        choices = join_words(map(quoted, labels), "or")
        raise InputError(f"{quoted(text)} is not a level of {self.name}. Use {choices}.")
