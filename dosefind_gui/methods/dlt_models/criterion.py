"""How the posterior of a DLT model becomes a dose."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from dosefind_gui.methods.fit import PosteriorSummary
from dosefind_gui.methods.selection import Selection, select
from dosefind_gui.numerics.arrays import Bools, Floats, Ints

EstimateKind = Literal["posterior-mean", "plug-in"]


class DoseChoice(NamedTuple):
    """A criterion's doses for each data set."""

    proposal: Ints
    selection: Ints | None = None  # the MTD if the trial ended now, where that is not the proposal
    none_allowed: Bools | None = None  # the method itself stops the trial


@dataclass(frozen=True)
class DoseCriterion:
    """The usual criterion, which holds each dose's estimate against the target."""

    target: float
    estimate: EstimateKind
    selection: Selection

    @property
    def thresholds(self) -> tuple[float, ...]:
        """The rates whose chances of being exceeded are needed. The first defines an overdose."""
        return (self.target,)

    def choose(self, estimates: Floats, exceeding: Floats) -> DoseChoice:
        """Return the doses, from estimates (data sets, doses) and those chances (data sets, thresholds, doses)."""
        return DoseChoice(select(estimates, self.target, self.selection))

    def finish(self, summary: PosteriorSummary, exceeding: Floats, moments: Floats) -> PosteriorSummary:
        """Return one data set's summary with what else the method shows."""
        return summary
