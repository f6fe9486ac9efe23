"""One chunk of a plan: some trials of one scenario, under every design."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dosefind_gui.design.outcomes import Graded
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import NO_DOSE, FitOptions
from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.simulation.loop import CompletedTrials, run_trials, sample_size
from dosefind_gui.simulation.plan import Plan
from dosefind_gui.simulation.randomness import RandomStreams, Stream
from dosefind_gui.simulation.scenario import Scenario, as_simulated
from dosefind_gui.simulation.timing import Clock
from dosefind_gui.trial.truth import TrueOptimum, Truth

_BENCHMARK_SIZE = 30  # where the design has no sample size


@dataclass(frozen=True)
class SimulatedChunk:
    """One design's trials. `correct` is each trial's right answer, and `benchmark` the optimal benchmark's."""

    scenario: str
    design: Design
    reference_design: Design
    trials: range
    finished: CompletedTrials
    clock: Clock
    correct: Ints
    benchmark: Ints
    severe: Graded | None


def run_chunk(
    plan: Plan, scenario: Scenario, trials: range, checkpoint: Callable[[], None], only: int | None = None
) -> list[SimulatedChunk]:
    """One for each design, or for the `only` one, which is still judged as it is among the others."""
    chance, first = RandomStreams(plan.seed, trials), plan.designs[0]
    drawn = first.method.truth_from_prior(first, chance.for_truth()) if scenario.from_prior else None
    options, chunks, patients = FitOptions(simulated=plan.draws, summaries=False, checkpoint=checkpoint), [], None
    for index, planned in enumerate(plan.designs):
        truth = drawn or scenario.fixed_truth(planned)
        judged = drawn or scenario.fixed_truth(plan.reference_design(planned))
        assert truth is not None and judged is not None
        if patients is None:
            most = range(max(map(sample_size, plan.designs)))
            patients = truth.patients(chance.uniforms(Stream.OUTCOME, most, truth.streams))
        if only not in (None, index):
            continue
        design, reference_design = as_simulated(planned, truth), as_simulated(plan.reference_design(planned), truth)
        clock = Clock.of(design, scenario, first)
        finished = run_trials(design, truth, patients, chance, clock, options)
        correct = np.broadcast_to(
            right_answer(reference_design, reference_design.method.optimum(reference_design, judged)), len(trials)
        )
        benchmark = _benchmark(reference_design, judged, patients[:, : design.conduct.max_patients or _BENCHMARK_SIZE])
        chunks.append(
            SimulatedChunk(
                scenario.name, design, reference_design, trials, finished, clock, correct, benchmark, plan.severe
            )
        )
    return chunks


def right_answer(reference_design: Design, optimum: TrueOptimum) -> Ints:
    """No dose at all, if even the lowest is well over the target and the design can stop for that."""
    return np.where(optimum.too_toxic & reference_design.can_stop_for_safety, NO_DOSE, optimum.best)


def _benchmark(reference_design: Design, truth: Truth, patients: Floats) -> Ints:
    """The choice of someone who knows every patient's outcome at every dose."""
    return right_answer(
        reference_design,
        reference_design.method.optimum(reference_design, truth.as_seen_in(patients, reference_design.outcome)),
    )
