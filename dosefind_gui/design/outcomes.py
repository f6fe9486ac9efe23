"""What is observed in each patient: a DLT or none, a measurement, or a level of each of several toxicities."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from dosefind_gui.design.limits import MAX_TOXICITIES
from dosefind_gui.design.toxicity import Toxicity
from dosefind_gui.numerics.arrays import Bools, Floats, Ints
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.records import MAX_NAME_LENGTH, AbstractRecord, require, require_names
from dosefind_gui.support.wording import format_number, join_words

Levels = tuple[int, ...]  # one patient's level of each toxicity: 0 is the base level, 1 the mildest above it
Weights = tuple[tuple[float, ...], ...]  # for each toxicity, the weight of each level above the base


class Outcome(AbstractRecord, frozen=True, tag_field="kind"):
    """A kind of outcome. A patient's value of it is in the field of `Patient` that `field` names."""

    field: ClassVar[str]
    has_levels: ClassVar[bool] = False  # a value is a level of each toxicity
    is_yes_or_no: ClassVar[bool] = False  # a value is a DLT or none, and nothing more is known
    is_measurement: ClassVar[bool] = False  # a value is a number

    @abstractmethod
    def describe(self, value: Any) -> str:
        """Return one patient's value in words."""

    @abstractmethod
    def array(self, values: Sequence[Any]) -> NDArray[Any]:
        """Return the patients' values, with the patient as the first axis."""

    @abstractmethod
    def dlts(self, observed: NDArray[Any]) -> Bools:
        """Return who has had a DLT."""

    @abstractmethod
    def require_dlts(self, method: str) -> None:
        """Raise InputError, in the name of this method, unless the outcome says what a DLT is."""

    def check_complete(self) -> None:
        """Raise InputError if the outcome lacks something that every design needs."""

    def check_value(self, value: Any, evaluated: bool) -> None:
        """Raise InputError if a patient cannot have this value."""

    @property
    def graded_toxicities(self) -> tuple[Toxicity, ...]:
        """The toxicities that have levels. Only a graded outcome has any."""
        return ()

    @property
    def level_counts(self) -> tuple[int, ...]:
        """Each graded toxicity's number of levels above the base."""
        return tuple(len(toxicity.levels) for toxicity in self.graded_toxicities)

    @property
    def has_dlts(self) -> bool:
        """Whether it says what a DLT is."""
        return False

    @property
    def dlt_definition(self) -> list[str]:
        """A sentence on what a DLT is, where that follows from levels."""
        return []

    @property
    def without_and_with_dlt(self) -> tuple[Any, Any]:
        """A patient's value for each."""
        return False, True

    @property
    def shape(self) -> tuple[str, tuple[int, ...]]:
        """Its kind and its numbers of levels. Outcomes of one shape can hold each other's values."""
        return self.field, self.level_counts


class Binary(Outcome, frozen=True, tag="binary"):
    """A DLT, or none."""

    field: ClassVar[str] = "dlt"
    is_yes_or_no: ClassVar[bool] = True

    def describe(self, value: bool) -> str:
        return "DLT" if value else "No DLT"

    def array(self, values: Sequence[bool]) -> Bools:
        return np.array(values, dtype=bool)

    def dlts(self, observed: Bools) -> Bools:
        return observed

    def require_dlts(self, method: str) -> None:
        return

    @property
    def has_dlts(self) -> bool:
        return True


