"""The quantity that a method estimates at each dose, and how its values are written."""

import math
from dataclasses import dataclass

from dosefind_gui.support.figure import PROBABILITY_TICKS, Axis
from dosefind_gui.support.wording import (
    capitalised,
    fixed,
    format_number,
    format_percent,
    parse_number,
    parse_probability,
    percent,
)


@dataclass(frozen=True)
class Scale:
    """A probability, a burden or a measurement."""

    name: str  # as it stands inside a sentence
    short_name: str
    typical: float | None = None  # a usual size, which sets the decimals; None for a probability
    unit: str = ""
    lowest: float = 0.0
    mean_name: str = ""  # of the patients' own mean on this scale, where that is not `name`

    @property
    def is_probability(self) -> bool:
        """Whether its values are written as percentages."""
        return self.typical is None

    @property
    def highest(self) -> float:
        """The largest possible value."""
        return 1.0 if self.is_probability else math.inf

    def show(self, estimate: float) -> str:
        """Return an estimate, rounded and with its unit."""
        return f"{self.show_number(estimate)} {self.unit}".strip()

    def show_number(self, estimate: float) -> str:
        """Return an estimate, rounded and without its unit."""
        return percent(estimate) if self.typical is None else fixed(estimate, self.typical)

    def typed(self, value: float) -> str:
        """Return a setting in full, as it is typed."""
        return format_percent(value) if self.is_probability else format_number(value)

    def parse(self, text: str) -> float:
        """Return the value that was typed."""
        return parse_probability(text) if self.is_probability else parse_number(text.removesuffix(self.unit))

    def axis(self, name: str = "") -> Axis:
        """Return an axis for the quantity, or for another one that is measured alike."""
        label = capitalised(name or self.name)
        if self.unit:
            label += f" ({self.unit})"
        if self.is_probability:
            return Axis(label, PROBABILITY_TICKS, (0, 1))
        return Axis(label, from_zero=self.lowest == 0)
