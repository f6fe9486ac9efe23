from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from dosefind_gui.design.outcomes import Graded
from dosefind_gui.elicitation.agreement import agreement_with_consensus, group_agreement
from dosefind_gui.elicitation.answers import CohortAnswer, HypotheticalCohort
from dosefind_gui.elicitation.consistency import check_consistency
from dosefind_gui.elicitation.coverage import check_coverage
from dosefind_gui.elicitation.prior import derive_prior
from dosefind_gui.elicitation.repair import repair_weights
from dosefind_gui.elicitation.suggestion import suggest_cohorts
from dosefind_gui.elicitation.target import order_cohorts
from dosefind_gui.support.errors import InputError
from tests import published
from tests.builders import PAIN, RASH, hypothetical, small_design

OUTCOME = Graded((RASH, PAIN))
WEIGHTS = OUTCOME.weights()
E, R, D = CohortAnswer

patients = st.tuples(st.integers(0, 2), st.integers(0, 1))
answered = st.tuples(st.lists(patients, min_size=1, max_size=4), st.sampled_from(CohortAnswer))
random_cohorts = st.lists(answered, min_size=1, max_size=6).map(
    lambda drawn: [HypotheticalCohort(str(n), tuple(own), decision) for n, (own, decision) in enumerate(drawn)]
)


def test_the_published_means_and_target(sarcoma):
    cohorts, weights = sarcoma.elicitation.cohorts, sarcoma.outcome.weights()
    assert [cohort.mean_burden(weights) for cohort in cohorts] == [mean for *_, mean in published.COHORTS]
    ordering = order_cohorts(cohorts, weights)
    assert (round(ordering.target, 2), ordering.conflicts) == (3.04, ())


def test_conflicts_name_the_milder_decision_first_and_still_give_a_target():
    ordering = order_cohorts(hypothetical(OUTCOME, ("R2", "r"), ("P3", "e"), ("R2, R2", "d")), WEIGHTS)
    assert {(c.milder.label, c.harsher.label) for c in ordering.conflicts} == {("2", "1"), ("2", "3"), ("1", "3")}
    assert ordering.target == 1
    assert "the same mean burden (1.00)" in ordering.conflicts[-1].sentence(1)


def test_burdens_that_differ_only_by_rounding_are_equal():
    cohorts = hypothetical(OUTCOME, ("R3", "e"), ("R2+P3", "r"))
    assert order_cohorts(cohorts, ((0.1, 0.3), (0.2,))).conflicts


def test_the_repair_is_as_small_as_a_search_finds():
    cohorts = hypothetical(OUTCOME, ("P3, P3, none", "e"), ("R2, R2, R2", "r"), ("R3, none", "d"))
    repaired = repair_weights(cohorts, WEIGHTS).weights

    def change(weights):
        return sum(abs(a - b) for new, old in zip(weights, WEIGHTS, strict=True) for a, b in zip(new, old, strict=True))

    grid = (((a / 50, 4.0), (b / 50,)) for a, b in product(range(40, 90), range(60, 110)))
    smallest = min(change(weights) for weights in grid if not order_cohorts(cohorts, weights).conflicts)
    assert change(repaired) == pytest.approx(smallest, abs=0.03)  # the margin is 0.02
    assert (repaired[0][1], repaired[1]) == (4, (2,))


def test_answers_that_no_weights_can_order_are_blamed():
    cohorts = hypothetical(OUTCOME, ("none", "e"), ("R3, P3", "e"), ("P3, P3, P3", "r"), ("R2, P3", "d"))
    repair = repair_weights(cohorts, WEIGHTS)
    assert (repair.weights, repair.irreconcilable) == (None, (("2", "4"),))


@given(random_cohorts)
def test_a_repair_orders_the_answers_or_blames_a_smallest_group(cohorts):
    repair = repair_weights(cohorts, WEIGHTS)
    if repair.weights:
        (mild, severe), (pain,) = repair.weights
        assert 0 < mild < severe and pain > 0
        assert not order_cohorts(cohorts, repair.weights).conflicts
        assert order_cohorts(cohorts, WEIGHTS).conflicts or repair.weights == WEIGHTS
    else:
        group = [cohort for cohort in cohorts if cohort.label in repair.irreconcilable[0]]
        assert repair_weights(group, WEIGHTS).weights is None
        assert all(repair_weights([c for c in group if c is not out], WEIGHTS).weights for out in group)


