"""Running a plan on all cores."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from msgspec.structs import replace

from dosefind_gui.methods.contract import Design
from dosefind_gui.numerics.cores import core_count
from dosefind_gui.simulation.chunk import SimulatedChunk, run_chunk
from dosefind_gui.simulation.measures import measure
from dosefind_gui.simulation.plan import Plan
from dosefind_gui.simulation.results import Results
from dosefind_gui.simulation.sizes import likely_arrivals, most_patients
from dosefind_gui.simulation.tally import Tally, empty_results
from dosefind_gui.simulation.timing import Timing

T = TypeVar("T")

_REPORT_EVERY = 0.4  # seconds
_PATIENTS_AT_ONCE = 2_700_000  # over all designs of a chunk, which bounds its memory


class _AbandonedError(Exception):
    pass


def simulate(plan: Plan, checkpoint: Callable[[], None] = lambda: None, jobs: int = 0) -> Iterator[Results]:
    """Yield the results so far, every so often; the last are complete.

    `jobs` is the number of threads, or 0 for all cores.
    """
    tallies = [Tally(plan, scenario) for scenario in plan.scenarios]
    empty = empty_results(plan)
    reported = time.monotonic()
    for index, measured in each_chunk(plan, lambda chunks: [measure(chunk) for chunk in chunks], checkpoint, jobs):
        tallies[index].add(measured)
        if time.monotonic() > reported + _REPORT_EVERY:
            yield replace(empty, scenarios=tuple(tally.results() for tally in tallies))
            reported = time.monotonic()
    yield replace(empty, scenarios=tuple(tally.results() for tally in tallies))


def each_chunk(
    plan: Plan, digest: Callable[[list[SimulatedChunk]], T], checkpoint: Callable[[], None], jobs: int = 0
) -> Iterator[tuple[int, T]]:
    """Yield a scenario's index and a digest of some of its trials, in an order that threads do not change."""
    size = min(design.method.traits.trials_per_chunk for design in plan.designs)
    size = max(min(size, _PATIENTS_AT_ONCE // sum(_room_for_a_trial(plan, design) for design in plan.designs)), 1)
    jobs = jobs or core_count()
    abandoned = False
    waiting = deque[tuple[int, Future[T]]]()

    def check() -> None:
        if abandoned:
            raise _AbandonedError
        checkpoint()

    def run(index: int, trials: range) -> T:
        return digest(run_chunk(plan, plan.scenarios[index], trials, check))

    def oldest() -> tuple[int, T]:
        index, future = waiting.popleft()
        return index, future.result()

    with ThreadPoolExecutor(jobs, thread_name_prefix="dosefind-simulation") as pool:
        try:
            for start in range(0, plan.trials, size):
                for index in range(len(plan.scenarios)):
                    waiting.append((index, pool.submit(run, index, range(start, min(start + size, plan.trials)))))
                    if len(waiting) > 2 * jobs:
                        yield oldest()
            while waiting:
                yield oldest()
        finally:
            abandoned = True


def _room_for_a_trial(plan: Plan, design: Design) -> int:
    """Return the memory that one trial takes, counted in patients. An arrival takes far less than a patient."""
    timings = (Timing.of(design, scenario, plan.designs[0]) for scenario in plan.scenarios)
    arrivals = max((likely_arrivals(design, timing) for timing in timings), default=0)
    onsets = sum(design.outcome.level_counts) if design.has_calendar else 0
    return max(most_patients(design) * (1 + onsets // 4), arrivals // 4)
