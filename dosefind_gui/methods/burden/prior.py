"""The prior of total toxicity burden."""

from dosefind_gui.support.records import Record, require, require_finite

_MAX_COEFFICIENT = 1e6


class BurdenPrior(Record, frozen=True):
    """Independent normals, a value per toxicity. A slope's are those before it is truncated at 0."""

    intercept_mean: tuple[float, ...]
    intercept_sd: tuple[float, ...]
    slope_mean: tuple[float, ...]
    slope_sd: tuple[float, ...]

    def __post_init__(self) -> None:
        for key, values in zip(self.__struct_fields__, self.rows, strict=True):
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
