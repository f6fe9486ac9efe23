"""The Keyboard design against exact fractions, and against the R package Keyboard 0.1.3."""

from fractions import Fraction
from itertools import pairwise
from math import comb

import numpy as np
import pytest

from dosefind_gui import api
from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.conduct.sentences import explanation
from dosefind_gui.design.outcomes import Binary
from dosefind_gui.methods.rule_based.keyboard import Keyboard
from dosefind_gui.support.errors import InputError
from tests.builders import binary_design, by_level


def exact_move(low, high, dlts, treated):
    """Return the move with no rounding. A beta distribution with whole parameters is a binomial tail."""

    def probability_below(rate):
        size = treated + 1
        return sum(comb(size, k) * rate**k * (1 - rate) ** (size - k) for k in range(dlts + 1, size + 1))

    def strength_and_start(key):
        start, end = key
        probability = probability_below(end) - probability_below(start)
        return probability / (end - start), start

    steps = [low + number * (high - low) for number in range(-100, 101)]
    edges = [Fraction(0), *(edge for edge in steps if 0 < edge < 1), Fraction(1)]
    start, _ = max(pairwise(edges), key=strength_and_start)
    return (start < low) - (start > low)


@pytest.mark.parametrize(
    ("low", "high"),
    [("0.2", "0.3"), ("0.25", "0.35"), ("0.03", "0.13"), ("0.16", "0.33"), ("0.4", "0.5"), ("0.5", "0.6")],
)
def test_moves_are_those_of_exact_arithmetic(low, high):
    """The last two intervals tie with a neighbour when half of the patients have a DLT."""
    method = Keyboard(target=float(low) + 0.05, interval=(float(low), float(high)))
    pairs = [(dlts, treated) for treated in range(1, 19) for dlts in range(treated + 1)]
    expected = [exact_move(Fraction(low), Fraction(high), *pair) for pair in pairs]
    assert method.moves(*np.transpose(pairs)).tolist() == expected


def test_moves_keep_the_shape_of_the_counts():
    dlts = np.array([[0, 1], [900, 0]])
    treated = np.array([[3, 4], [1000, 1000]])
    assert Keyboard(target=0.25).moves(dlts, treated).tolist() == [[1, 0], [-1, 1]]


@pytest.mark.parametrize(
    ("target", "history", "next_dose", "best_dose"),
    [
        (0.25, "1NNN 2NNN 3NNN 4TTN", 3, 3),
        (0.2, "1NNNN 2NNN 3NTTT 2TNT", 1, 2),
        (0.2, "1TTN", None, None),
        (0.25, "1TNN 1NNN 2NNN 3NNTN 3NNN", 4, 3),
        (0.25, "1NNN 2NNNN 3NTN 2NTNN 3TTT", 2, 2),
    ],
)
def test_doses_are_those_of_the_r_package(target, history, next_dose, best_dose):
    design = binary_design(Keyboard(target=target), doses=(1, 2, 3, 4), max_patients=100)
    result = recommend(design, by_level(design, history))
    assert (result.next_dose, result.best_dose) == (next_dose, best_dose)


def test_a_design_file_can_give_the_interval():
    design = {"format": 1, "doses": {"values": [1, 2, 3]}, "outcome": {"kind": "binary"}}
    default = {"kind": "keyboard", "target": 0.25}
    wide = default | {"interval": [0.2, 0.4]}
    assert api.recommend(design | {"method": default}, "1NNN 2NTN").next_dose == 1
    assert api.recommend(design | {"method": wide}, "1NNN 2NTN").next_dose == 2


@pytest.mark.parametrize(
    ("target", "interval", "cause"),
    [
        (0.05, None, "above 5%"),
        (0.25, (0.3, 0.2), "two rising rates"),
        (0.25, (0.249, 0.251), "at least 1% wide"),
        (0.25, (0.3, 0.4), "must contain the target"),
    ],
)
def test_an_unusable_interval_is_refused(target, interval, cause):
    with pytest.raises(InputError, match=cause):
        Keyboard(target=target, interval=interval)


def test_the_reason_names_the_strongest_interval():
    design = binary_design(Keyboard(target=0.25))
    result = recommend(design, by_level(design, "1NNN 2NTT"))
    assert explanation(result)[0].endswith(
        "is 60% to 70%, which is above the target interval, so the design de-escalates."
    )


def test_a_typed_interval_moves_with_the_target():
    _, interval = Keyboard(target=0.25).target_questions(Binary())
    target, _ = interval.answer("± 3%").target_questions(Binary())
    assert target.answer("35%").interval == (0.32, 0.38)


def test_the_default_interval_follows_the_target():
    target, _ = Keyboard(target=0.25).target_questions(Binary())
    assert target.answer("30%").target_interval == (0.25, 0.35)
