"""The doses on trial, and the scale on which the model sees them."""

import math
from itertools import pairwise
from typing import Literal

import numpy as np

from dosefind_gui.design.limits import MAX_DOSES
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.records import Record, require, require_finite
from dosefind_gui.support.wording import format_number, join_words, normalize_name, parse_number

NO_DOSE = -1  # in place of a dose's index


class Doses(Record, frozen=True):
    """The amounts that can be given, rising. Elsewhere a dose is often an index into `values`."""

    values: tuple[float, ...]
    unit: str = ""
    start: float | None = None
    scale: Literal["log", "linear"] | None = None
    reference: float | None = None
    x: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        require(bool(self.values), "At least one dose is needed.", "values")
        require(len(self.values) <= MAX_DOSES, f"A design can have {MAX_DOSES} doses at most.", "values")
        _require_rising(self.values, "Doses", "values")
        if self.x is not None:
            require(self.scale is None and self.reference is None, "Give x or a scale, not both.", "x")
            require(len(self.x) == len(self.values), f"{len(self.values)} doses need as many x values.", "x")
            _require_rising(self.x, "The x values", "x")
        elif self.scale == "linear":
            require(self.values[0] >= 0 and self.values[-1] > 0, "Doses cannot be negative, or all 0.", "values")
        else:
            require(self.values[0] > 0, "Doses must be above 0 on the log scale.", "values")
        if self.reference is not None:
            require_finite([self.reference], "reference")
            require(self.reference > 0, "The reference dose must be above 0.", "reference")
        if self.start is not None:
            self.index(self.start, key="start")

    @property
    def start_index(self) -> int:
        """The index of the first cohort's dose."""
        return 0 if self.start is None else self.index(self.start)

    @property
    def reference_dose(self) -> float:
        """The amount that the others are divided by on the model's scale."""
        return self.reference or self.values[-1]

    @property
    def model_x(self) -> Floats:
        """Each dose on the model's scale."""
        if self.x is not None:
            return np.array(self.x, dtype=float)
        ratio = np.array(self.values, dtype=float) / self.reference_dose
        # Rounded, so that a change of unit leaves not even a last bit different.
        return np.round(ratio if self.scale == "linear" else np.log(ratio), 10)

    @property
    def scale_in_words(self) -> str:
        """A sentence on how x follows from the dose."""
        if self.x:
            return f"The model uses x = {', '.join(map(format_number, self.x))}.".replace("-", "−")
        ratio = f"dose / {self.label(self.reference_dose)}"
        return f"The model uses x = {ratio if self.scale == 'linear' else f'ln({ratio})'}."

    def index(self, amount: float, key: str = "") -> int:
        """Return the index of an amount, or raise InputError if it is no dose of the study."""
        for index, value in enumerate(self.values):
            if math.isclose(value, amount, rel_tol=1e-9):
                return index
        choices = join_words(map(format_number, self.values), "or", most=MAX_DOSES)
        raise InputError(f"{format_number(amount)} is not one of the study's doses. Use {choices}.", key=key)

    def parse(self, text: str) -> float:
        """Return the dose that the text names, with or without the study's unit."""
        amount = normalize_name(text).removesuffix(normalize_name(self.unit))
        require(bool(amount.strip()), "A dose is needed here.")
        return self.values[self.index(parse_number(amount))]

    def label(self, amount: float) -> str:
        """Return an amount with its unit."""
        return f"{format_number(amount)} {self.unit}" if self.unit else f"dose {format_number(amount)}"

    def amount_at(self, x: float) -> float:
        """Return the amount at a point of the model's scale, between the lowest dose and the highest."""
        if self.x is None and self.scale != "linear":
            return float(np.exp(np.interp(x, self.model_x, np.log(self.values))))
        return float(np.interp(x, self.model_x, self.values))

    def amount_within(self, x: float) -> float | None:
        """Return the same, or None if the point lies outside the doses."""
        return self.amount_at(x) if self.model_x[0] <= x <= self.model_x[-1] else None

    def amount_of(self, index: int) -> float | None:
        """Return the dose with this index, or None for NO_DOSE."""
        return None if index == NO_DOSE else self.values[index]


def _require_rising(values: tuple[float, ...], what: str, key: str) -> None:
    require_finite(values, key)
    for lower, higher in pairwise(values):
        rises = lower < higher and not math.isclose(lower, higher, rel_tol=1e-8)
        require(rises, f"{what} must rise, but {format_number(higher)} follows {format_number(lower)}.", key)


def usual_scale(values: tuple[float, ...]) -> Literal["linear"] | None:
    """Return "linear" if the doses are more evenly spaced as they are than as logarithms, which are the default."""
    if len(values) < 2:
        return None
    if values[0] <= 0:
        return "linear"
    steps = np.diff(values)
    log_steps = np.diff(np.log(values))
    return "linear" if steps.std() / steps.mean() < log_steps.std() / log_steps.mean() - 1e-9 else None
