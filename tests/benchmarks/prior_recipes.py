"""The two recipes for the prior, on invented elicitations. Run: python -m tests.benchmarks.prior_recipes

Each elicitation comes from known curves. Its cohorts are drawn from them at random doses, and are answered by their
mean burden. The design is then simulated under those curves, and with the MTD two doses lower and two higher.
"""

import itertools

import numpy as np
from scipy import stats

from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.design.doses import Doses, usual_scale
from dosefind_gui.design.outcomes import Graded
from dosefind_gui.design.toxicity import Toxicity
from dosefind_gui.elicitation.answers import CohortAnswer, HypotheticalCohort
from dosefind_gui.elicitation.consistency import check_consistency
from dosefind_gui.elicitation.prior import derive_prior
from dosefind_gui.elicitation.target import order_cohorts
from dosefind_gui.methods.burden.total_burden import TotalBurden
from dosefind_gui.methods.contract import Design
from dosefind_gui.simulation.plan import Plan
from dosefind_gui.simulation.recipes import optimum_of
from dosefind_gui.simulation.runner import simulate
from dosefind_gui.simulation.scenario import Scenario
from dosefind_gui.support.errors import InputError

ELICITATIONS = 40
TRIALS = 150
RECIPES = ("paper", "centred")
GRIDS = (range(100, 801, 100), (5, 10, 20, 40, 80, 160), (1, 2, 3.3, 5, 7, 9, 12), (20, 30, 45, 68, 100))
MEASURES = ("agrees", "bolder", "distance", "correct", "selected_above", "treated_above")


def invent(rng):
    """Return doses, toxicities, the index of the MTD, and P(level or worse) as a function of a shift in doses."""
    values = tuple(map(float, GRIDS[rng.integers(len(GRIDS))]))
    doses = Doses(values, start=values[1], scale=usual_scale(values))
    toxicities = []
    for number in range(rng.integers(2, 7)):
        weights = np.cumsum(rng.uniform(0.5, 3, rng.integers(1, 4))).round(1).tolist()
        toxicities.append(Toxicity(f"T{number}", tuple(map(str, range(len(weights)))), weights=tuple(weights)))
    mtd = int(rng.integers(2, len(values) - 1))
    steps = (doses.model_x - doses.model_x[mtd]) / np.diff(doses.model_x).mean()
    lines = [(rng.uniform(-1.3, -0.2), rng.uniform(0.15, 0.5), rng.uniform(0.5, 1.2)) for _ in toxicities]

    def curves(shift):
        return [
            stats.norm.cdf((height + slope * (steps - shift))[:, None] - gap * np.arange(len(toxicity.levels)))
            for toxicity, (height, slope, gap) in zip(toxicities, lines, strict=True)
        ]

    return doses, Graded(tuple(toxicities)), mtd, curves


def answered_cohorts(rng, doses, outcome, mtd, risks):
    accepted = sum(
        risk[mtd] @ np.diff(weights, prepend=0) for risk, weights in zip(risks, outcome.weights(), strict=True)
    )
    cohorts = []
    for number in range(rng.integers(8, 19)):
        dose = rng.integers(len(doses.values))
        patients = tuple(tuple(int((rng.random() < risk[dose]).sum()) for risk in risks) for _ in range(4))
        share = HypotheticalCohort("-", patients).mean_burden(outcome.weights()) / accepted
        answer = list(CohortAnswer)[int(share > 0.8) + int(share > 1.2)]
        cohorts.append(HypotheticalCohort(str(number), patients, answer, doses.values[dose]))
    return cohorts


def scenario(name, risks):
    tables = (-np.diff(risk, prepend=1, append=0) for risk in risks)
    return Scenario(name, graded=tuple(tuple(map(tuple, table.tolist())) for table in tables))


def judged(rng):
    """Return each recipe's measures for one elicitation, or None if its cohorts give no target or prior."""
    doses, outcome, mtd, curves = invent(rng)
    cohorts = answered_cohorts(rng, doses, outcome, mtd, curves(0))
    target = order_cohorts(cohorts, outcome.weights()).target
    try:
        priors = [derive_prior(doses, outcome, cohorts, recipe=recipe) for recipe in RECIPES]
    except InputError:
        return None
    if target is None:
        return None
    conduct = TotalBurden.templates()[0].conduct
    designs = [
        Design(name, doses, outcome, TotalBurden(target, prior), conduct)
        for name, prior in zip(RECIPES, priors, strict=True)
    ]
    scenarios = tuple(scenario(str(shift), curves(shift)) for shift in (0, -2, 2))
    *_, results = simulate(Plan(tuple(designs), scenarios, TRIALS, seed=1))
    rows = []
    for index, design in enumerate(designs):
        compared = list(check_consistency(design, cohorts))
        gaps = recommend(design, ()).summary.curve.mean - optimum_of(design, scenarios[0]).curve[0]
        agrees = np.mean([one.agrees for one in compared])
        bolder = np.mean([one.is_bolder for one in compared])
        rows.append(
            [agrees, bolder, np.abs(gaps).mean() / target, *(results.averages(key)[index] for key in MEASURES[3:])]
        )
    return rows


def main():
    tried = (judged(np.random.default_rng(seed)) for seed in itertools.count())
    found = np.array(list(itertools.islice(filter(None, tried), ELICITATIONS)))
    differences = found[:, 1] - found[:, 0]
    for index, measure in enumerate(MEASURES):
        paper, centred = found[:, :, index].mean(axis=0)
        change = differences[:, index]
        spread = f"error {stats.sem(change):.3f}, from {change.min():+.3f} to {change.max():+.3f}"
        print(f"{measure:15} paper {paper:.3f}  centred {centred:.3f}  difference {change.mean():+.3f} ({spread})")


if __name__ == "__main__":
    main()
