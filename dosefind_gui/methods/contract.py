"""The interface through which everything else uses a dose-finding method."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, ClassVar, Self

import numpy as np

from dosefind_gui.design.doses import Doses
from dosefind_gui.design.guesses import Guess
from dosefind_gui.design.outcomes import Graded, Outcome
from dosefind_gui.design.rules import SAFE_CONDUCT, Conduct
from dosefind_gui.design.scale import Scale
from dosefind_gui.methods.fit import BatchFit, FitOptions, PosteriorSummary
from dosefind_gui.methods.questions import EditableFigure, Question
from dosefind_gui.numerics.arrays import Bools, Floats, Ints
from dosefind_gui.support.figure import Axis, CaptionedFigure
from dosefind_gui.support.records import Record, require
from dosefind_gui.trial.batch import TrialBatch
from dosefind_gui.trial.truth import TrueOptimum, Truth


class OutcomeKind(StrEnum):
    SEVERAL_GRADED = "Several graded toxicities"
    ONE_GRADED = "One graded toxicity"
    DLT = "DLT, yes or no"
    MEASUREMENT = "A measurement"


@dataclass(frozen=True)
class Template:
    """Where a new study with this method starts. The first of `outcomes` is the one that it is made for.

    A comparator is offered below the other methods.
    """

    method: Method
    outcomes: tuple[OutcomeKind, ...]
    when_to_use: str
    conduct: Conduct = SAFE_CONDUCT
    is_comparator: bool = False


class Method(Record, frozen=True, tag_field="kind"):
    """A method's settings, fit and prose. A subclass's tag is its `method.kind` in design files."""

    manual_page: ClassVar[str]
    is_slow: ClassVar[bool] = False  # a live fit is worth a quick estimate first
    trials_per_chunk: ClassVar[int]  # in a simulation: about half a second's work
    simulated_precision: ClassVar[str] = ""  # how a simulated fit differs from a live one, if it does
    pathway_draws: ClassVar[int] = 1000  # futures to draw, where they cannot all be listed
    has_model: ClassVar[bool] = True  # and so a prior, and an estimate at untried doses
    takes_guesses: ClassVar[bool] = True  # its prior can follow them
    stops_for_safety: ClassVar[bool] = False  # by a rule of its own
    is_randomised: ClassVar[bool] = False
    needs_dlts: ClassVar[bool] = False
    uses_weights: ClassVar[bool] = False
    elicited_with_cohorts: ClassVar[bool] = False  # in the Elicitation panel, and not through questions

    @classmethod
    def templates(cls) -> tuple[Template, ...]:
        raise NotImplementedError

    @property
    def title(self) -> str:
        """Also tells one template from another."""
        raise NotImplementedError

    @property
    def takes_typed_weights(self) -> bool:
        return self.uses_weights and not self.elicited_with_cohorts

    # Deciding

    def check(self, doses: Doses, outcome: Outcome) -> None:
        """Raise InputError if the settings given so far do not suit the doses or the outcome."""
        raise NotImplementedError

    def check_ready(self, outcome: Outcome) -> None:
        """Raise InputError if something that a fit needs is still missing."""

    def fit(self, design: Design, trials: TrialBatch, options: FitOptions) -> BatchFit:
        raise NotImplementedError

    @property
    def uses_pending(self) -> bool:
        """Whether pending patients enter the fit, through their follow-up."""
        return False

    @property
    def window(self) -> float | None:
        """The follow-up that completes a patient, if there is such a time."""
        return None

    @property
    def seed_in_use(self) -> int | None:
        """Of the random numbers in a live fit, if it has any."""
        return None

    @property
    def plausible_responses(self) -> tuple[float, float]:
        """Of a measurement."""
        return -np.inf, np.inf

    def reseeded(self, seed: int) -> Self:
        """Only for a randomised method."""
        raise NotImplementedError

    def max_patients(self, design: Design) -> int | None:
        """For a method whose own rule always ends the trial."""
        return None

    def scores(self, outcome: Outcome, trials: TrialBatch) -> Floats:
        """Each patient's outcome as one number: (trials, patients)."""
        raise NotImplementedError

    def excess(self, outcome: Outcome, trials: TrialBatch, group: Bools, fit: BatchFit) -> Floats:
        """Whether these patients' own results were above (1), on (0) or below (-1) the target."""
        total, aim = (self.scores(outcome, trials) * group).sum(axis=1), fit.target * group.sum(axis=1)
        return np.where(np.abs(total - aim) <= 1e-9 * np.abs(aim), 0.0, np.sign(total - aim))

    def possible_cohorts(self, design: Design) -> dict[str, Sequence[Any]]:
        """The patients' values in a few cohorts, by description, from the mildest to the worst."""
        raise NotImplementedError

    # Looking ahead

    def next_cohort_size(self, design: Design, trial: TrialBatch, dose: int) -> int:
        return design.conduct.cohort_size

    def predictive(self, design: Design, trial: TrialBatch, uniforms: Floats) -> Truth | None:
        """A true curve from one trial's posterior for each row of `uniforms` (curves, 3). None with no model."""
        raise NotImplementedError

    def group_cohorts(self, design: Design, summary: PosteriorSummary, cohorts: TrialBatch) -> tuple[Ints, list[str]]:
        """Each cohort's group, and the groups' names from the mildest on. Not needed for DLTs."""
        raise NotImplementedError

    # Simulating

    def optimum(self, design: Design, truth: Truth) -> TrueOptimum:
        raise NotImplementedError

    def truth_from_prior(self, design: Design, uniforms: Callable[[int], Floats]) -> Truth:
        """`uniforms(k)` gives k new uniform numbers for each trial."""
        raise NotImplementedError

    def toxic(self, outcome: Outcome, trials: TrialBatch) -> Bools:
        """Who counts as a toxicity in the results."""
        raise NotImplementedError

    def toxic_name(self, outcome: Outcome) -> str:
        raise NotImplementedError

    def target_setting(self, outcome: Outcome) -> Question[Self]:
        """The one number that a sweep of the target varies."""
        raise NotImplementedError

    # Eliciting

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        return []

    def target_figure(self, outcome: Outcome) -> EditableFigure[Self] | None:
        return None

    def prior_questions(self, doses: Doses) -> list[Question[Self]]:
        return []

    def prior_figures(self, design: Design) -> dict[str, CaptionedFigure]:
        """Drawings that help to choose the model."""
        return {}

    def guessed(self, outcome: Outcome) -> str:
        """The quantity that the physicians guess at some doses, and that a safety limit is set on."""
        return self.scale(outcome).name

    def guessed_summary(self, design: Design, summary: PosteriorSummary) -> PosteriorSummary:
        """With that quantity as its curve."""
        return summary

    def calibrated(self, doses: Doses, outcome: Outcome, guesses: Sequence[Guess]) -> Self:
        """With the prior that the guesses imply. Fewer than two give a weak default."""
        return self

    @property
    def uses_dose_scale(self) -> bool:
        return True

    @property
    def fits_any_doses(self) -> bool:
        """Whether its settings still hold when the doses change."""
        return False

    @property
    def aimed_rate(self) -> float | None:
        """Of DLTs, if it counts them."""
        return None

    @property
    def aimed_burden(self) -> float | None:
        return None

    def adapted(self, outcome: Outcome, sources: Sequence[Sequence[int]] = ()) -> Self:
        """After a change of the toxicities. `sources` has, for each level of a changed one, its old levels."""
        return self

    def carry_over_from(self, previous: Method) -> Self:
        """With whatever still applies of the method that it replaces."""
        return self

    # Telling

    def scale(self, outcome: Outcome) -> Scale:
        raise NotImplementedError

    def score_axis(self, outcome: Outcome) -> Axis | None:
        """The axis for `scores`, or None if they only say whether there was a DLT."""
        return None

    def observations(self, outcome: Outcome, trials: TrialBatch, summary: PosteriorSummary) -> Floats:
        """Each patient's outcome on the scale of the portrait's curve."""
        return self.scores(outcome, trials)

    def aim(self, outcome: Outcome) -> str:
        """What the design looks for, in a sentence."""
        raise NotImplementedError

    def judged_by(self, outcome: Outcome) -> str:
        """The aim that a simulation holds it to."""
        return self.aim(outcome)

    def introduce(self, design: Design) -> str:
        """How the method works, as a protocol's paragraph that cites `references`."""
        raise NotImplementedError

    @property
    def references(self) -> tuple[str, ...]:
        raise NotImplementedError

    def describe(self, design: Design) -> list[str]:
        """The model and its prior, in sentences."""
        raise NotImplementedError

    def tables(self, design: Design) -> dict[str, list[list[str]]]:
        """What is clearer as a table than in sentences: by caption, header first."""
        return {}

    def cautions(self, design: Design) -> list[str]:
        return []

    def justify(self, design: Design, summary: PosteriorSummary, dose: int) -> str:
        """Why the method proposes the dose with this index."""
        raise NotImplementedError

    def justify_end(self, design: Design, summary: PosteriorSummary, dose: int | None) -> str:
        """Why it selects that dose as the MTD, or none."""
        return self.justify(design, summary, dose or 0)

    def figures(self, design: Design, summary: PosteriorSummary) -> dict[str, dict[str, CaptionedFigure]]:
        """The method's own figures, by tab and then by choice within the tab."""
        return {}


class Design(Record, frozen=True):
    title: str
    doses: Doses
    outcome: Outcome
    method: Method
    conduct: Conduct

    def __post_init__(self) -> None:
        if isinstance(self.outcome, Graded):
            require(bool(self.outcome.toxicities), "At least one toxicity is needed.", "outcome.toxicities")
        self.method.check(self.doses, self.outcome)
        if (limit := self.conduct.safety_limit) is not None:
            scale = self.scale
            bounds = "above 0" if scale.typical else "between 0 and 1"
            cause = f"The safety limit on the {scale.name} must be {bounds}."
            require(scale.lowest < limit < scale.highest, cause, "conduct.stop_if_lowest_too_toxic.limit")

    @property
    def scale(self) -> Scale:
        return self.method.scale(self.outcome)

    @property
    def can_stop_for_safety(self) -> bool:
        return self.conduct.stop_if_lowest_too_toxic is not None or self.method.stops_for_safety

    @property
    def graded(self) -> Graded:
        """For methods whose `check` accepts no other outcome."""
        assert isinstance(self.outcome, Graded)
        return self.outcome
