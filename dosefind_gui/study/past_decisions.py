"""Whether a past decision would have been another, had its patients' data been as they now stand."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from msgspec.structs import replace

from dosefind_gui.conduct.confirmed import ConfirmedDecision, DoseDecision
from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.design.outcomes import Graded
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import FitOptions
from dosefind_gui.study.study import Study
from dosefind_gui.support.wording import pluralize
from dosefind_gui.trial.follow_up import as_followed
from dosefind_gui.trial.patients import Patient, Status


class PastDecision(NamedTuple):
    """A confirmed decision, with the study that it was taken on."""

    number: int
    time: str
    user: str
    decision: ConfirmedDecision
    study: Study

    @property
    def name(self) -> str:
        return f"decision {self.number} (after {pluralize(self.decision.patients, 'patient')})"


def decision_rows(past: Sequence[PastDecision]) -> list[list[str]]:
    """Header first."""
    rows = [["No.", "When", "Who", "Patients", "Recommended", "Chosen", "Reason"]]
    standing = {one.number for one in _not_replaced(past)}
    for number, time, user, decision, study in past:
        recommended, chosen = (one.as_order(study.require_doses()) for one in (decision.recommended, decision.chosen))
        chosen += " (replaced)" * (number not in standing)
        rows.append([str(number), time[:16], user, str(decision.patients), recommended, chosen, decision.reason])
    return rows


def _not_replaced(past: Sequence[PastDecision]) -> list[PastDecision]:
    """By another before anyone more was treated."""
    return [one for one, later in pairwise(past) if later.decision.patients != one.decision.patients] + list(past[-1:])


def decisions_changed_by_corrections(
    past: Sequence[PastDecision], now: Study, checkpoint: Callable[[], None]
) -> Iterator[str]:
    """A sentence for each decision that a correction would have changed."""
    for one in _not_replaced(past):
        checkpoint()
        then = one.study
        recommended = one.decision.recommended
        patients = _corrected(then, now)
        if patients is not None and _data(patients) != _data(then.followed_patients):
            ruling = recomputed(then.design(), patients, one.decision.rules)
            doses = then.require_doses()
            if ruling and ruling != recommended:
                yield (
                    f"With the data as now corrected, {one.name} would have recommended "
                    f"{ruling.in_words(doses)}, not {recommended.in_words(doses)}."
                )


@lru_cache(maxsize=256)
def recomputed(design: Design, patients: tuple[Patient, ...], rules: int) -> DoseDecision | None:
    """Return the decision under these rules, or None if the fit does not converge or awaits a ruling."""
    result = recommend(design, patients, FitOptions(), rules)
    return DoseDecision.of(result) if result.converged and not result.is_held else None


def _corrected(then: Study, now: Study) -> tuple[Patient, ...] | None:
    """None where an amendment has put the patients on other doses or levels. What was pending stays so."""
    old = {patient.id: patient for patient in then.patients}
    end = max((index + 1 for index, patient in enumerate(now.patients) if patient.id in old), default=0)
    current = {patient.id for patient in now.patients}
    if then.patients and then.patients[-1].id not in current and len(now.patients) >= len(then.patients):
        last = then.patients[-1]
        renamed = now.patients[len(then.patients) - 1]
        end = max(end, len(then.patients) * (renamed.cohort == last.cohort))
    patients = []
    for patient in now.patients[:end]:
        was = old.get(patient.id)
        if was and was.status is Status.PENDING and not (then.window and patient.start):
            patient = replace(was, dose=patient.dose, cohort=patient.cohort)
        patients.append(patient)
    shapes = [one.level_counts if isinstance(one, Graded) else type(one) for one in (then.outcome, now.outcome)]
    if shapes[0] != shapes[1] or not {patient.dose for patient in patients} <= set(then.require_doses().values):
        return None
    return as_followed(patients, then.outcome, then.window, then.as_of)


def _data(patients: Sequence[Patient]) -> list[Patient]:
    return [replace(patient, id="-", reason="", note="", recommended=None) for patient in patients]
