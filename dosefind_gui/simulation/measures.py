"""What is measured in each simulated trial."""

from typing import NamedTuple

import numpy as np

from dosefind_gui.conduct.reasons import Reason
from dosefind_gui.methods.fit import NO_DOSE
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.simulation.chunk import SimulatedChunk


class Measure(NamedTuple):
    title: str
    is_share: bool


# `{toxic}`, `{score}` and `{time}` are filled in from the design.
OVERALL = {
    "correct": Measure("Correct selection", True),
    "benchmark_correct": Measure("Correct by the benchmark", True),
    "selected_above": Measure("Selected a dose above the MTD", True),
    "treated_above": Measure("Patients treated above the MTD", False),
    "no_dose": Measure("Stopped with no dose", True),
    "enough_at_dose": Measure("Ended early on patients at the dose", True),
    "precise": Measure("Ended early on precision", True),
    "settled": Measure("Ended early as the estimate settled", True),
    "patients": Measure("Sample size", False),
    "toxic": Measure("{toxic}", False),
    "dlts": Measure("Patients with a DLT", False),
    "score": Measure("{score}", False),
    "duration": Measure("Duration ({time})", False),
    "not_converged": Measure("Had a fit that did not converge", True),
}
PER_DOSE = {
    "selected": Measure("Selected", True),
    "benchmark": Measure("Selected by the optimal benchmark", True),
    "treated": Measure("Patients treated", False),
    "toxicities": Measure("{toxic}", False),
}


def measure(chunk: SimulatedChunk) -> dict[str, Floats]:
    """The trial is the last axis. A measure that does not apply to the design is absent."""
    finished, reference_design, conduct = chunk.finished, chunk.reference_design, chunk.design.conduct
    doses, trials = np.arange(len(reference_design.doses.values))[:, None], finished.as_trials()
    toxic = reference_design.method.toxic(reference_design.outcome, trials) & trials.evaluated
    at_dose = [(finished.dose == dose) & trials.evaluated for dose in doses[:, 0].tolist()]
    treated = np.array([here.sum(axis=1, dtype=np.int16) for here in at_dose])
    found = {
        "selected": finished.selected == doses,
        "benchmark": chunk.benchmark == doses,
        "treated": treated,
        "toxicities": np.array([(here & toxic).sum(axis=1, dtype=np.int16) for here in at_dose]),
        "correct": finished.selected == chunk.correct,
        "benchmark_correct": chunk.benchmark == chunk.correct,
        "selected_above": finished.selected > chunk.correct,
        "treated_above": (treated * (doses > chunk.correct)).sum(axis=0),
        "no_dose": finished.selected == NO_DOSE,
        "patients": finished.size,
        "toxic": toxic.sum(axis=1),
        "not_converged": ~finished.converged,
    }
    early = (finished.stops & Reason.SAMPLE_SIZE.value) == 0
    for key, rule, reason in (
        ("enough_at_dose", conduct.stop_when_dose_has, Reason.ENOUGH_AT_DOSE),
        ("precise", conduct.stop_when_interval_within, Reason.PRECISE),
        ("settled", conduct.stop_when_estimate_settles, Reason.SETTLED),
    ):
        if rule:
            found[key] = early & (finished.stops & reason.value > 0)
    if chunk.severe:
        found["dlts"] = (chunk.severe.dlts(trials.observed) & trials.evaluated).sum(axis=1)
    if reference_design.scale.typical:
        found["score"] = (reference_design.method.scores(reference_design.outcome, trials) * trials.evaluated).sum(
            axis=1
        ) / finished.size
    if chunk.design.method.uses_pending:
        found["duration"] = ((finished.arrival + finished.delay) * trials.evaluated).max(axis=1)
    return {key: values.astype(float) for key, values in found.items()}
