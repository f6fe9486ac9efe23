"""`dosefind verify`."""

from pathlib import Path

from dosefind_gui.cli.output import Output, unreadable_as_bad_input
from dosefind_gui.storage.audit import LIMITS, audit
from dosefind_gui.support.wording import json_number


def verify(study_path: Path) -> Output:
    """Return whether a study's seals hold and its decisions recompute."""
    with unreadable_as_bad_input():
        *_, found = audit(study_path)
    decisions = [
        {
            "number": checked.past.number,
            "patients": checked.past.decision.patients,
            "recommended": json_number(checked.past.decision.recommended.dose),
            "chosen": json_number(checked.past.decision.chosen.dose),
            "recomputed": json_number(checked.obtained.dose) if checked.obtained else None,
            "agrees": checked.agrees,
            "close_call": checked.is_close_call,
        }
        for checked in found.decisions
    ]
    data = {
        "passed": found.passed,
        "entries": found.last.id if found.last else None,
        "fingerprint": found.last.fingerprint if found.last else None,
        "broken_entries": list(found.broken),
        "decisions": decisions,
        "warnings": list(found.corrections),
    }
    return Output(data, [found.verdict, "", *found.findings(), "", LIMITS], int(not found.passed))
