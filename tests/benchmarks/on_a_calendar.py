"""The speed and memory of designs with a window. Run: python -m tests.benchmarks.on_a_calendar"""

import resource
import statistics
import time

from msgspec.structs import replace

from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.importing.examples import EXAMPLES
from dosefind_gui.methods.fit import FitOptions
from dosefind_gui.simulation.plan import Plan
from dosefind_gui.simulation.scenario import Scenario
from dosefind_gui.storage.design_file import to_design
from dosefind_gui.study.calendar_edits import set_late_onset, set_window
from dosefind_gui.trial.patients import Status
from tests.benchmarks.simulation import cpu_per_trial, timed

RATES = (0.05, 0.12, 0.3, 0.45, 0.6)


def boin(method=None, efficacy=None, **conduct):
    return to_design(
        {
            "doses": {"values": [1, 2, 3, 4, 5]},
            "outcome": {"kind": "binary"},
            "method": {"kind": "boin", "target": 0.3, **(method or {})},
            "conduct": {"max_patients": 30, **conduct},
            "efficacy": efficacy,
        }
    )


def plans(trials):
    backfill = {"most_per_dose": 12, "stop_at": 12, "needs_efficacy": True}
    responses = Scenario("-", dlt=RATES, accrual_rate=3, efficacy=(0.2, 0.3, 0.4, 0.5, 0.6))
    cases = {
        "BOIN": (boin(), Scenario("-", dlt=RATES)),
        "BOIN with a window": (boin(window=3), Scenario("-", dlt=RATES, accrual_rate=2)),
        "TITE-BOIN": (boin({"late_onset": {"kind": "tite", "window": 3}}), Scenario("-", dlt=RATES, accrual_rate=2)),
        "BF-BOIN": (boin(efficacy={"window": 1}, window=1, backfill=backfill), responses),
    }
    return {name: Plan((design,), (scenario,), trials, 1) for name, (design, scenario) in cases.items()}


def seconds_to_fit(design, patients):
    """Each run has a prior of its own, so that none finds the draws of another."""
    times = []
    for run in range(5):
        prior = design.method.prior
        prior = replace(prior, intercept_mean=tuple(mean + run * 1e-9 for mean in prior.intercept_mean))
        start = time.process_time()
        recommend(replace(design, method=replace(design.method, prior=prior)), patients, FitOptions())
        times.append(time.process_time() - start)
    return statistics.median(times)


def main():
    for name, plan in plans(100_000).items():
        print(f"{name:20} {1e6 * cpu_per_trial(plan):6.1f} µs of CPU a trial")
        timed(plan, 2)
    print(f"peak memory of 100,000 trials: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")

    study = set_late_onset(set_window(EXAMPLES[1].load(), 42).study, True)
    patients = study.patients
    pending = [
        replace(patient, status=Status.PENDING, follow_up=5.0 * number) for number, patient in enumerate(patients[-8:])
    ]
    complete = seconds_to_fit(study.design(), patients)
    with_pending = seconds_to_fit(study.design(), [*patients[:-8], *pending])
    print(f"the sarcoma fit: {complete:.2f} s, and with 8 of 36 pending {with_pending / complete:.2f} times that")


if __name__ == "__main__":
    main()
