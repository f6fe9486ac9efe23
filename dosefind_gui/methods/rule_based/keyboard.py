"""The Keyboard design (Yan, Mandrekar and Yuan 2017), which is also mTPI-2 (Guo et al. 2017)."""

import dataclasses
import re
from typing import Self

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.methods.contract import Description, Design, Template
from dosefind_gui.methods.dlt_method import DLT_OUTCOMES
from dosefind_gui.methods.questions import Question
from dosefind_gui.methods.rule_based.base import RULE_CONDUCT
from dosefind_gui.methods.rule_based.interval import IntervalMethod
from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.numerics.rows import highest_flagged
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_percent, parse_interval, parse_probability

_YAN_ET_AL = (
    "Yan F, Mandrekar SJ, Yuan Y (2017). Keyboard: a novel Bayesian toxicity probability interval design for phase I "
    "clinical trials. Clinical Cancer Research 23, 3994–4003."
)
_GUO_ET_AL = (
    "Guo W, Wang SJ, Yang S, Lynn H, Ji Y (2017). A Bayesian interval dose-finding design addressing Ockham's razor: "
    "mTPI-2. Contemporary Clinical Trials 58, 23–33."
)
_DEFAULT_MARGIN = 0.05  # on each side of the target
_MIN_WIDTH = 0.01  # which bounds the number of keys
_TOLERANCE = 1e-9  # a smaller difference is rounding error
_PLACES = {1: "below the target interval", 0: "the target interval", -1: "above the target interval"}


class Keyboard(IntervalMethod, frozen=True, kw_only=True, tag="keyboard"):
    """It tiles the DLT rates with intervals, called keys, and moves by where the strongest key lies."""

    interval: tuple[float, float] | None = None  # without one, the target interval follows the target

    def __post_init__(self) -> None:
        super().__post_init__()
        low, high = self.target_interval
        if self.interval is None:
            cause = "With its default interval, Keyboard needs a target above 5% and under 95%."
            require(low > 0 and high < 1, cause, "target")
            return
        require(0 < low < high < 1, "The interval needs two rising rates between 0% and 100%.", "interval")
        require(high - low > _MIN_WIDTH - _TOLERANCE, "The interval must be at least 1% wide.", "interval")
        cause = f"The interval, {_in_words(low, high)}, must contain the target, {format_percent(self.target)}."
        require(low <= self.target <= high, cause, "interval")

    @classmethod
    def templates(cls) -> tuple[Template, ...]:
        when = "Also called mTPI-2. It runs from one table, as BOIN does, and aims at an interval around the target."
        return (Template(cls(target=0.25), DLT_OUTCOMES, when, RULE_CONDUCT, is_comparator=True),)

    @property
    def title(self) -> str:
        return "Keyboard"

    @property
    def target_interval(self) -> tuple[float, float]:
        """The interval that was given, or else the default one around the target."""
        if self.interval is not None:
            return self.interval
        low = round(self.target - _DEFAULT_MARGIN, 12)
        high = round(self.target + _DEFAULT_MARGIN, 12)
        return low, high

    def moves(self, dlts: Ints, treated: Ints) -> Ints:
        # A large batch has few different pairs of counts, so each pair is coded as one number and worked out once.
        base = int(treated.max(initial=0)) + 1
        codes, which = np.unique(treated * base + dlts, return_inverse=True)
        distinct_treated, distinct_dlts = np.divmod(codes, base)
        edges, target_key = self._keys()
        strongest = _strongest_keys(edges, distinct_dlts, distinct_treated)
        distinct_moves: Ints = np.sign(target_key - strongest)
        return distinct_moves[which].reshape(treated.shape)

    def why_move(self, dlts: int, treated: int) -> str:
        edges, target_key = self._keys()
        (strongest,) = _strongest_keys(edges, np.array([dlts]), np.array([treated]))
        rates = _in_words(edges[strongest], edges[strongest + 1])
        place = _PLACES[np.sign(target_key - strongest)]
        return f"For its width, the likeliest interval of DLT rates is {rates}, which is {place}"

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        question = Question(
            "Target interval",
            _in_words(*self.interval) if self.interval else "",
            self._with_interval,
            hint="Left blank, it follows the target, and reaches 5 percentage points to each side.",
            when_blank="the target ± 5%",
        )
        target, *others = super().target_questions(outcome)
        return [dataclasses.replace(target, answer=self._with_target), *others, question]

    def describe(self, design: Design) -> Description:
        tiling = (
            f"The target interval is {_in_words(*self.target_interval)}. Intervals of the same width extend from it "
            "to 0% and 100%, where the last ones are cut short."
        )
        strength = (
            "Under a uniform prior on the DLT rate at the current dose, it takes the interval with the most "
            "posterior probability per unit of width, and the higher on a tie."
        )
        rule = (
            "It escalates if that interval is below the target interval, de-escalates if it is above, and else stays."
        )
        return Description(
            lead="Doses are chosen by the Keyboard design (Yan et al. 2017), also called mTPI-2 (Guo et al. 2017).",
            introduction="It finds the interval in which the DLT rate at the current dose most likely lies.",
            references=[_YAN_ET_AL, _GUO_ET_AL],
            details=[tiling, strength, rule, *self.common_details(design)],
        )

    def _keys(self) -> tuple[Floats, int]:
        """Return the edges of the keys from 0 to 1, and the index of the key that is the target interval."""
        low, high = self.target_interval
        width = high - low
        downward = np.arange(low, _TOLERANCE, -width)
        upward = np.arange(high, 1 - _TOLERANCE, width)
        edges = np.concatenate([[0], downward[::-1], upward, [1]])
        return edges, len(downward)

    def _with_interval(self, text: str) -> Self:
        """Return it with the interval that was typed, or with the default for a blank."""
        if margin := re.fullmatch(r"(?:the target)?\s*(?:±|\+/?-)(.+)", text.strip()):
            half = parse_probability(margin[1].strip())
            return replace(self, interval=(round(self.target - half, 12), round(self.target + half, 12)))
        return replace(self, interval=parse_interval(text) if text.strip() else None)

    def _with_target(self, text: str) -> Self:
        """Return it with another target, which takes a typed interval along."""
        target = parse_probability(text)
        if self.interval is None:
            return replace(self, target=target)
        low, high = (round(end + target - self.target, 12) for end in self.interval)
        return replace(self, target=target, interval=(low, high))


def _strongest_keys(edges: Floats, dlts: Ints, treated: Ints) -> Ints:
    """Return, for each pair of counts, the key with the most probability per unit of width. The higher wins a tie."""
    from scipy import special  # late, so that it does not delay the window

    without_dlt = treated - dlts
    below_edge = special.betainc(1 + dlts[:, None], 1 + without_dlt[:, None], edges)
    strengths = np.diff(below_edge, axis=1) / np.diff(edges)
    is_strongest = strengths >= strengths.max(axis=1, keepdims=True) - _TOLERANCE
    return highest_flagged(is_strongest)


def _in_words(low: float, high: float) -> str:
    """Return an interval of rates as it is typed."""
    return f"{format_percent(low)} to {format_percent(high)}"
