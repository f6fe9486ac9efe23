"""Everything that a study file holds, as one immutable value."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from msgspec.structs import replace

from dosefind_gui.design.base import MOST_HYPOTHETICAL_COHORTS, Record, require, require_finite, require_names
from dosefind_gui.design.design import Design, Method
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import Graded, Weights
from dosefind_gui.design.patients import Patient, check_patients
from dosefind_gui.design.rules import Conduct, SafetyStop
from dosefind_gui.elicitation.answers import HypotheticalCohort
from dosefind_gui.errors import InputError
from dosefind_gui.methods.total_burden.settings import BurdenPrior, TotalBurden
from dosefind_gui.wording import listed

MOST_PHYSICIANS = 20

DraftWeights = tuple[tuple[float | None, ...], ...]


class Elicitation(Record, frozen=True):
    """The working copy. The trial uses none of it until it is adopted."""

    weights: DraftWeights = ()
    scale_top: float = 10.0
    cohorts: tuple[HypotheticalCohort, ...] = ()
    physicians: tuple[str, ...] = ()
    typed_target: float | None = None
    edited_prior: BurdenPrior | None = None
    adopted_from: str = ""  # a digest of the cohorts behind the adopted prior, if it was derived

    def __post_init__(self) -> None:
        require_finite([self.scale_top], "scale_top")
        require(self.scale_top > 0, "The scale must end above 0.")
        TotalBurden(self.typed_target)
        few = len(self.cohorts) <= MOST_HYPOTHETICAL_COHORTS
        require(few, f"A study can have {MOST_HYPOTHETICAL_COHORTS} hypothetical cohorts at most.")
        require(len(self.physicians) <= MOST_PHYSICIANS, f"A study can have {MOST_PHYSICIANS} physicians at most.")
        require_names((cohort.label for cohort in self.cohorts), "cohort")
        require_names(self.physicians, "physician")
        matched = all(len(cohort.answers) == len(self.physicians) for cohort in self.cohorts)
        require(matched, "Each cohort needs a place for each physician's answer.")

    @property
    def complete_weights(self) -> Weights | None:
        given = tuple(tuple(weight for weight in own if weight is not None) for own in self.weights)
        return given if given and given == self.weights else None


class Study(Record, frozen=True):
    """The parts of a design, any of which may be unfinished, with the elicitation and the patients."""

    title: str
    doses: Doses | None
    outcome: Graded
    method: Method
    conduct: Conduct
    elicitation: Elicitation
    patients: tuple[Patient, ...] = ()

    def __post_init__(self) -> None:
        weights, cohorts = self.elicitation.weights, self.elicitation.cohorts
        require(tuple(map(len, weights)) == self.outcome.level_counts, "The weights do not fit the toxicities.")
        for toxicity, own in zip(self.outcome.toxicities, weights, strict=True):
            toxicity.check_weights(own)
        for levels in {levels for cohort in cohorts for levels in cohort.patients}:
            self.outcome.check_levels(levels)
        for dose in {cohort.dose for cohort in cohorts if cohort.dose is not None}:
            self.require_doses().index(dose)
        if self.patients:
            check_patients(self.patients, self.require_doses(), self.outcome)
        if self.doses:
            self.method.check(self.doses, self.outcome)

    @classmethod
    def blank(cls, title: str = "") -> "Study":
        """A new study, with the safety rules on."""
        conduct = Conduct(4, 36, "one-above-highest", final="tried", stop_if_lowest_too_toxic=SafetyStop(0.9))
        return cls(title, None, Graded(), TotalBurden(), conduct, Elicitation())

    @classmethod
    def from_design(cls, design: Design) -> "Study":
        weights = tuple(t.weights or (None,) * len(t.levels) for t in design.outcome.toxicities)
        return cls(design.title, design.doses, design.outcome, design.method, design.conduct, Elicitation(weights))

    def require_doses(self) -> Doses:
        if self.doses is None:
            raise InputError("Enter the doses in the Study panel first.")
        return self.doses

    def design(self) -> Design:
        return Design(self.title, self.require_doses(), self.outcome, self.method, self.conduct)

    def missing_basics(self) -> str:
        """What has to be entered before anything can be elicited or logged, as a sentence."""
        missing = [
            name for name, there in (("doses", self.doses), ("toxicities", self.outcome.toxicities)) if not there
        ]
        return f"Enter the {listed(missing)} in the Study panel first." if missing else ""

    def with_elicitation(self, **changes: Any) -> "Study":
        return replace(self, elicitation=replace(self.elicitation, **changes))

    def with_conduct(self, **changes: Any) -> "Study":
        return replace(self, conduct=replace(self.conduct, **changes))


@dataclass(frozen=True)
class Change:
    """An edit that is ready to be made. If it has consequences, the user sees them first."""

    action: str
    study: Study
    consequences: tuple[str, ...] = ()


def next_label(labels: Iterable[str]) -> str:
    """One more than the highest number in use."""
    return str(1 + max((int(label) for label in labels if label.isdecimal()), default=0))


def with_note(note: str, addition: str) -> str:
    return f"{note} {addition}".strip()
