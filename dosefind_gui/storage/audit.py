"""Checking a study's seals, and working out each confirmed decision again."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from dosefind_gui.conduct.confirmed import DoseDecision
from dosefind_gui.conduct.decisions import CURRENT_RULES
from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.methods.fit import FitOptions
from dosefind_gui.storage import ledger
from dosefind_gui.storage.history import StorageError
from dosefind_gui.storage.study_file import history_of, snapshot
from dosefind_gui.study.close_calls import was_a_close_call
from dosefind_gui.study.past_decisions import PastDecision, decisions_changed_by_corrections
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.wording import capitalised, pluralize
from dosefind_gui.trial.patients import Status

LIMITS = (
    "This finds accidental damage, and edits that were made with other programs. It does not stop someone who "
    "rewrites the history with new seals, or who cuts entries off its end: only a fingerprint that was written down "
    "elsewhere, as in a filed meeting report, shows that. Names are login names and times are the computer's, and "
    "neither is authenticated. It cannot tell whether the data are true."
)


@dataclass(frozen=True)
class Recomputed:
    """A decision, worked out again under the rules of its day.

    is_close_call: whether it comes out otherwise, but only by Monte Carlo error.
    by_current_rules: what today's rules give, if that is something else.
    """

    past: PastDecision
    obtained: DoseDecision | None
    is_close_call: bool = False
    by_current_rules: DoseDecision | None = None

    @property
    def agrees(self) -> bool:
        """Whether the record is sound."""
        return self.is_close_call or self.obtained == self.past.decision.recommended

    def sentence(self) -> str:
        """Return what was found."""
        doses = self.past.study.require_doses()
        decision = self.past.decision
        now = self.obtained.in_words(doses) if self.obtained else "no dependable answer"
        start = f"{capitalised(self.past.name)} recomputes to {now}"
        then = f"version {decision.version} recorded {decision.recommended.in_words(doses)}"
        if self.is_close_call:
            return f"{start}, and {then}. It was a close call: both follow from the data, within Monte Carlo error."
        return f"{start}, as recorded." if self.agrees else f"{start}, but {then}."

    def remark(self) -> str:
        """Return a sentence if today's rules would have decided otherwise."""
        if self.by_current_rules is None:
            return ""
        today = self.by_current_rules.in_words(self.past.study.require_doses())
        return (
            f"{capitalised(self.past.name)} was taken under the rules of version {self.past.decision.version}, which "
            f"left out what a pending patient had already had. Today's rules would give {today}."
        )


@dataclass(frozen=True)
class Audit:
    """What checking a study found. `last` is its last entry, or None for a file in format 1, which has no seals."""

    last: ledger.Entry | None
    broken: tuple[int, ...]
    sealed_late: str
    decisions: tuple[Recomputed, ...] = ()
    corrections: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        """Whether every seal holds and every decision recomputes."""
        return not self.broken and all(decision.agrees for decision in self.decisions)

    @property
    def verdict(self) -> str:
        """The outcome, in one sentence."""
        if self.broken:
            return f"FAILED: {ledger.breach_in_words(self.broken)}"
        if not self.passed:
            return (
                f"FAILED: {pluralize(sum(not decision.agrees for decision in self.decisions), 'decision')} "
                "did not recompute."
            )
        if self.last is None:
            return "There is nothing to check: the file has no seals yet. Opening it in the window adds them."
        decisions = f"{pluralize(len(self.decisions), 'confirmed decision')} recomputed as recorded"
        if close_calls := sum(decision.is_close_call for decision in self.decisions):
            decisions += f" or, in {pluralize(close_calls, 'close call')}, within Monte Carlo error"
        return f"Passed: the seals of {pluralize(self.last.id, 'entry', 'entries')} hold, and {decisions}."

    def findings(self) -> list[str]:
        """Return the fingerprint, and then a sentence on each decision."""
        sentences = []
        if self.last and not self.broken:
            sentences.append(f"The fingerprint of entry {self.last.id} is {self.last.fingerprint}.")
        if self.sealed_late:
            sentences.append(self.sealed_late)
        return [*sentences, *(decision.sentence() for decision in self.decisions), *self.corrections]


def audit(path: Path, checkpoint: Callable[[], None] = lambda: None) -> Iterator[Audit]:
    """Yield the findings as they grow by a decision at a time. The file is read as it is on disk."""
    with closing(memory := snapshot(path)):
        if ledger.format_of(memory) < ledger.FIRST_SEALED_FORMAT:
            history_of(memory, path)
            yield Audit(None, (), "")
            return
        try:
            entries = ledger.read_entries(memory)
            broken = tuple(ledger.broken_entries(memory))
            late = next((entry for entry in entries if entry.kind == "upgrade"), None)
            sealed = f"Entries before {late.id} were sealed only on {late.time[:10]}." if late else ""
            found = Audit(entries[-1], broken, sealed)
            yield found
            if broken:
                return
            history = history_of(memory, path)
            past = history.past_decisions()
            study = history.study
        except (sqlite3.Error, IndexError):
            raise StorageError(f"{path.name} is damaged: its history or its seals are missing.") from None
    for decision in past:
        found = replace(found, decisions=(*found.decisions, _again(decision, checkpoint)))
        yield found
    remarks = filter(None, (decision.remark() for decision in found.decisions))
    yield replace(found, corrections=(*remarks, *decisions_changed_by_corrections(past, study, checkpoint)))


def _again(past: PastDecision, checkpoint: Callable[[], None]) -> Recomputed:
    patients = past.study.followed_patients
    options = FitOptions(checkpoint=checkpoint)
    try:
        result = recommend(past.study.ready_design(), patients, options, past.decision.rules)
    except InputError:
        return Recomputed(past, None)
    if not result.converged:
        return Recomputed(past, None)
    obtained = DoseDecision.of(result)
    current = obtained
    if past.decision.rules != CURRENT_RULES and result.patients_with(Status.PENDING):
        current = DoseDecision.of(recommend(result.design, patients, options))
    is_close_call = obtained != past.decision.recommended and was_a_close_call(past.decision, result, checkpoint)
    return Recomputed(past, obtained, is_close_call, None if current == obtained else current)
