"""The i3+3 design against its rule in exact fractions."""

from fractions import Fraction

import numpy as np
import pytest

from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.conduct.sentences import explanation
from dosefind_gui.methods.rule_based.i3_plus_3 import I3Plus3
from tests.builders import binary_design, by_level


def exact_move(low, high, dlts, treated):
    if Fraction(dlts, treated) < low:
        return 1
    return 0 if Fraction(dlts, treated) <= high or Fraction(dlts - 1, treated) < low else -1


@pytest.mark.parametrize("target", ["0.1", "0.2", "0.25", "0.3", "0.35"])
def test_moves_are_those_of_exact_arithmetic(target):
    low, high = Fraction(target) - Fraction("0.05"), Fraction(target) + Fraction("0.05")
    pairs = [(dlts, treated) for treated in range(1, 41) for dlts in range(treated + 1)]
    expected = [exact_move(low, high, *pair) for pair in pairs]
    assert I3Plus3(target=float(target)).moves(*np.transpose(pairs)).tolist() == expected


def test_one_dlt_in_three_stays_and_says_why():
    design = binary_design(I3Plus3(target=0.2))
    result = recommend(design, by_level(design, "1NNN 2NTN"))
    assert result.next_dose == 20
    assert "one DLT fewer would be below it" in " ".join(explanation(result))
