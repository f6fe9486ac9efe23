"""What a method is asked for, and what it hands back."""

from collections.abc import Callable
from dataclasses import dataclass

from dosefind_gui.design.base import Bools, Floats, Ints

CREDIBLE_MASS = 0.9


@dataclass(frozen=True)
class Effort:
    """How hard a fit works. `checkpoint` is called between chunks, and may raise to cancel."""

    quick: bool = False
    portraits: bool = True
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


@dataclass(frozen=True)
class Portrait:
    """One trial's posterior, in the detail that plots and tables need."""

    curve: Curve
    mtd_probability: Floats
    shares: dict[str, Floats]
    level_curves: dict[str, tuple[Curve, ...]]
    sampling: Sampling | None


@dataclass(frozen=True)
class Fit:
    """A method's view of a batch of trials, before any rule. The first axis is the trial."""

    proposal: Ints
    estimates: Floats
    overdose: Floats
    lowest_over_limit: Floats
    close_call: Bools
    converged: Bools
    portraits: tuple[Portrait, ...] = ()
