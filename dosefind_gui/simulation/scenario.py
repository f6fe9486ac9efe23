"""What is assumed to be true in a simulation."""

from typing import Literal

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.outcomes import Binary, Continuous, Graded
from dosefind_gui.methods.contract import Design
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.simulation.correlations import Correlations, correlation_matrix, is_positive_definite
from dosefind_gui.support.records import Record, require, require_finite, require_names
from dosefind_gui.support.wording import format_number, join_words, pluralize
from dosefind_gui.trial.truth import DltTruth, GradedTruth, NormalTruth, Truth

Onset = Literal["even", "early", "late"]
Rows = tuple[tuple[float, ...], ...]  # for each dose, the probability of each level, base level first

_SAMPLE = 2**14  # quasi-random patients, for the DLT rate of correlated toxicities


class NormalResponse(Record, frozen=True):
    """A normal response with mean intercept + slope × x."""

    intercept: float
    slope: float
    sd: float

    def __post_init__(self) -> None:
        for key in self.__struct_fields__:
            require_finite([getattr(self, key)], key)
        require(self.sd > 0, "The sd must be above 0.", "sd")


class Scenario(Record, frozen=True):
    """It has `dlt`, `graded` or `line`. With none of them, each trial's truth is drawn from the prior.

    `accrual_rate` is in patients per day, or per period for geometric late onset.
    """

    name: str
    dlt: tuple[float, ...] | None = None
    graded: tuple[Rows, ...] | None = None
    line: NormalResponse | None = None
    correlations: Correlations = ()
    accrual_rate: float | None = None
    onset: Onset = "even"
    note: str = ""

    def __post_init__(self) -> None:
        require_names([self.name], "scenario", "name")
        for number, rate in enumerate(self.dlt or (), start=1):
            require(0 <= rate <= 1, f"{format_number(rate)} is not a probability from 0 to 1.", f"dlt[{number}]")
        if self.accrual_rate is not None:
            require(1e-6 <= self.accrual_rate <= 1e6, "The accrual rate must be above 0.", "accrual_rate")

    @property
    def from_prior(self) -> bool:
        return self.dlt is None and self.graded is None and self.line is None

    def check(self, design: Design) -> None:
        doses = len(design.doses.values)
        outcome = design.outcome
        for key, rows in (("dlt", self.dlt), *(("probabilities", rows) for rows in self.graded or ())):
            cause = f"It has {pluralize(len(rows or ()), 'dose')}, but the design has {doses}."
            require(rows is None or len(rows) == doses, cause, key)
        if self.graded is not None:
            shape = tuple(len(rows[0]) - 1 for rows in self.graded)
            fits = isinstance(outcome, Graded) and outcome.level_counts == shape
            require(fits, "Its toxicities and levels are not the design's.", "probabilities")
            definite = is_positive_definite(correlation_matrix(len(shape), self.correlations))
            require(definite, "Its correlations are not positive definite.", "correlations")
        require(
            self.dlt is None or design.method.traits.needs_dlts,
            f"{design.method.title} cannot run on DLT rates.",
            "dlt",
        )
        require(self.line is None or isinstance(outcome, Continuous), "A line needs a continuous outcome.", "slope")

    def fixed_truth(self, design: Design) -> Truth | None:
        """None if it is drawn from the prior."""
        self.check(design)
        if self.dlt is not None:
            return DltTruth(np.array([self.dlt]))
        if self.line is not None:
            intercept, slope, sd = (np.array([value]) for value in (self.line.intercept, self.line.slope, self.line.sd))
            return NormalTruth((intercept + slope * design.doses.model_x)[None], intercept, slope, sd)
        return None if self.graded is None else _graded_truth(design, at_least(self.graded), self.correlations)

    def cautions(self, design: Design) -> list[str]:
        if self.line is not None:
            return ["The response falls as the dose rises."] * (self.line.slope < 0)
        rising = (
            at_least(self.graded).reshape(len(design.doses.values), -1) if self.graded else np.array([self.dlt or ()]).T
        )
        falls = np.flatnonzero((np.diff(rising, axis=0) < -1e-3).any(axis=1)) + 1
        doses = join_words(design.doses.label(design.doses.values[index]) for index in falls)
        return [f"Toxicity falls as the dose rises, at {doses}."] if len(falls) else []


def at_least(graded: tuple[Rows, ...]) -> Floats:
    """P(level or worse): (doses, toxicities, levels)."""
    table = np.zeros((len(graded[0]), len(graded), max(len(rows[0]) for rows in graded) - 1))
    for j, rows in enumerate(map(np.array, graded)):
        table[:, j, : rows.shape[1] - 1] = rows[:, :0:-1].cumsum(axis=1)[:, ::-1] / rows.sum(axis=1, keepdims=True)
    return table.clip(0, 1)


def as_simulated(design: Design, truth: Truth) -> Design:
    """Where only DLTs are simulated, a method that needs no more sees them directly."""
    return replace(design, outcome=Binary()) if isinstance(truth, DltTruth) else design


def _graded_truth(design: Design, table: Floats, correlations: Correlations) -> GradedTruth:
    size = table.shape[1]
    toxicities = design.graded.toxicities
    truth = GradedTruth(table[None], np.linalg.cholesky(correlation_matrix(size, correlations)).astype(float)[None])
    if not design.method.traits.needs_dlts:
        return truth
    dlts = np.pad(table, ((0, 0), (0, 0), (0, 1)))[:, np.arange(size), [one.first_dlt - 1 for one in toxicities]]
    rates = 1 - (1 - dlts).prod(axis=1)
    if correlations:
        steps = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71][:size])
        patients = truth.patients((np.outer(np.arange(1, _SAMPLE + 1), steps) % 1).astype(float)[None])[0]
        rates = np.array([(patients < own).any(axis=1).mean() for own in dlts])
    return GradedTruth(truth.at_least, truth.root, rates[None])
