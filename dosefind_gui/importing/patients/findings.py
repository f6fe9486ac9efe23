"""What the tables say has happened to one patient, added up row by row."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.importing.columns.table import Row
from dosefind_gui.trial.patients import Onset, Status


class Finding(NamedTuple):
    """A level of one toxicity. A DLT that is only yes or no is level 1 of toxicity 0."""

    toxicity: int
    level: int


NOTHING = Finding(0, 0)
A_DLT = Finding(0, 1)


def toxicity_count(outcome: Outcome) -> int:
    """Return how many levels a patient's findings hold."""
    return len(outcome.graded_toxicities) if outcome.has_levels else 1


def is_dlt(finding: Finding, outcome: Outcome) -> bool:
    """Say whether the study counts the finding as a DLT."""
    if outcome.has_levels:
        return finding.level >= outcome.graded_toxicities[finding.toxicity].first_dlt
    return outcome.is_yes_or_no and finding.level > 0


def finding_in_words(finding: Finding, outcome: Outcome) -> str:
    """Return what the finding counts as."""
    if outcome.has_levels:
        return outcome.graded_toxicities[finding.toxicity].describe(finding.level)
    return "a DLT"


@dataclass
class Findings:
    """The worst that is known of a patient.

    dlt_days: the days from the first dose on which DLTs began, where that is known.
    onsets: when graded toxicities began, where that is known.
    statuses: what the tables say of the assessment, each with a row that says it.
    is_recorded: whether a row states the outcome, if only that nothing happened.
    says_dlt, says_no_dlt: a row with a DLT column that speaks of the patient, not of one event.
    """

    levels: list[int]
    response: float | None = None
    dlt_days: list[float] = field(default_factory=list)
    onsets: list[Onset] = field(default_factory=list)
    statuses: dict[Status, Row] = field(default_factory=dict)
    unruled: list[str] = field(default_factory=list)
    is_recorded: bool = False
    says_dlt: Row | None = None
    says_no_dlt: Row | None = None
    death_was_asked: bool = False
    events: int = 0
    events_in_window: int = 0

    def add(self, finding: Finding) -> None:
        """Keep the finding, unless a worse level of the toxicity is known."""
        self.levels[finding.toxicity] = max(self.levels[finding.toxicity], finding.level)

    def has_dlt(self, outcome: Outcome) -> bool:
        """Say whether any finding is a DLT."""
        return any(is_dlt(Finding(*pair), outcome) for pair in enumerate(self.levels))

    def value(self, outcome: Outcome) -> Any:
        """Return the outcome as a patient's record holds it."""
        if outcome.is_measurement:
            return self.response
        return tuple(self.levels) if outcome.has_levels else self.levels[0] > 0
