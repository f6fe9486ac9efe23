"""The outcomes that the next cohorts could have: every one of them, or draws from the posterior."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dosefind_gui.conduct.recommendation import Recommendation
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.methods.contract import Design
from dosefind_gui.numerics.arrays import Bools, Floats, Ints
from dosefind_gui.trial.batch import TrialBatch
from dosefind_gui.trial.truth import Truth

SEED = 1
_MAX_PATHS = 1500
_SEEDS = 400
_CURVES = 4000  # from the posterior, over which the chances of listed outcomes are averaged


class PathwayStep(NamedTuple):
    """One more cohort on each path. `rows` are the paths that it continues; `groups` index `labels`."""

    rows: Ints
    observed: NDArray[Any]
    groups: Ints
    labels: Sequence[str]
    chances: Floats | None


class PathwayOutcomes:
    """A set of paths that grows by a cohort at a time."""

    size = 1
    note = ""

    def can_grow(self, paths: int, patients: int) -> bool:
        return True

    def grow(self, doses: Ints, patients: int) -> PathwayStep:
        raise NotImplementedError

    def keep(self, paths: Bools) -> None:
        raise NotImplementedError


def pathway_seeds(design: Design) -> Ints | None:
    """Seeds enough to bring out each draw of a randomised design, without giving away the trial's own."""
    return np.arange(_SEEDS) + 10**14 if design.method.is_randomised else None


def pathway_outcomes(result: Recommendation) -> PathwayOutcomes:
    design, rng = result.design, np.random.default_rng(SEED)
    method, known = design.method, TrialBatch.of(result.patients, design.doses, design.outcome)
    count = _CURVES if method.needs_dlts else method.pathway_draws
    evenly = np.column_stack([rng.permutation(count) + 0.5 for _ in range(3)]) / count
    truth = method.predictive(design, known, evenly)
    if method.needs_dlts:
        return _Listed(design.outcome, truth, _SEEDS if method.is_randomised else 1)
    assert truth is not None
    return _Drawn(result, truth, count, rng)


class _Listed(PathwayOutcomes):
    """Each number of DLTs. A path's chance is its binomial probability, averaged over the posterior."""

    def __init__(self, outcome: Outcome, truth: Truth | None, size: int) -> None:
        self._values, self._rates = outcome.array(outcome.without_and_with_dlt), truth.dlt_rates.T if truth else None
        self.size, self._likelihoods = size, np.ones((size, _CURVES if truth else 0))
        self.note = "Chances are averaged over the posterior." if truth else "The design has no model to give chances."

    def can_grow(self, paths: int, patients: int) -> bool:
        return paths * (patients + 1) <= _MAX_PATHS * self.size

    def grow(self, doses: Ints, patients: int) -> PathwayStep:
        rows, dlts = np.divmod(np.arange(len(doses) * (patients + 1)), patients + 1)
        self._likelihoods, chances = self._likelihoods[rows], None
        if self._rates is not None:
            rates, ways = self._rates[doses[rows]], np.array([float(math.comb(patients, n)) for n in dlts])
            self._likelihoods *= ways[:, None] * rates ** dlts[:, None] * (1 - rates) ** (patients - dlts[:, None])
            chances = self._likelihoods.mean(axis=1)
        observed = self._values[(np.arange(patients) < dlts[:, None]).astype(int)]
        return PathwayStep(rows, observed, dlts, [f"DLT in {n} of {patients}" for n in range(patients + 1)], chances)

    def keep(self, paths: Bools) -> None:
        self._likelihoods = self._likelihoods[paths]


class _Drawn(PathwayOutcomes):
    """Each path has its own true curve from the posterior, and its cohorts are drawn from that."""

    def __init__(self, result: Recommendation, truth: Truth, count: int, rng: np.random.Generator) -> None:
        self.size, self._result, self._truth, self._rng = count, result, truth, rng
        self.note = (
            f"Chances come from {count:,} futures drawn from the posterior (seed {SEED}), and have a Monte Carlo error "
            f"of up to {50 / count**0.5:.0f} points. One group of outcomes can lead to several doses."
        )

    def grow(self, doses: Ints, patients: int) -> PathwayStep:
        design, uniforms = self._result.design, self._rng.random((len(doses), patients, self._truth.streams))
        observed = self._truth.outcomes(self._truth.patients(uniforms), doses)
        cohorts = TrialBatch.evaluated_at(doses, observed)
        groups, labels = design.method.group_cohorts(design, self._result.summary, cohorts)
        return PathwayStep(np.arange(len(doses)), observed, groups, labels, np.full(len(doses), 1 / self.size))

    def keep(self, paths: Bools) -> None:
        self._truth = self._truth.part(paths)
