"""What late onset saves and costs on the sarcoma scenarios. Run: python -m tests.benchmarks.late_burden [TRIALS]"""

import sys

from msgspec.structs import replace

from dosefind_gui.importing.examples import example_named
from dosefind_gui.simulation.plan import Plan
from dosefind_gui.simulation.runner import simulate
from dosefind_gui.study.calendar_edits import set_late_onset, set_window

WINDOW = 42
PATIENTS_A_DAY = 2 / 30
MEASURES = ("duration", "correct", "selected_above", "treated_above", "score")


def designs_of(study):
    waiting = set_window(study, WINDOW).study
    late = set_late_onset(waiting, True)
    studies = {
        "Waits for each cohort": waiting,
        "Late onset": late,
        "Late onset, no wait": late.with_conduct(follow_up_before_escalation=None, wait_to_escalate=False),
    }
    return tuple(replace(variant.design(), title=title) for title, variant in studies.items())


def main():
    trials = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    study = example_named("sarcoma").load()
    designs = designs_of(study)
    for milder_first in (False, True):
        timing = {"accrual_rate": PATIENTS_A_DAY, "milder_first": milder_first}
        scenarios = tuple(replace(scenario, **timing) for scenario in study.scenarios)
        *_, results = simulate(Plan(designs, scenarios, trials, seed=1))
        print(f"Milder levels first: {milder_first}. {len(scenarios)} scenarios of {trials} trials.", *MEASURES)
        for index, design in enumerate(designs):
            print(f"  {design.title:24}", *(f"{results.averages(key)[index]:8.3f}" for key in MEASURES))
        for key in MEASURES[:4]:
            paired = [scenario.designs[1].differences[key] for scenario in results.scenarios]
            error = sum(difference.error**2 for difference in paired) ** 0.5 / len(paired)
            each = ", ".join(f"{difference.mean:.2f}" for difference in paired)
            print(f"  Late onset minus waiting, {key}: {each}; error of their mean {error:.3f}", flush=True)


if __name__ == "__main__":
    main()
