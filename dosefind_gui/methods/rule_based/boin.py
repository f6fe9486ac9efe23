"""The Bayesian optimal interval design (Liu and Yuan 2015)."""

import math

import numpy as np

from dosefind_gui.methods import papers
from dosefind_gui.methods.contract import Description, Design, Template
from dosefind_gui.methods.dlt_method import DLT_OUTCOMES
from dosefind_gui.methods.rule_based.base import RULE_CONDUCT
from dosefind_gui.methods.rule_based.interval import IntervalMethod
from dosefind_gui.numerics.arrays import Ints
from dosefind_gui.support.records import require

_SAFE_SHARE = 0.6  # of the target: a true rate that should lead up
_TOXIC_SHARE = 1.4  # and one that should lead down


class Boin(IntervalMethod, frozen=True, kw_only=True, tag="boin"):
    """It holds the observed rate at the current dose against two boundaries."""

    def __post_init__(self) -> None:
        super().__post_init__()
        require(_TOXIC_SHARE * self.target < 1, "BOIN needs a target under 71%.", "target")

    @classmethod
    def templates(cls) -> tuple[Template, ...]:
        when = "As simple to run as the 3+3, from one table, and about as accurate as the CRM."
        return (Template(cls(target=0.25), DLT_OUTCOMES, when, RULE_CONDUCT, is_comparator=True),)

    @property
    def title(self) -> str:
        return "BOIN"

    @property
    def boundaries(self) -> tuple[float, float]:
        """The observed rates up to which it escalates, and from which it de-escalates."""
        escalation = _evenly_likely(_SAFE_SHARE * self.target, self.target)
        de_escalation = _evenly_likely(self.target, _TOXIC_SHARE * self.target)
        return escalation, de_escalation

    def moves(self, dlts: Ints, treated: Ints) -> Ints:
        low, high = self.boundaries
        goes_up = dlts <= low * treated
        goes_down = dlts >= high * treated
        return goes_up.astype(np.int64) - goes_down

    def why_move(self, dlts: int, treated: int) -> str:
        low, high = self.boundaries
        if dlts <= low * treated:
            return f"That is at most {low:.1%}"
        if dlts >= high * treated:
            return f"That is at least {high:.1%}"
        return f"That is between {low:.1%} and {high:.1%}"

    def describe(self, design: Design) -> Description:
        low, high = self.boundaries
        rule = (
            f"It escalates if the rate seen at the current dose is at most {low:.1%}, and de-escalates from {high:.1%}."
        )
        return Description(
            lead="Doses are chosen by the Bayesian optimal interval design, BOIN (Liu and Yuan 2015).",
            introduction="It compares the DLT rate seen at the current dose with two fixed boundaries.",
            references=[papers.LIU_YUAN],
            details=[rule, *self.common_details(design)],
        )


def _evenly_likely(low: float, high: float) -> float:
    """Return the observed rate that supports these two true rates equally."""
    return math.log((1 - low) / (1 - high)) / math.log(high * (1 - low) / (low * (1 - high)))
