"""Pretend trials, as the study keeps them. They are in words too, so that they outlast a change of levels or doses."""

from dosefind_gui.design.outcomes import Levels
from dosefind_gui.elicitation.answers import CohortAnswer
from dosefind_gui.support.records import Record
from dosefind_gui.support.wording import pluralize

MAX_REHEARSALS = 50


class RehearsedCohort(Record, frozen=True):
    """Invented patients, with what the room and then the design did after them."""

    dose: float
    patients: tuple[Levels, ...]
    in_words: str
    room: CohortAnswer | None = None
    design: CohortAnswer | None = None  # a stop for safety counts as a de-escalation
    next_dose: float | None = None  # None once the design has ended the trial
    headline: str = ""
    why: str = ""
    sequel: str = ""  # what became of a disagreement
    target: float | None = None  # that the design decided by
    stops: bool = False  # for safety
    is_mended: bool = False  # the design agreed only after a weight was changed

    @property
    def differs(self) -> bool:
        """Whether the room and the design decided differently."""
        return self.design is not None and self.room is not self.design

    @property
    def exception(self) -> str:
        """What the design does, where its direction would mislead: a stop, or a move past the last dose."""
        if self.stops:
            return "Stop the trial"
        if self.next_dose == self.dose and self.design is not CohortAnswer.REPEAT:
            return f"Stay, as there is no {'higher' if self.design is CohortAnswer.ESCALATE else 'lower'} dose"
        return ""


class Rehearsal(Record, frozen=True):
    """A pretend trial. With no `truth`, the room calls out the outcomes."""

    label: str
    doses: tuple[float, ...]
    unit: str
    level_counts: tuple[int, ...]
    seed: int
    truth: tuple[tuple[tuple[float, ...], ...], ...] | None = None  # as in a graded scenario
    cohorts: tuple[RehearsedCohort, ...] = ()
    ending: str = ""  # the truth and the design's choice in words, once it has ended

    @property
    def summary(self) -> str:
        """How often the room and the design agreed, in a sentence."""
        decided = [cohort for cohort in self.cohorts if cohort.design]
        agreed = sum(not cohort.differs and not cohort.is_mended for cohort in decided)
        return f"The design decided as the room did after {agreed} of {pluralize(len(decided), 'cohort')}."
