"""What is true in simulated trials. The first axis is the trial, or has one row that serves them all.

A patient is a few uniform numbers, which fix their outcome at every dose. Designs can therefore
be compared on the same patients.
"""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.numerics import normal
from dosefind_gui.numerics.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Truth:
    @property
    def streams(self) -> int:
        """How many uniform numbers make a patient."""
        return 1

    def patients(self, uniforms: Floats) -> Floats:
        """From (trials, patients, streams) to the form that the methods below take."""
        return uniforms[:, :, 0]

    def outcomes(self, patients: Floats, dose: Ints) -> NDArray[Any]:
        """At one dose per trial."""
        raise NotImplementedError

    def as_seen_in(self, patients: Floats, outcome: Outcome) -> Self:
        """What one would take for the truth, knowing these patients' outcomes at every dose."""
        raise NotImplementedError

    @property
    def dlt_rates(self) -> Floats:
        raise NotImplementedError

    def rates_at(self, dose: Ints) -> Floats:
        return _at(self.dlt_rates, dose)

    def part(self, trials: Bools) -> Self:
        arrays = {field.name: getattr(self, field.name) for field in fields(self)}
        return replace(self, **{key: one[trials] for key, one in arrays.items() if one is not None and len(one) > 1})


@dataclass(frozen=True)
class DltTruth(Truth):
    rates: Floats

    def outcomes(self, patients: Floats, dose: Ints) -> Bools:
        return patients < _at(self.rates, dose)[:, None]

    def as_seen_in(self, patients: Floats, outcome: Outcome) -> Self:
        return replace(self, rates=np.column_stack([(patients < rate[:, None]).mean(axis=1) for rate in self.rates.T]))

    @property
    def dlt_rates(self) -> Floats:
        return self.rates


@dataclass(frozen=True)
class GradedTruth(Truth):
    """`at_least` is (trials, doses, toxicities, levels): P(level or worse), and 0 past a toxicity's worst.

    `root` is the Cholesky factor of the correlations between latent normals (Bekele and Thall 2004, section 5.1).
    """

    at_least: Floats
    root: Floats
    any_dlt: Floats | None = None

    @property
    def streams(self) -> int:
        return self.at_least.shape[2]

    def patients(self, uniforms: Floats) -> Floats:
        return normal.cdf(normal.quantile(uniforms) @ self.root.transpose(0, 2, 1))

    def outcomes(self, patients: Floats, dose: Ints) -> Ints:
        return (patients[..., None] < _at(self.at_least, dose)[:, None]).sum(axis=-1)

    def as_seen_in(self, patients: Floats, outcome: Outcome) -> Self:
        levels = np.arange(self.at_least.shape[3])
        at_least = []
        any_dlt = []
        for dose in range(self.at_least.shape[1]):
            seen = self.outcomes(patients, np.full(len(patients), dose))
            at_least.append((seen[..., None] > levels).mean(axis=1))
            any_dlt.append(outcome.dlts(seen).mean(axis=1))
        return replace(self, at_least=np.stack(at_least, axis=1), any_dlt=np.column_stack(any_dlt))

    @property
    def dlt_rates(self) -> Floats:
        assert self.any_dlt is not None
        return self.any_dlt


@dataclass(frozen=True)
class NormalTruth(Truth):
    """`means` is the line intercept + slope × x at each dose."""

    means: Floats
    intercept: Floats
    slope: Floats
    sd: Floats

    def patients(self, uniforms: Floats) -> Floats:
        return normal.quantile(uniforms[:, :, 0])

    def outcomes(self, patients: Floats, dose: Ints) -> Floats:
        return _at(self.means, dose)[:, None] + self.sd[:, None] * patients

    def as_seen_in(self, patients: Floats, outcome: Outcome) -> Self:
        shift = self.sd * patients.mean(axis=1)
        spread = patients.std(axis=1, ddof=min(1, patients.shape[1] - 1))
        return replace(self, means=self.means + shift[:, None], intercept=self.intercept + shift, sd=self.sd * spread)


def _at(values: Floats, dose: Ints) -> Floats:
    return values[0][dose] if len(values) == 1 else values[np.arange(len(dose)), dose]
