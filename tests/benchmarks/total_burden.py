"""The speed of the total-burden fit. Run: python -m tests.benchmarks.total_burden"""

import statistics
import time

from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.importing.examples import EXAMPLES
from dosefind_gui.methods.burden.posterior import BurdenData, Chains, forget_posteriors
from dosefind_gui.methods.fit import FitOptions


def median_seconds(run, before=forget_posteriors, repeats=5):
    times = []
    for _ in range(repeats):
        before()
        start = time.perf_counter()
        run()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def sweep_seconds(design, patients, sweeps=5000):
    x = design.doses.model_x
    rows = [(x[design.doses.index(patient.dose)], patient.levels) for patient in patients]
    chain = Chains(BurdenData.of(design.outcome.level_counts, design.method.prior.rows, rows), seed=1)
    return median_seconds(lambda: chain.draw(1, thinning=sweeps)) / sweeps


def main():
    study = EXAMPLES[1].load()
    design, patients = study.design(), study.patients
    result = recommend(design, patients)
    chosen = result.summary.sampling.estimates[design.doses.index(result.best_dose)]
    quick = median_seconds(lambda: recommend(design, patients, FitOptions(quick=True)))
    full = median_seconds(lambda: recommend(design, patients))
    reused = median_seconds(lambda: recommend(design, patients), before=lambda: None)
    small, large = sweep_seconds(design, patients), sweep_seconds(design, patients * 10)
    print(f"first result             {quick:.3f} s (goal 0.2)")
    print(f"final result             {full:.3f} s (goal 1), error at the chosen dose {chosen.error:.4f} (goal 0.01)")
    print(f"effective draws a second {chosen.effective_size / full:,.0f}")
    print(f"from draws already made  {reused:.3f} s")
    print(f"a sweep                  {small * 1e6:.1f} µs; at 360 patients {large / small:.1f} times that (goal 12)")


if __name__ == "__main__":
    main()
