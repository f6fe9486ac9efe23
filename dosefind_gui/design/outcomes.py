"""What is observed in each patient."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from dosefind_gui.design.limits import MAX_LEVELS, MAX_TOXICITIES
from dosefind_gui.numerics.arrays import Bools
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.records import MAX_NAME_LENGTH, Record, require, require_finite, require_names
from dosefind_gui.support.wording import format_number, join_words, normalize_name, quoted

BASE_LEVEL = "None"
_RESERVED_LEVELS = ("none", "pending", "not evaluable")
_RESERVED_NAMES = (
    "patient", "cohort", "dose", "decision", "assessment", "recommended", "reason", "note", "start", "follow_up",
)  # fmt: skip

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
        given = [(label, w) for label, w in zip(self.levels, weights, strict=True) if w is not None]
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
        return self.label(level) + " or worse" * (level < len(self.levels))

    def label(self, level: int) -> str:
        return self.levels[level - 1] if level else BASE_LEVEL

    def describe(self, level: int) -> str:
        label = self.label(level)
        return f"{self.name} g{label[1:]}" if label.startswith("Grade") else f"{self.name} ({label})"

    def level(self, text: str) -> int:
        labels = (BASE_LEVEL, *self.levels)
        for level, label in enumerate(labels):
            if normalize_name(label) == normalize_name(text):
                return level
        choices = join_words(map(quoted, labels), "or")
        raise InputError(f"{quoted(text)} is not a level of {self.name}. Use {choices}.")


class Outcome(Record, frozen=True, tag_field="kind"):
    """A patient's value of it is in the field of `Patient` that `field` names."""

    field: ClassVar[str]

    def check_value(self, value: Any, evaluated: bool) -> None:
        pass

    def describe(self, value: Any) -> str:
        raise NotImplementedError

    def array(self, values: Sequence[Any]) -> NDArray[Any]:
        """The patients' values, with the patient as the first axis."""
        raise NotImplementedError

    def dlts(self, observed: NDArray[Any]) -> Bools:
        raise NotImplementedError

    @property
    def without_and_with_dlt(self) -> tuple[Any, Any]:
        """A patient's value for each."""
        return False, True


class Binary(Outcome, frozen=True, tag="binary"):
    field: ClassVar[str] = "dlt"

    def describe(self, value: bool) -> str:
        return "DLT" if value else "No DLT"

    def array(self, values: Sequence[bool]) -> Bools:
        return np.array(values, dtype=bool)

    def dlts(self, observed: Bools) -> Bools:
        return observed


class Continuous(Outcome, frozen=True, tag="continuous"):
    """A measurement of which more is worse."""

    field: ClassVar[str] = "response"

    name: str = "response"
    unit: str = ""

    def __post_init__(self) -> None:
        require_names([self.name], "measurement", "name")
        require(len(self.unit) <= MAX_NAME_LENGTH, f"A unit can have {MAX_NAME_LENGTH} characters.", "unit")

    def check_value(self, value: float | None, evaluated: bool) -> None:
        require(value is not None or not evaluated, "An evaluated patient needs a response.")

    def describe(self, value: float | None) -> str:
        return "" if value is None else f"{format_number(value)} {self.unit}".strip()

    def array(self, values: Sequence[float | None]) -> NDArray[np.float64]:
        return np.array([value or 0.0 for value in values], dtype=float)

    def dlts(self, observed: NDArray[Any]) -> Bools:
        return np.zeros(observed.shape, dtype=bool)


class Graded(Outcome, frozen=True, tag="graded"):
    field: ClassVar[str] = "levels"

    toxicities: tuple[Toxicity, ...] = ()

    def __post_init__(self) -> None:
        few = len(self.toxicities) <= MAX_TOXICITIES
        require(few, f"A design can have {MAX_TOXICITIES} toxicities at most.", "toxicities")
        require_names((toxicity.name for toxicity in self.toxicities), "toxicity", "toxicities")

    @property
    def level_counts(self) -> tuple[int, ...]:
        return tuple(len(toxicity.levels) for toxicity in self.toxicities)

    @property
    def without_and_with_dlt(self) -> tuple[Levels, Levels]:
        return (0,) * len(self.toxicities), self.level_counts

    @property
    def has_dlts(self) -> bool:
        return any(toxicity.dlt_from for toxicity in self.toxicities)

    @property
    def dlts_in_words(self) -> str:
        dlts = (toxicity.describe(toxicity.first_dlt) for toxicity in self.toxicities if toxicity.dlt_from)
        return f"A DLT is {join_words(dlts, 'or', most=MAX_TOXICITIES)}, or worse."

    def weights(self) -> Weights:
        for toxicity in self.toxicities:
            require(toxicity.weights is not None, f"{toxicity.name} has no weights yet.", "outcome.toxicities")
        return tuple(toxicity.weights or () for toxicity in self.toxicities)

    def check_value(self, value: Levels, evaluated: bool = True) -> None:
        counts = self.level_counts
        fits = len(value) == len(counts) and all(0 <= a <= b for a, b in zip(value, counts, strict=True))
        require(fits, "An outcome does not fit the study's toxicities.")

    def findings(self, levels: Levels) -> list[str]:
        return [t.describe(level) for t, level in zip(self.toxicities, levels, strict=True) if level]

    def describe(self, value: Levels) -> str:
        return " + ".join(self.findings(value)) or "No toxicity"

    def array(self, values: Sequence[Levels]) -> NDArray[np.int64]:
        return np.array(values, dtype=np.int64).reshape(len(values), len(self.toxicities))

    def dlts(self, observed: NDArray[Any]) -> Bools:
        return np.asarray((observed >= [toxicity.first_dlt for toxicity in self.toxicities]).any(axis=-1))


OUTCOMES = (Graded, Binary, Continuous)


def burden(weights: Weights, levels: Levels) -> float:
    """A patient's total toxicity burden: the sum of the weights of what they had."""
    return sum((own[level - 1] for own, level in zip(weights, levels, strict=True) if level), 0.0)
