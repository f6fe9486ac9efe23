"""What the ordinal and the continuous overall MTD share."""

from typing import ClassVar, Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.doses import Doses
from dosefind_gui.methods.contract import Method
from dosefind_gui.methods.questions import Question, choice
from dosefind_gui.methods.selection import Selection
from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.support.wording import rounded

_SELECTIONS = {"The dose nearest the overall MTD": "nearest", "The highest dose not above it": "below"}


class OverallMtd(Method, frozen=True, kw_only=True):
    manual_page: ClassVar[str] = "overall-mtd.md"

    selection: Selection = "nearest"

    def boundaries(self, doses: Doses) -> Floats:
        """The values of the MTD, on x, at which the choice passes from each dose to the next."""
        x = doses.model_x
        return (x[:-1] + x[1:]) / 2 if self.selection == "nearest" else x[1:]

    def dose_for(self, doses: Doses, mtd_x: Floats) -> Ints:
        return self.boundaries(doses).searchsorted(mtd_x, "left" if self.selection == "nearest" else "right")

    def selection_question(self) -> Question[Self]:
        return choice("Choose", _SELECTIONS, self.selection, lambda new: replace(self, selection=new))

    def verdict(self, doses: Doses, mtd_x: float, binding: str) -> str:
        if mtd_x < doses.model_x[0]:
            return f"It is the lowest dose, and even it is estimated to break the tolerance for {binding}."
        if mtd_x > doses.model_x[-1]:
            return "It is the highest dose, and it is estimated to be within every tolerance."
        relation = "the dose nearest" if self.selection == "nearest" else "the highest dose not above"
        above = doses.model_x[self.dose_for(doses, np.array(mtd_x))] > mtd_x
        warning = " It lies above that MTD." if above else ""
        return f"It is {relation} the overall MTD, {place(doses, mtd_x)}, which is set by {binding}.{warning}"

    @property
    def sought(self) -> str:
        """How a sentence on the aim starts."""
        return (
            "It seeks the highest dose"
            if self.selection == "below"
            else "It takes the dose nearest to the highest amount"
        )


def place(doses: Doses, x: float) -> str:
    """A point of the model's scale, as a dose."""
    if not doses.model_x[0] <= x <= doses.model_x[-1]:
        return "below the lowest dose" if x < doses.model_x[0] else "above the highest dose"
    return doses.label(rounded(doses.amount_at(x)))
