"""What is observed in each patient."""

from collections.abc import Sequence
from itertools import pairwise

from dosefind_gui.design.base import (
    MOST_LEVELS,
    MOST_TOXICITIES,
    Record,
    require,
    require_finite,
    require_names,
)
from dosefind_gui.errors import InputError
from dosefind_gui.wording import folded, listed, plain, quoted

BASE_LEVEL = "None"
_RESERVED_LEVELS = ("none", "pending", "not evaluable")
_RESERVED_NAMES = ("patient", "cohort", "dose", "decision", "assessment", "recommended", "reason", "note")

# One patient's level of each toxicity: 0 is the base level, 1 the mildest above it.
Levels = tuple[int, ...]
Weights = tuple[tuple[float, ...], ...]


class Toxicity(Record, frozen=True):
    name: str
    levels: tuple[str, ...]
    grades: tuple[int, ...] | None = None
    weights: tuple[float, ...] | None = None
    dlt_from: str | None = None

    def __post_init__(self) -> None:
        require_names([self.name], "toxicity", "name")
        taken = folded(self.name) in _RESERVED_NAMES or folded(self.name).startswith("decision:")
        require(not taken, f"{quoted(self.name)} names another column of the tables. Choose another.", "name")
        count = len(self.levels)
        require(0 < count <= MOST_LEVELS, f"{self.name} needs from 1 to {MOST_LEVELS} levels.", "levels")
        require_names(self.levels, "level", "levels")
        for label in self.levels:
            reserved = folded(label) in _RESERVED_LEVELS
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
        given = [(label, w) for label, w in zip(self.levels, weights, strict=True) if w is not None]
        require_finite((weight for _, weight in given), "weights")
        for (milder, low), (worse, high) in pairwise([(BASE_LEVEL, 0.0), *given]):
            cause = (
                f"Weights must rise within {self.name}, but {worse} ({plain(high)}) is below {milder} ({plain(low)})."
            )
            require(low <= high, cause, "weights")

    def label(self, level: int) -> str:
        return self.levels[level - 1] if level else BASE_LEVEL

    def describe(self, level: int) -> str:
        label = self.label(level)
        return f"{self.name} g{label[1:]}" if label.startswith("Grade") else f"{self.name} ({label})"

    def level(self, text: str) -> int:
        labels = (BASE_LEVEL, *self.levels)
        for level, label in enumerate(labels):
            if folded(label) == folded(text):
                return level
        choices = listed(map(quoted, labels), "or")
        raise InputError(f"{quoted(text)} is not a level of {self.name}. Use {choices}.")


class Graded(Record, frozen=True, tag_field="kind", tag="graded"):
    toxicities: tuple[Toxicity, ...] = ()

    def __post_init__(self) -> None:
        few = len(self.toxicities) <= MOST_TOXICITIES
        require(few, f"A design can have {MOST_TOXICITIES} toxicities at most.", "toxicities")
        require_names((toxicity.name for toxicity in self.toxicities), "toxicity", "toxicities")

    @property
    def level_counts(self) -> tuple[int, ...]:
        return tuple(len(toxicity.levels) for toxicity in self.toxicities)

    def weights(self) -> Weights:
        for toxicity in self.toxicities:
            require(toxicity.weights is not None, f"{toxicity.name} has no weights yet.", "outcome.toxicities")
        return tuple(toxicity.weights or () for toxicity in self.toxicities)

    def check_levels(self, levels: Levels) -> None:
        counts = self.level_counts
        fits = len(levels) == len(counts) and all(0 <= a <= b for a, b in zip(levels, counts, strict=True))
        require(fits, "An outcome does not fit the study's toxicities.")

    def findings(self, levels: Levels) -> list[str]:
        return [t.describe(level) for t, level in zip(self.toxicities, levels, strict=True) if level]

    def describe(self, levels: Levels) -> str:
        return " + ".join(self.findings(levels)) or "No toxicity"


def burden(weights: Weights, levels: Levels) -> float:
    """A patient's total toxicity burden: the sum of the weights of what they had."""
    return sum((own[level - 1] for own, level in zip(weights, levels, strict=True) if level), 0.0)
