"""The decision for one live trial, in doses rather than indices."""

from collections.abc import Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from dosefind_gui.conduct.decision import decide
from dosefind_gui.conduct.decisions import CURRENT_RULES
from dosefind_gui.conduct.reasons import STOPS, Reason
from dosefind_gui.design.doses import NO_DOSE
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import FitOptions, PosteriorSummary
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.trial.batch import TrialBatch
from dosefind_gui.trial.follow_up import as_followed
from dosefind_gui.trial.patients import Patient, Status


@dataclass(frozen=True)
class Recommendation:
    """What `decide` says of one trial. Doses are amounts, and None is no dose."""

    design: Design
    patients: tuple[Patient, ...]
    next_dose: float | None
    best_dose: float | None
    model_dose: float
    reasons: Reason
    overdose: Floats
    prob_lowest_too_toxic: float
    converged: bool
    summary: PosteriorSummary

    @property
    def stop(self) -> Reason:
        """The rules that end the trial, if any."""
        return self.reasons & STOPS

    @property
    def chosen_dose(self) -> float | None:
        """The next dose or, once the trial has ended, its MTD."""
        return self.best_dose if self.next_dose is None else self.next_dose

    @property
    def counted_early(self) -> list[Patient]:
        """The pending patients who were counted as finished, because what they have had lowers the dose."""
        if Reason.KNOWN_TOXICITY not in self.reasons:
            return []
        return [
            patient for patient in self.patients_with(Status.PENDING) if patient.has_had_something(self.design.outcome)
        ]

    @property
    def left_out(self) -> list[Patient]:
        """The patients who are not in the fit."""
        pending = self.patients_with(Status.PENDING) if self.design.is_timed else self.counted_early
        in_the_fit = {patient.id for patient in pending}
        return [
            patient
            for patient in self.patients
            if patient.status is not Status.EVALUATED and patient.id not in in_the_fit
        ]

    @property
    def is_held(self) -> bool:
        """Whether there is no dose until the team has ruled on an event."""
        return Reason.AWAITING_RULING in self.reasons

    def patients_with(self, status: Status) -> list[Patient]:
        """Return the patients who have this status, as far as the method is concerned."""
        return [patient for patient in self.patients if patient.status is status]


def recommend(
    design: Design, patients: Sequence[Patient], options: FitOptions | None = None, rules: int = CURRENT_RULES
) -> Recommendation:
    """Return the decision for these patients. `rules` is for working out again one that an earlier version took."""
    patients = as_followed(patients, design.outcome, design.window)
    # What an event that awaits a ruling counts as is not known, so its patient is not fitted as free of it.
    patients = tuple(replace(patient, status=Status.PENDING) if patient.unruled else patient for patient in patients)
    decisions = decide(design, TrialBatch.of(patients, design.doses, design.outcome), options or FitOptions(), rules)
    fit = decisions.fit
    has_ended = decisions.next_dose[0] == NO_DOSE
    model_dose = fit.selection[0] if has_ended and fit.selection is not None else fit.proposal[0]
    is_held = any(patient.unruled for patient in patients)
    return Recommendation(
        design=design,
        patients=tuple(
            replace(patient, status=Status.EVALUATED) if is_final else patient
            for patient, is_final in zip(patients, decisions.evaluated[0], strict=True)
        ),
        next_dose=None if is_held else design.doses.amount_of(decisions.next_dose[0]),
        best_dose=None if is_held else design.doses.amount_of(decisions.best_dose[0]),
        model_dose=design.doses.values[max(model_dose, 0)],
        reasons=Reason.AWAITING_RULING if is_held else Reason(int(decisions.reasons[0])),
        overdose=fit.overdose[0],
        prob_lowest_too_toxic=float(fit.prob_lowest_too_toxic[0]),
        converged=bool(fit.converged[0]),
        summary=fit.summaries[0],
    )