def test_the_derived_prior_matches_an_independent_sampler(sarcoma):
    derived = derive_prior(sarcoma.doses, sarcoma.outcome, sarcoma.elicitation.cohorts)
    for ours, theirs, within in zip(derived.rows, sarcoma.method.prior.rows, (0.06, 0.1, 0.06, 0.1), strict=True):
        assert ours == pytest.approx(theirs, abs=within)


@pytest.mark.parametrize(
    ("low", "high", "cause"),
    [
        ("R2, none", "R3, none", "No hypothetical patient has Pain"),
        ("R2+P3, P3", "R3+P3, P3", "Every hypothetical patient has Pain"),
        ("R2, none", "R3+P3, none", "Pain appears only at the highest doses"),
    ],
)
def test_no_prior_is_derived_from_cohorts_that_cannot_give_one(low, high, cause):
    with pytest.raises(InputError, match=cause):
        derive_prior(small_design().doses, OUTCOME, hypothetical(OUTCOME, (low, "e", 10), (high, "d", 50)))


def test_the_model_agrees_with_the_sarcoma_physicians_but_on_cohort_16(sarcoma):
    comparisons = list(check_consistency(sarcoma.design(), sarcoma.elicitation.cohorts))
    assert len(comparisons) == 16
    assert [(c.label, c.model) for c in comparisons if not c.agrees] == [("16", E)]


def test_at_the_lowest_dose_a_burden_above_target_counts_as_de_escalation():
    design = small_design()
    (comparison,) = check_consistency(design, hypothetical(design.outcome, ("R3, R3, R3", "d")))
    assert comparison.agrees and "no lower dose" in comparison.remark


def test_coverage_names_what_is_missing():
    cohorts = hypothetical(OUTCOME, ("P3, P3", "d", 30), ("P3, none", "e"), ("R2, P3", "e", 10))
    wanted = " ".join(check.text for check in check_coverage(OUTCOME, WEIGHTS, cohorts) if not check.met)
    for phrase in (
        "3 cohorts so far",
        "“repeat”",
        "Rash grade 3",
        "missing for cohort 2",
        "much alike",
        "mostly for Pain",
    ):
        assert phrase in wanted
    assert "Rash has more levels than Pain" in wanted


def test_the_suggestion_halves_the_widest_gap(sarcoma):
    best = suggest_cohorts(sarcoma.outcome, sarcoma.outcome.weights(), sarcoma.elicitation.cohorts, 4)[0]
    assert (best.gap.lower, best.gap.upper, len(best.patients)) == (3.125, 4.0, 4)
    assert best.mean == pytest.approx((3.125 + 4) / 2, abs=0.0875)


def test_following_the_suggestions_finds_a_physicians_hidden_lines(sarcoma):
    weights, cohorts = sarcoma.outcome.weights(), []
    for number in range(12):
        asked = suggest_cohorts(sarcoma.outcome, weights, cohorts, 4)[0]
        cohorts.append(
            HypotheticalCohort(str(number), asked.patients, E if asked.mean < 1.9 else R if asked.mean < 2.7 else D)
        )
    ordering = order_cohorts(cohorts, weights)
    assert min(ordering.means(R)) - max(ordering.means(E)) <= 0.25
    assert min(ordering.means(D)) - max(ordering.means(R)) <= 0.25


@given(random_cohorts)
def test_a_suggestion_is_never_a_cohort_already_asked(cohorts):
    suggestions = suggest_cohorts(OUTCOME, WEIGHTS, cohorts, 3)
    assert suggestions
    assert not {tuple(sorted(s.patients)) for s in suggestions} & {tuple(sorted(c.patients)) for c in cohorts}


def test_consensus_and_agreement():
    votes = [(E, E, E), (E, E, R), (R, R, R), (E, R, D)]
    cohorts = [HypotheticalCohort(str(n), ((n % 3, 0),), answers=answers) for n, answers in enumerate(votes)]
    assert [cohort.decision for cohort in cohorts] == [E, E, R, None]
    assert replace(cohorts[0], agreed=D).decision is D
    agreement = group_agreement(cohorts)
    # By hand: agreement (1 + 1/3 + 1 + 0) / 4, and by chance (6² + 5² + 1²) / 12².
    assert agreement.kappa == pytest.approx((7 / 12 - 62 / 144) / (1 - 62 / 144))
    assert agreement.split == ("1", "3")
    assert agreement_with_consensus(cohorts, 2) == (2, 3)
    assert order_cohorts(cohorts, WEIGHTS, physician=2).target == 2.5
