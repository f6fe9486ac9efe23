"""The i3+3 design (Liu, Wang and Ji 2020)."""

import numpy as np

from dosefind_gui.methods.contract import Description, Design, Template
from dosefind_gui.methods.dlt_method import DLT_OUTCOMES
from dosefind_gui.methods.rule_based.base import RULE_CONDUCT
from dosefind_gui.methods.rule_based.target_interval import TOLERANCE, TargetIntervalMethod, interval_in_words
from dosefind_gui.numerics.arrays import Ints

_LIU_WANG_JI = (
    "Liu M, Wang SJ, Ji Y (2020). The i3+3 design for phase I clinical trials. "
    "Journal of Biopharmaceutical Statistics 30, 294–304."
)


class I3Plus3(TargetIntervalMethod, frozen=True, kw_only=True, tag="i3+3"):
    """It holds the observed rate against the target interval, and lets no single DLT turn up into down."""

    @classmethod
    def templates(cls) -> tuple[Template, ...]:
        when = "An interval design that needs only arithmetic. It performs much as BOIN does."
        return (Template(cls(target=0.25), DLT_OUTCOMES, when, RULE_CONDUCT, is_comparator=True),)

    @property
    def title(self) -> str:
        return "i3+3"

    def moves(self, dlts: Ints, treated: Ints) -> Ints:
        low, high = self.target_interval
        fewest = low * treated - TOLERANCE  # DLTs that are within the interval
        goes_up = dlts < fewest
        goes_down = (dlts > high * treated + TOLERANCE) & (dlts - 1 >= fewest)
        return goes_up.astype(np.int64) - goes_down

    def why_move(self, dlts: int, treated: int) -> str:
        interval = f"the target interval, {interval_in_words(*self.target_interval)}"
        move = self.moves(np.array([dlts]), np.array([treated]))[0]
        if move:
            return f"That is {'below' if move > 0 else 'above'} {interval}"
        if dlts > self.target_interval[1] * treated + TOLERANCE:
            return f"That is above {interval}, but one DLT fewer would be below it"
        return f"That is within {interval}"

    def describe(self, design: Design) -> Description:
        rule = (
            "It escalates if the rate is below that interval, and stays if it is within. Above it, it de-escalates, "
            "but stays if the rate with one DLT fewer would be below the interval."
        )
        return Description(
            lead="Doses are chosen by the i3+3 design (Liu, Wang and Ji 2020).",
            introduction="It compares the DLT rate seen at the current dose with a target interval.",
            references=[_LIU_WANG_JI],
            details=[
                f"The target interval is {interval_in_words(*self.target_interval)}, with both ends.",
                rule,
                *self.common_details(design),
            ],
        )
