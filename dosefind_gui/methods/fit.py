"""What a method is asked for, and what it hands back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields

import numpy as np

from dosefind_gui.numerics.arrays import Bools, Floats, Ints

NO_DOSE = -1
CREDIBLE_MASS = 0.9
TAILS = np.array([1 - CREDIBLE_MASS, 1 + CREDIBLE_MASS]) / 2


@dataclass(frozen=True)
class FitOptions:
    """How hard a fit works. `checkpoint` is called between chunks, and may raise to cancel.

    A sampled fit that is `quick` is a first estimate. One that is `simulated` stops as soon as its
    decision is clear; that number multiplies its draws, and 0 means a live fit. `seeds` gives each
    simulated trial of a randomised design its own seed, in place of the design's. A live sampled fit that has a
    `lean` chooses its dose as if the estimates were that many standard errors lower, which tells a close call.
    """

    quick: bool = False
    simulated: int = 0
    summaries: bool = True
    seeds: Ints | None = None
    lean: float = 0.0
    checkpoint: Callable[[], None] = lambda: None


@dataclass(frozen=True)
class Curve:
    """A posterior mean at each dose, with its credible band."""

    name: str
    mean: Floats
    lower: Floats
    upper: Floats
    caveat: str = ""


@dataclass(frozen=True)
class Monitored:
    """One sampled quantity. `trace` is (chains, draws), thinned for drawing."""

    name: str
    mean: float
    error: float
    r_hat: float
    effective_size: float
    trace: Floats


@dataclass(frozen=True)
class Sampling:
    """How a sampled fit went. `estimates` has an entry per dose."""

    sweeps: int
    estimates: tuple[Monitored, ...]
    parameters: tuple[Monitored, ...]


@dataclass(frozen=True, kw_only=True)
class PosteriorSummary:
    """One trial's posterior, in the detail that plots and tables need. A method may add to it.

    `target` is on the scale of `curve`. `effective_sample_size` is in patients. What a
    design with no model cannot know is NaN. `columns` are further probabilities per dose, by title, and `remarks`
    follow the reason for the dose.
    """

    curve: Curve
    target: float
    target_label: str
    mtd_probability: Floats
    sampling: Sampling | None = None
    effective_sample_size: float | None = None
    mtd_x: float | None = None
    columns: Mapping[str, Floats] = field(default_factory=dict)
    remarks: tuple[str, ...] = ()

    @property
    def reported(self) -> Floats:
        """The estimates that the command prints."""
        return self.curve.mean


@dataclass(frozen=True, kw_only=True)
class BatchFit:
    """A method's view of a batch of trials, before any rule. The first axis is the trial.

    `width` is that of the credible interval at the proposed dose. It, `estimates`, `overdose` and
    `lowest_over_limit` may be NaN where neither a rule nor a portrait needs them.

    `selection` is the MTD if the trial ended now, where that is not the proposal, and may be NO_DOSE.
    `finished` says where the method's own rule ends the trial.
    """

    proposal: Ints
    selection: Ints | None = None
    finished: Bools | None = None
    estimates: Floats
    target: Floats
    overdose: Floats
    lowest_over_limit: Floats
    width: Floats
    close_call: Bools
    converged: Bools
    summaries: tuple[PosteriorSummary, ...] = ()


@dataclass(frozen=True, kw_only=True)
class TrialFit:
    """One trial's part of a `BatchFit`, for methods that fit their trials one by one."""

    proposal: int
    estimates: Floats
    target: float
    overdose: Floats
    lowest_over_limit: float
    width: float
    close_call: bool = False
    converged: bool = True


def gather(verdicts: Sequence[TrialFit], summaries: Sequence[PosteriorSummary]) -> BatchFit:
    columns = {key.name: np.array([getattr(one, key.name) for one in verdicts]) for key in fields(TrialFit)}
    return BatchFit(**columns, summaries=tuple(summaries))
