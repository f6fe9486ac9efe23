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
    """`name` is as it stands inside a sentence. `typical` sets the decimals, and is None for a probability."""

    name: str
    short_name: str
    typical: float | None = None
    unit: str = ""
    lowest: float = 0.0

    @property
    def highest(self) -> float:
        return 1.0 if self.typical is None else math.inf

    def show(self, estimate: float) -> str:
        return percent(estimate) if self.typical is None else f"{fixed(estimate, self.typical)} {self.unit}".strip()

    def typed(self, value: float) -> str:
        return format_percent(value) if self.typical is None else format_number(value)

    def parse(self, text: str) -> float:
        return parse_probability(text) if self.typical is None else parse_number(text.removesuffix(self.unit))

    def axis(self, name: str = "") -> Axis:
        label = capitalised(name or self.name) + (f" ({self.unit})" if self.unit else "")
        if self.typical is None:
            return Axis(label, PROBABILITY_TICKS, (0, 1))
        return Axis(label, from_zero=self.lowest == 0)
