"""Rule-based designs against exact answers, which are worked out here from the rules as they are usually stated."""

from collections import Counter

import numpy as np
import pytest
from msgspec.structs import replace
from scipy.optimize import isotonic_regression
from scipy.stats import binom

from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.design.outcomes import Graded
from dosefind_gui.methods.rule_based.a_plus_b import APlusB
from dosefind_gui.methods.rule_based.biased_coin import BiasedCoin
from dosefind_gui.methods.rule_based.boin import Boin
from dosefind_gui.methods.rule_based.counts import isotonic
from dosefind_gui.methods.rule_based.group_up_and_down import GroupUpAndDown
from dosefind_gui.methods.rule_based.three_plus_three import ThreePlusThree
from dosefind_gui.methods.rule_based.titration import Titration
from dosefind_gui.simulation.plan import Plan
from dosefind_gui.simulation.runner import simulate
from dosefind_gui.simulation.scenario import Scenario
from dosefind_gui.trial.patients import Patient
from tests.builders import RASH, binary_design, template_study

RATES, TRIALS = (0.05, 0.15, 0.3, 0.45), 40_000


def simulated(method, **conduct):
    design = binary_design(method, doses=(10, 20, 30, 40), escalation="one-above-last", **conduct)
    *_, results = simulate(Plan((design,), (Scenario("Truth", RATES),), TRIALS, seed=1))
    return results.scenarios[0].designs[0]


def assert_within_error(estimates, exact):
    for estimate, value in zip(estimates, exact, strict=True):
        assert estimate.mean == pytest.approx(value, abs=4 * estimate.error + 1e-4)


def staged_exactly(a, b, c, d, e, de_escalate, accelerated=False):
    """Every path of the trial: the chance of each MTD, with -1 for none, and the mean patients at each dose."""
    selected, treated, top = Counter(), np.zeros(len(RATES)), len(RATES) - 1

    def treat(seen, chance, dose, up_to):
        patients, dlts = seen.get(dose, (0, 0))
        treated[dose] += chance * (more := up_to - patients)
        for new in range(more + 1):
            yield seen | {dose: (up_to, dlts + new)}, chance * binom.pmf(new, more, RATES[dose]), dlts + new

    def alone(seen, chance, dose):
        for after, own, dlts in treat(seen, chance, dose, 1):
            (climb if dlts or dose == top else alone)(after, own, dose + (not dlts and dose < top))

    def climb(seen, chance, dose):
        for after, own, dlts in treat(seen, chance, dose, a):
            stages = [(after, own, dlts < c)] if not c <= dlts <= d else (
                (*both, total <= e) for *both, total in treat(after, own, dose, a + b)
            )  # fmt: skip
            for last, weight, passed in stages:
                (climb if passed and dose < top else settle)(last, weight, min(dose + (1 if passed else -1), top))

    def settle(seen, chance, dose):
        if dose < 0 or not de_escalate:
            selected[dose] += chance
            return
        for after, own, dlts in treat(seen, chance, dose, a + b):
            if dlts <= e:
                selected[dose] += own
            else:
                settle(after, own, dose - 1)

    (alone if accelerated else climb)({}, 1.0, 0)
    return [selected[dose] for dose in (*range(len(RATES)), -1)], treated


@pytest.mark.parametrize("de_escalate", [False, True])
@pytest.mark.parametrize("numbers", [(3, 3, 1, 1, 1), (2, 2, 1, 1, 1), (4, 4, 1, 2, 2), (3, 3, 2, 2, 3)])
def test_a_plus_b_against_enumeration(numbers, de_escalate):
    a, b, c, d, e = numbers
    method = APlusB(a=a, b=b, escalate_up_to=c - 1, expand_up_to=d, accept_up_to=e, de_escalate=de_escalate)
    found, (selected, treated) = simulated(method, cohort_size=a), staged_exactly(*numbers, de_escalate)
    assert_within_error([*found.per_dose["selected"], found.overall["no_dose"]], selected)
    assert_within_error(found.per_dose["treated"], treated)


@pytest.mark.parametrize(
    ("method", "size", "numbers", "accelerated"),
    [(Titration(), 1, (3, 3), True), (APlusB(a=2, b=4), 2, (2, 4), False), (ThreePlusThree(), 1, (3, 3), False)],
)
def test_enrolling_a_stage_in_parts_selects_as_enumeration_does(method, size, numbers, accelerated):
    found, (selected, treated) = (
        simulated(method, cohort_size=size),
        staged_exactly(*numbers, 1, 1, 1, True, accelerated),
    )
    assert_within_error([*found.per_dose["selected"], found.overall["no_dose"]], selected)
    assert found.overall["patients"].mean < treated.sum()  # a dose that has failed gets nobody more


def test_two_moderate_toxicities_end_the_acceleration():
    design = replace(
        template_study("Accelerated titration").design(), outcome=Graded((replace(RASH, dlt_from="Grade 3"),))
    )
    doses = [
        recommend(design, [Patient(str(n), str(n), 10 * n, (level,)) for n, level in enumerate(levels, 1)]).next_dose
        for levels in ((1, 0), (1, 1))
    ]
    assert doses == [30, 20]


def visits(up, down, cohorts):
    """The mean number of cohorts at each dose, from the walk's transition matrix."""
    moves = np.diag(up[:-1], 1) + np.diag(down[1:], -1)
    moves += np.diag(1 - moves.sum(axis=1))
    return sum(np.linalg.matrix_power(moves, step)[0] for step in range(cohorts))


@pytest.mark.parametrize(("target", "up", "down"), [(0.25, 1 / 3, 1), (0.6, 1, 2 / 3)])
def test_the_biased_coin_against_its_markov_chain(target, up, down):
    found, rates = simulated(BiasedCoin(target=target), cohort_size=1, max_patients=20), np.array(RATES)
    assert_within_error(found.per_dose["treated"], visits(up * (1 - rates), down * rates, 20))


@pytest.mark.parametrize(("size", "low", "high", "balance"), [(3, 0, 2, 0.3473), (2, 0, 1, 0.2929), (4, 1, 3, 0.5)])
def test_group_up_and_down_against_its_markov_chain(size, low, high, balance):
    method = GroupUpAndDown(target=0.3, escalate_up_to=low, de_escalate_from=high)
    expected = size * visits(binom.cdf(low, size, RATES), binom.sf(high - 1, size, RATES), 8)
    assert_within_error(simulated(method, cohort_size=size, max_patients=8 * size).per_dose["treated"], expected)
    assert method.balance(size) == pytest.approx(balance, abs=1e-4)


def test_boins_boundaries_and_table_are_the_well_known_ones():
    """For a target of 30%."""
    design = binary_design(Boin(target=0.3), max_patients=18)
    rows = {row[0]: row[1:] for row in next(iter(design.method.tables(design).values()))}
    assert design.method.boundaries == pytest.approx((0.236, 0.358), abs=6e-4)
    assert rows["3"] == ["0", "1", "2", "3"] and rows["9"] == ["0 to 2", "3", "4", "5 to 9"]
    assert rows["18"] == ["0 to 4", "5 to 6", "7 to 8", "9 to 18"]


def test_isotonic_regression_against_scipy():
    rng = np.random.default_rng(1)
    rates, weights = rng.random((200, 6)), rng.integers(0, 4, (200, 6)).astype(float)
    for fitted, own, weight in zip(isotonic(rates, weights), rates, weights, strict=True):
        assert np.isnan(fitted[weight == 0]).all()
        assert fitted[weight > 0] == pytest.approx(isotonic_regression(own[weight > 0], weights=weight[weight > 0]).x)
