"""Noticing a step down that may be backfill which nobody has marked."""

import dataclasses
from collections.abc import Sequence
from itertools import takewhile

from dosefind_gui.conduct.decision import decide
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import FitOptions
from dosefind_gui.support.wording import capitalised, named
from dosefind_gui.trial.batch import TrialBatch
from dosefind_gui.trial.patients import Patient, escalation_patients


def unmarked_backfill(design: Design, patients: Sequence[Patient], options: FitOptions) -> str:
    """Return a warning if the current dose was reached by a step down that the design did not recommend."""
    escalation = escalation_patients(patients)
    last = list(takewhile(lambda patient: patient.dose == escalation[-1].dose, reversed(escalation)))[::-1]
    if len(last) == len(escalation):
        return ""
    first = last[0]
    previous = escalation[-len(last) - 1]
    is_explained = first.recommended is not None and bool(first.reason) and "backfill" not in first.reason.casefold()
    if previous.dose < first.dose or first.recommended == first.dose or is_explained:
        return ""
    known = design.assessment.as_of(patients[: patients.index(first)], first.start)
    trial = TrialBatch.of(known, design.doses, design.outcome).with_cohorts_closed()
    then = decide(design, trial, dataclasses.replace(options, quick=True, summaries=False))
    if then.cohort_dose[0] <= design.doses.index(first.dose):
        return ""
    who = capitalised(named("patient", (patient.id for patient in last if patient.cohort == first.cohort)))
    label = design.doses.label
    return (
        f"{who} had {label(first.dose)} after {label(previous.dose)}, which the design did not recommend. "
        "That counts as a de-escalation. If it was backfill, mark it so: the next dose may depend on it."
    )
