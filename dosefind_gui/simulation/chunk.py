"""One chunk of a plan: some trials of one scenario, under every design."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dosefind_gui.design.outcomes import Graded
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import NO_DOSE, Effort
from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.simulation.loop import Finished, run_trials, sample_size
from dosefind_gui.simulation.plan import Plan
from dosefind_gui.simulation.randomness import Chance, Use
from dosefind_gui.simulation.scenario import Scenario, as_simulated
from dosefind_gui.simulation.timing import Clock
from dosefind_gui.trial.truth import Standing, Truth

_BENCHMARK_SIZE = 30  # where the design has no sample size


@dataclass(frozen=True)
class Batch:
    """One design's trials. `correct` is each trial's right answer, and `benchmark` the optimal benchmark's."""

    scenario: str
    design: Design
    judge: Design
    trials: range
    finished: Finished
    clock: Clock
    correct: Ints
    benchmark: Ints
    severe: Graded | None


def run_batches(
    plan: Plan, scenario: Scenario, trials: range, checkpoint: Callable[[], None], only: int | None = None
) -> list[Batch]:
    """One for each design, or for the `only` one, which is still judged as it is among the others."""
    chance, first = Chance(plan.seed, trials), plan.designs[0]
    drawn = first.method.truth_from_prior(first, chance.for_truth()) if scenario.from_prior else None
    effort, batches, patients = Effort(simulated=plan.draws, portraits=False, checkpoint=checkpoint), [], None
    for index, planned in enumerate(plan.designs):
        truth = drawn or scenario.fixed_truth(planned)
        judged = drawn or scenario.fixed_truth(plan.judge(planned))
        assert truth is not None and judged is not None
        if patients is None:
            most = range(max(map(sample_size, plan.designs)))
            patients = truth.patients(chance.uniforms(Use.OUTCOME, most, truth.streams))
        if only not in (None, index):
            continue
        design, judge = as_simulated(planned, truth), as_simulated(plan.judge(planned), truth)
        clock = Clock.of(design, scenario, first)
        finished = run_trials(design, truth, patients, chance, clock, effort)
        correct = np.broadcast_to(right_answer(judge, judge.method.standing(judge, judged)), len(trials))
        benchmark = _benchmark(judge, judged, patients[:, : design.conduct.max_patients or _BENCHMARK_SIZE])
        batches.append(Batch(scenario.name, design, judge, trials, finished, clock, correct, benchmark, plan.severe))
    return batches


def right_answer(judge: Design, standing: Standing) -> Ints:
    """No dose at all, if even the lowest is well over the target and the design can stop for that."""
    return np.where(standing.too_toxic & judge.can_stop_for_safety, NO_DOSE, standing.best)


def _benchmark(judge: Design, truth: Truth, patients: Floats) -> Ints:
    """The choice of someone who knows every patient's outcome at every dose."""
    return right_answer(judge, judge.method.standing(judge, truth.as_seen_in(patients, judge.outcome)))
