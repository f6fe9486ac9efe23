"""`dosefind verify`."""

from pathlib import Path

from dosefind_gui.cli.output import Output, amount, unreadable_as_bad_input
from dosefind_gui.storage.audit import LIMITS, audit


def verify(study_path: Path) -> Output:
    with unreadable_as_bad_input():
        *_, found = audit(study_path)
    decisions = [
        {
            "number": one.past.number,
            "patients": one.past.decision.patients,
            "recommended": amount(one.past.decision.recommended.dose),
            "chosen": amount(one.past.decision.chosen.dose),
            "recomputed": amount(one.obtained.dose) if one.obtained else None,
            "agrees": one.agrees,
            "close_call": one.is_close_call,
        }
        for one in found.decisions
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
