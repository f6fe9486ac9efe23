"""What an import would do, as a sentence and a table."""

from collections import Counter
from typing import NamedTuple

from dosefind_gui.importing.scenarios import scenario_rows
from dosefind_gui.study.differences import patient_facts
from dosefind_gui.study.study import Study
from dosefind_gui.support.wording import capitalised, join_words, pluralize

NEW = "New"
CHANGED = "Changed"
REMOVED = "Removed"


class Preview(NamedTuple):
    """Header first. A row's first cell says what becomes of it, and is empty if nothing does."""

    summary: str
    rows: list[list[str]]


def preview_patients(before: Study, after: Study) -> Preview:
    old = {patient.id: patient_facts(before, patient) for patient in before.followed_patients}
    new = {patient.id: patient_facts(after, patient) for patient in after.followed_patients}
    shown = ["cohort", "dose", "outcome", *(key for key in ("start", "follow-up") if any(f[key] for f in new.values()))]
    rows = []
    for label, facts in (new | old | new).items():
        was = old.get(label, facts)
        earlier = "; ".join(
            f"{key} " * (key != "outcome") + (was[key] or "blank") for key in facts if facts[key] != was[key]
        )
        fate = REMOVED if label not in new else NEW if label not in old else CHANGED * bool(earlier)
        rows.append([fate, label, earlier, *(facts[key] for key in shown)])
    rows.sort(key=lambda row: not row[0])
    fates = Counter(row[0] for row in rows)
    parts = [f"{fates[fate]} {fate.lower() or 'as before'}" for fate in (NEW, CHANGED, "") if fates[fate]]
    summary = f"{pluralize(len(new), 'patient')}: {join_words(parts) or 'none'}."
    summary += f" {fates[REMOVED]} will be removed." * bool(fates[REMOVED])
    table = [["", "Patient", "Was", *map(capitalised, shown)], *rows]
    return Preview(summary, table if fates[CHANGED] else [[*row[:2], *row[3:]] for row in table])


def preview_cohorts(before: Study, after: Study) -> Preview:
    doses = after.require_doses()
    old = {cohort.label: cohort for cohort in before.elicitation.cohorts}
    rows = [
        [
            NEW if cohort.label not in old else CHANGED * (cohort != old[cohort.label]),
            cohort.label,
            capitalised(cohort.decision or "not asked"),
            "" if cohort.dose is None else doses.label(cohort.dose),
            "; ".join(map(after.graded.describe, cohort.patients)),
        ]
        for cohort in after.elicitation.cohorts
    ]
    header = ["", "Cohort", "Decision", "Likely dose", "Outcomes"]
    return Preview(f"{pluralize(len(rows), 'hypothetical cohort')}.", [header, *rows])


def preview_scenarios(before: Study, after: Study) -> Preview:
    added = after.scenarios[len(before.scenarios) :]
    header, *rows = scenario_rows(added, after.require_doses(), after.outcome)
    table = [["", *map(capitalised, header)], *([NEW, *row] for row in rows)]
    return Preview(f"{pluralize(len(added), 'new scenario')}.", table)
