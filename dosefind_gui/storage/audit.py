"""Checking a study's seals, and working out each confirmed decision again."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from dosefind_gui.conduct.confirmed import Ruling
from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.design.fit import Effort
from dosefind_gui.errors import InputError
from dosefind_gui.storage import ledger
from dosefind_gui.storage.history import StorageError
from dosefind_gui.storage.study_file import history_of, snapshot
from dosefind_gui.study.hindsight import PastDecision, hindsight
from dosefind_gui.wording import capitalised, counted, listed

LIMITS = (
    "This finds accidental damage, and edits that were made with other programs. It does not stop someone who "
    "rewrites the history with new seals, or who cuts entries off its end: only a fingerprint that was written down "
    "elsewhere, as in a filed meeting report, shows that. Names are login names and times are the computer's, and "
    "neither is authenticated. It cannot tell whether the data are true."
)


@dataclass(frozen=True)
class Recomputed:
    past: PastDecision
    obtained: Ruling | None

    @property
    def agrees(self) -> bool:
        return self.obtained == self.past.decision.recommended

    def sentence(self) -> str:
        doses, decision = self.past.study.require_doses(), self.past.decision
        now = self.obtained.in_words(doses) if self.obtained else "no dependable answer"
        if self.agrees:
            return f"{capitalised(self.past.name)} recomputes to {now}, as recorded."
        then = f"version {decision.version} recorded {decision.recommended.in_words(doses)}"
        return f"{capitalised(self.past.name)} recomputes to {now}, but {then}."


@dataclass(frozen=True)
class Audit:
    """`last` is None for a file in format 1, which has no seals."""

    last: ledger.Entry | None
    broken: tuple[int, ...]
    sealed_late: str
    decisions: tuple[Recomputed, ...] = ()
    corrections: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        return not self.broken and all(one.agrees for one in self.decisions)

    @property
    def verdict(self) -> str:
        if self.broken:
            entries = f"entr{'y' if len(self.broken) == 1 else 'ies'} {listed(map(str, self.broken))}"
            return f"FAILED: the history was changed outside Dosefind, or damaged, at or just before {entries}."
        if not self.passed:
            return f"FAILED: {counted(sum(not one.agrees for one in self.decisions), 'decision')} did not recompute."
        if self.last is None:
            return "There is nothing to check: the file has no seals yet. Opening it in the window adds them."
        decisions = f"{counted(len(self.decisions), 'confirmed decision')} recomputed as recorded"
        return f"Passed: the seals of {counted(self.last.id, 'entry', 'entries')} hold, and {decisions}."

    def findings(self) -> list[str]:
        fingerprint = [f"The fingerprint of entry {self.last.id} is {self.last.fingerprint}."] if self.last else []
        sentences = [*fingerprint, self.sealed_late, *(one.sentence() for one in self.decisions), *self.corrections]
        return list(filter(None, sentences))


def audit(path: Path, checkpoint: Callable[[], None] = lambda: None) -> Iterator[Audit]:
    """Grows by a decision at a time. It reads the file as it is on disk."""
    with closing(memory := snapshot(path)):
        if ledger.format_of(memory) < ledger.FORMAT:
            history_of(memory, path)
            yield Audit(None, (), "")
            return
        try:
            entries, broken = ledger.read_entries(memory), tuple(ledger.broken_entries(memory))
            late = next((entry for entry in entries if entry.kind == "upgrade"), None)
            sealed = f"Entries before {late.id} were sealed only on {late.time[:10]}." if late else ""
            yield (found := Audit(entries[-1], broken, sealed))
            if broken:
                return
            history = history_of(memory, path)
            past, study = history.past_decisions(), history.study
        except (sqlite3.Error, IndexError):
            raise StorageError(f"{path.name} is damaged: its history or its seals are missing.") from None
    for one in past:
        yield (found := replace(found, decisions=(*found.decisions, Recomputed(one, _again(one, checkpoint)))))
    yield replace(found, corrections=tuple(hindsight(past, study, checkpoint)))


def _again(past: PastDecision, checkpoint: Callable[[], None]) -> Ruling | None:
    try:
        result = recommend(past.study.ready_design(), past.study.followed_patients, Effort(checkpoint=checkpoint))
    except InputError:
        return None
    return Ruling.of(result) if result.converged else None
