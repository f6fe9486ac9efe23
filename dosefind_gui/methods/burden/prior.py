"""The prior of total toxicity burden."""

from collections.abc import Iterable
from typing import Literal

from dosefind_gui.design.doses import Doses
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.support.records import Record, require, require_finite

PriorRecipe = Literal["paper", "centred"]
_MAX_COEFFICIENT = 1e6


class BurdenPrior(Record, frozen=True):
    """Independent normals, a value per toxicity. A slope's are those before it is truncated at 0."""

    intercept_mean: tuple[float, ...]
    intercept_sd: tuple[float, ...]
    slope_mean: tuple[float, ...]
    slope_sd: tuple[float, ...]
    centre: float | None = None  # the x at which the intercepts are stated, if that is not 0

    def __post_init__(self) -> None:
        require_finite([self.centre or 0], "centre")
        require(abs(self.centre or 0) <= _MAX_COEFFICIENT, "It must lie within a million of 0.", "centre")
        for key, values in zip(self.__struct_fields__, self.rows, strict=False):
            require_finite(values, key)
            require(len(values) == len(self.intercept_mean), "Each list needs a value per toxicity.", key)
            usable = all(abs(value) <= _MAX_COEFFICIENT for value in values)
            require(usable, "A prior's values must lie within a million of 0.", key)
            if key.endswith("_sd"):
                wide = all(value >= 1 / _MAX_COEFFICIENT for value in values)
                require(wide, "A standard deviation must be above 0 (0.000001 at least).", key)

    @property
    def rows(self) -> tuple[tuple[float, ...], ...]:
        """The four lists, in the order of the fields."""
        return self.intercept_mean, self.intercept_sd, self.slope_mean, self.slope_sd

    def with_rows(self, rows: Iterable[Iterable[float]]) -> "BurdenPrior":
        """Return a prior with other lists, stated at the same x."""
        intercept_mean, intercept_sd, slope_mean, slope_sd = map(tuple, rows)
        return BurdenPrior(intercept_mean, intercept_sd, slope_mean, slope_sd, self.centre)

    def x_of(self, doses: Doses) -> Floats:
        """Return each dose on the model's scale, measured from where the intercepts are stated."""
        return doses.model_x - (self.centre or 0)