class Continuous(Outcome, frozen=True, tag="continuous"):
    """A measurement of which more is worse."""

    field: ClassVar[str] = "response"
    is_measurement: ClassVar[bool] = True
    name: str = "response"
    unit: str = ""

    def __post_init__(self) -> None:
        require_names([self.name], "measurement", "name")
        require(len(self.unit) <= MAX_NAME_LENGTH, f"A unit can have {MAX_NAME_LENGTH} characters.", "unit")

    def check_value(self, value: float | None, evaluated: bool) -> None:
        require(value is not None or not evaluated, "An evaluated patient needs a response.")

    def describe(self, value: float | None) -> str:
        return "" if value is None else f"{format_number(value)} {self.unit}".strip()

    def array(self, values: Sequence[float | None]) -> Floats:
        return np.array([value or 0.0 for value in values], dtype=float)

    def dlts(self, observed: NDArray[Any]) -> Bools:
        return np.zeros(observed.shape, dtype=bool)

    def require_dlts(self, method: str) -> None:
        raise InputError(f"{method} needs DLTs, and cannot use a measurement.", key="outcome.kind")


class Graded(Outcome, frozen=True, tag="graded"):
    """A level of each of some toxicities."""

    field: ClassVar[str] = "levels"
    has_levels: ClassVar[bool] = True
    toxicities: tuple[Toxicity, ...] = ()

    def __post_init__(self) -> None:
        cause = f"A design can have {MAX_TOXICITIES} toxicities at most."
        require(len(self.toxicities) <= MAX_TOXICITIES, cause, "toxicities")
        require_names((toxicity.name for toxicity in self.toxicities), "toxicity", "toxicities")

    @property
    def graded_toxicities(self) -> tuple[Toxicity, ...]:
        return self.toxicities

    @property
    def without_and_with_dlt(self) -> tuple[Levels, Levels]:
        return (0,) * len(self.toxicities), self.level_counts

    @property
    def has_dlts(self) -> bool:
        return any(toxicity.dlt_from for toxicity in self.toxicities)

    @property
    def dlt_definition(self) -> list[str]:
        mildest = [toxicity.describe(toxicity.first_dlt) for toxicity in self.toxicities if toxicity.dlt_from]
        return [f"A DLT is {join_words(mildest, 'or', most=MAX_TOXICITIES)}, or worse."] if mildest else []

    @property
    def has_weights(self) -> bool:
        """Whether every toxicity has its weights."""
        return all(toxicity.weights for toxicity in self.toxicities)

    def weights(self) -> Weights:
        """Return the weights, or raise InputError if any are missing."""
        for toxicity in self.toxicities:
            require(toxicity.weights is not None, f"{toxicity.name} has no weights yet.", "outcome.toxicities")
        return tuple(toxicity.weights or () for toxicity in self.toxicities)

    def check_complete(self) -> None:
        require(bool(self.toxicities), "At least one toxicity is needed.", "outcome.toxicities")

    def require_dlts(self, method: str) -> None:
        cause = f"{method} needs DLTs. Say from which level a toxicity counts as one (dlt_from)."
        require(self.has_dlts, cause, "outcome.toxicities")

    def check_value(self, value: Levels, evaluated: bool = True) -> None:
        counts = self.level_counts
        cause = "An outcome does not fit the study's toxicities."
        require(len(value) == len(counts), cause)
        require(all(0 <= level <= count for level, count in zip(value, counts, strict=True)), cause)

    def findings(self, levels: Levels) -> list[str]:
        """Return each toxicity that a patient has had, in words."""
        return [toxicity.describe(level) for toxicity, level in zip(self.toxicities, levels, strict=True) if level]

    def describe(self, value: Levels) -> str:
        return " + ".join(self.findings(value)) or "No toxicity"

    def array(self, values: Sequence[Levels]) -> Ints:
        return np.array(values, dtype=np.int64).reshape(len(values), len(self.toxicities))

    def dlts(self, observed: NDArray[Any]) -> Bools:
        first_dlts = [toxicity.first_dlt for toxicity in self.toxicities]
        return np.asarray((observed >= first_dlts).any(axis=-1))


OUTCOMES = (Graded, Binary, Continuous)


def burden(weights: Weights, levels: Levels) -> float:
    """Return a patient's total toxicity burden: the sum of the weights of what they had."""
    return sum((of_levels[level - 1] for of_levels, level in zip(weights, levels, strict=True) if level), 0.0)
