"""The decision for one live trial, in doses rather than indices."""

from collections.abc import Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from dosefind_gui.conduct.decision import decide
from dosefind_gui.conduct.reasons import STOPS, Reason
from dosefind_gui.design.base import Floats
from dosefind_gui.design.design import Design
from dosefind_gui.design.fit import NO_DOSE, Effort, Portrait
from dosefind_gui.design.follow_up import as_followed
from dosefind_gui.design.patients import Patient, Status, Trials


@dataclass(frozen=True)
class Recommendation:
    design: Design
    patients: tuple[Patient, ...]
    next_dose: float | None
    best_dose: float | None
    model_dose: float
    reasons: Reason
    overdose: Floats
    lowest_over_limit: float
    converged: bool
    portrait: Portrait

    @property
    def stop(self) -> Reason:
        return self.reasons & STOPS

    @property
    def chosen_dose(self) -> float | None:
        """The next dose or, once the trial has ended, its MTD."""
        return self.best_dose if self.next_dose is None else self.next_dose

    @property
    def left_out(self) -> list[Patient]:
        used = (Status.EVALUATED, Status.PENDING)[: 1 + self.design.method.uses_pending]
        return [patient for patient in self.patients if patient.status not in used]

    def patients_with(self, status: Status) -> list[Patient]:
        return [patient for patient in self.patients if patient.status is status]


def recommend(design: Design, patients: Sequence[Patient], effort: Effort | None = None) -> Recommendation:
    patients = as_followed(patients, design.outcome, design.method.window)
    if design.method.needs_dlts:  # nothing that is still to come can undo a DLT
        patients = tuple(
            replace(one, status=Status.EVALUATED)
            if one.status is Status.PENDING and one.had_dlt(design.outcome)
            else one
            for one in patients
        )
    decisions = decide(design, Trials.of(patients, design.doses, design.outcome), effort or Effort())
    fit = decisions.fit

    own = fit.selection if fit.selection is not None and decisions.next_dose[0] == NO_DOSE else fit.proposal

    def amount(index: int) -> float | None:
        return None if index == NO_DOSE else design.doses.values[index]

    return Recommendation(
        design=design,
        patients=patients,
        next_dose=amount(decisions.next_dose[0]),
        best_dose=amount(decisions.best_dose[0]),
        model_dose=design.doses.values[max(own[0], 0)],
        reasons=Reason(int(decisions.reasons[0])),
        overdose=fit.overdose[0],
        lowest_over_limit=float(fit.lowest_over_limit[0]),
        converged=bool(fit.converged[0]),
        portrait=fit.portraits[0],
    )
