"""The Keyboard design (Yan, Mandrekar and Yuan 2017), which is also mTPI-2 (Guo et al. 2017)."""

import numpy as np

from dosefind_gui.methods.contract import Description, Design, Template
from dosefind_gui.methods.dlt_method import DLT_OUTCOMES
from dosefind_gui.methods.rule_based.base import RULE_CONDUCT
from dosefind_gui.methods.rule_based.target_interval import TOLERANCE, TargetIntervalMethod, interval_in_words
from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.numerics.rows import highest_flagged

_YAN_ET_AL = (
    "Yan F, Mandrekar SJ, Yuan Y (2017). Keyboard: a novel Bayesian toxicity probability interval design for phase I "
    "clinical trials. Clinical Cancer Research 23, 3994–4003."
)
_GUO_ET_AL = (
    "Guo W, Wang SJ, Yang S, Lynn H, Ji Y (2017). A Bayesian interval dose-finding design addressing Ockham's razor: "
    "mTPI-2. Contemporary Clinical Trials 58, 23–33."
)
_PLACES = {1: "below the target interval", 0: "the target interval", -1: "above the target interval"}


class Keyboard(TargetIntervalMethod, frozen=True, kw_only=True, tag="keyboard"):
    """It tiles the DLT rates with intervals, called keys, and moves by where the strongest key lies."""

    @classmethod
    def templates(cls) -> tuple[Template, ...]:
        when = "Also called mTPI-2. It runs from one table, as BOIN does, and aims at an interval around the target."
        return (Template(cls(target=0.25), DLT_OUTCOMES, when, RULE_CONDUCT, is_comparator=True),)

    @property
    def title(self) -> str:
        return "Keyboard"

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
        rates = interval_in_words(edges[strongest], edges[strongest + 1])
        place = _PLACES[np.sign(target_key - strongest)]
        return f"For its width, the likeliest interval of DLT rates is {rates}, which is {place}"

    def describe(self, design: Design) -> Description:
        tiling = (
            f"The target interval is {interval_in_words(*self.target_interval)}. Intervals of the same width extend "
            "from it to 0% and 100%, where the last ones are cut short."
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
        downward = np.arange(low, TOLERANCE, -width)
        upward = np.arange(high, 1 - TOLERANCE, width)
        edges = np.concatenate([[0], downward[::-1], upward, [1]])
        return edges, len(downward)


def _strongest_keys(edges: Floats, dlts: Ints, treated: Ints) -> Ints:
    """Return, for each pair of counts, the key with the most probability per unit of width. The higher wins a tie."""
    from scipy import special  # late, so that it does not delay the window

    without_dlt = treated - dlts
    below_edge = special.betainc(1 + dlts[:, None], 1 + without_dlt[:, None], edges)
    strengths = np.diff(below_edge, axis=1) / np.diff(edges)
    is_strongest = strengths >= strengths.max(axis=1, keepdims=True) - TOLERANCE
    return highest_flagged(is_strongest)
