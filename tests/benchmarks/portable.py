"""What the bundle's portable kernels cost against native ones. Run: python -m tests.benchmarks.portable"""

import json
import os
import subprocess
import sys
import time

ROUNDS = 5


def cpu_seconds():
    """The least of three runs of each task, which a busy machine disturbs least."""
    from dosefind_gui.conduct.recommendation import recommend
    from dosefind_gui.importing.examples import EXAMPLES
    from dosefind_gui.methods.burden.posterior import forget_posteriors
    from dosefind_gui.simulation.plan import Plan
    from dosefind_gui.simulation.runner import simulate

    def least(run):
        times = []
        for seed in range(3):
            forget_posteriors()
            start = time.process_time()
            run(seed)
            times.append(time.process_time() - start)
        return min(times)

    found = {}
    for study, trials in ((EXAMPLES[1].load(), 10), (EXAMPLES[2].load(), 60)):
        design, truth = study.design(), study.scenarios[2:3]
        found[f"{design.method.title}: a fit"] = least(lambda _, d=design, p=study.patients: recommend(d, p))
        found[f"{design.method.title}: {trials} trials"] = least(
            lambda seed, d=design, s=truth, n=trials: list(simulate(Plan((d,), s, n, seed), jobs=1))
        )
    return found


def main():
    runs = {"native": [], "portable": []}
    for _ in range(ROUNDS):
        for name, own in runs.items():
            settings = {"NUMBA_CPU_NAME": "generic"} if name == "portable" else {}
            command = [sys.executable, "-m", __spec__.name, "--once"]
            own.append(json.loads(subprocess.check_output(command, env=os.environ | settings)))
    for task in runs["native"][0]:
        native, portable = (min(run[task] for run in own) for own in runs.values())
        print(f"{task}: native {native:.3f} s, portable {portable:.3f} s, {portable / native:.2f} times")


if __name__ == "__main__":
    print(json.dumps(cpu_seconds())) if "--once" in sys.argv else main()
