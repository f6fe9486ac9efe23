"""What only some methods can do. A method inherits from each that it has, and callers ask with `isinstance`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Self

from dosefind_gui.design.doses import Doses
from dosefind_gui.design.guesses import Guess
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.methods.contract import Design, Method
from dosefind_gui.methods.questions import EditableFigure, Question
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.support.figure import CaptionedFigure
from dosefind_gui.trial.batch import TrialBatch
from dosefind_gui.trial.truth import Truth


class Bayesian(ABC):
    """It has a model of the whole curve, with a prior."""

    __slots__ = ()

    @abstractmethod
    def truth_from_prior(self, design: Design, uniforms: Callable[[int], Floats]) -> Truth:
        """Return a true curve for each trial. `uniforms(k)` gives k new uniform numbers for each."""

    @abstractmethod
    def truth_from_posterior(self, design: Design, trial: TrialBatch, uniforms: Floats) -> Truth:
        """Return a true curve from one trial's posterior for each row of `uniforms`, which is (curves, 3)."""


class FollowsGuesses(ABC):
    """Its prior can be derived from what the physicians expect at some doses."""

    __slots__ = ()

    @abstractmethod
    def calibrated(self, doses: Doses, outcome: Outcome, guesses: Sequence[Guess]) -> Self:
        """Return it with the prior that the guesses imply. Fewer than two give a weak default."""


class FollowsLevels(ABC):
    """It has a setting for each level of a toxicity."""

    __slots__ = ()

    @abstractmethod
    def adapted(self, outcome: Outcome, sources: Sequence[Sequence[int]] = ()) -> Self:
        """Return it after a change of the levels. `sources` has the old levels that make up each new one."""


class Randomised(ABC):
    """Its doses depend on random draws."""

    __slots__ = ()

    @abstractmethod
    def reseeded(self, seed: int) -> Self:
        """Return it with other draws."""


class Staged(ABC):
    """It treats each dose in stages of fixed sizes, and so always ends by itself."""

    __slots__ = ()

    @abstractmethod
    def max_patients(self, design: Design) -> int:
        """Return the most patients that a trial can have."""

    @abstractmethod
    def next_cohort_size(self, design: Design, trial: TrialBatch, dose: int) -> int:
        """Return how many patients the next cohort needs at this dose."""


class Editable(ABC):
    """The window can build forms for its settings."""

    __slots__ = ()

    @abstractmethod
    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        """Return the questions of the page Design > Target."""

    def swept_question(self, outcome: Outcome) -> Question[Self]:
        """Return the question for the one number that a sweep of the target varies."""
        return self.target_questions(outcome)[0]

    def target_figure(self, outcome: Outcome) -> EditableFigure[Self] | None:
        """Return a drawing of the target."""
        return None

    def prior_questions(self, doses: Doses) -> list[Question[Self]]:
        """Return the questions of the page Design > Prior."""
        return []

    def prior_figures(self, design: Design) -> dict[str, CaptionedFigure]:
        """Return drawings that help to choose the model, by title."""
        return {}


def adapted_to(method: Method, outcome: Outcome, sources: Sequence[Sequence[int]] = ()) -> Method:
    """Return the method after a change of the toxicities' levels."""
    return method.adapted(outcome, sources) if isinstance(method, FollowsLevels) else method
