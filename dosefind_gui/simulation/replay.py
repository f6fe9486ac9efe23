"""One simulated trial, as patients that the live trial could have had."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from msgspec import structs

from dosefind_gui.methods.contract import Design
from dosefind_gui.simulation.chunk import SimulatedChunk, run_chunk
from dosefind_gui.simulation.plan import Plan
from dosefind_gui.simulation.randomness import RandomStreams
from dosefind_gui.trial.patients import Patient

FIRST_DAY = date(2001, 1, 1)  # long past, so that a simulated trial cannot be taken for the real one


def replay(plan: Plan, scenario: int, design: int, trial: int, checkpoint: Callable[[], None]) -> SimulatedChunk:
    """`trial` counts from 0."""
    (chunk,) = run_chunk(plan, plan.scenarios[scenario], range(trial, trial + 1), checkpoint, only=design)
    if not chunk.design.method.is_randomised:
        return chunk
    method = chunk.design.method.reseeded(int(RandomStreams(plan.seed, chunk.trials).seeds()[0]))
    return replace(chunk, design=structs.replace(chunk.design, method=method))


def patients_of(chunk: SimulatedChunk, row: int = 0) -> tuple[Patient, ...]:
    finished, patients = chunk.finished, []
    design: Design = chunk.design
    for index in range(finished.size[row]):
        value, dose = finished.observed[row, index].tolist(), design.doses.values[finished.dose[row, index]]
        outcome: dict[str, Any] = {design.outcome.field: tuple(value) if isinstance(value, list) else value}
        patients.append(
            Patient(
                str(index + 1),
                str(index // design.conduct.cohort_size + 1),
                dose,
                follow_up=float(finished.delay[row, index]) if design.method.uses_pending else None,
                start=FIRST_DAY + timedelta(min(finished.arrival[row, index], 1e6)) if chunk.clock.in_days else None,
                **outcome,
            )
        )
    return tuple(patients)
