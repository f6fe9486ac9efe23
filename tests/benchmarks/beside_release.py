"""CPU time beside release 9676175, in one run. Run, in a clone: python -m tests.benchmarks.beside_release

Each version works in a process of its own, through the command, on the files of its own examples.
"""

import contextlib
import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

RELEASE = "9676175"
ROOT = Path(__file__).parents[2]
ROUNDS = 3
RATES = {"dlt": [0.05, 0.1, 0.15, 0.3, 0.45, 0.6]}
CRM = {"kind": "crm", "skeleton": [0.05, 0.1, 0.2, 0.3, 0.5, 0.7], "prior": {"dist": "exponential", "rate": 1}}


def command(*arguments):
    """Return the CPU seconds that the command takes once its modules are loaded, and its answer."""
    from dosefind_gui.cli import main

    start = time.process_time()
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        main([*map(str, arguments), "--json"])
    return time.process_time() - start, json.loads(printed.getvalue())


def per_trial(design, scenarios, trials, seed):
    command("simulate", design, scenarios[0], "--trials", 2)
    options = ("--trials", trials, "--seed", seed, "--jobs", 1)
    return statistics.mean(command("simulate", design, scenario, *options)[0] for scenario in scenarios) / trials


def measure(examples, share, seed, folder):
    """Return the CPU seconds of each kind of work. A slow version does only a share of the sampled trials."""
    found = {}
    for name, count, trials in (("sarcoma", 6, 250), ("ordinal", 1, 2000)):
        scenarios = sorted((examples / f"{name}-scenarios").glob("*.toml"))[:count]
        found[f"{name} trial"] = per_trial(examples / f"{name}.toml", scenarios, trials // share, seed)
    (folder / "rates.json").write_text(json.dumps(RATES))
    for method in (CRM, {"kind": "boin"}):
        design = {
            "doses": {"values": [1, 2, 3, 4, 5, 6]},
            "outcome": {"kind": "binary"},
            "method": {**method, "target": 0.3},
            "conduct": {"max_patients": 30},
        }
        (folder / "design.json").write_text(json.dumps(design))
        found[f"{method['kind']} trial"] = per_trial(folder / "design.json", [folder / "rates.json"], 200_000, seed)

    patients = examples / "sarcoma-patients.csv"
    (folder / "fewer.csv").write_text("\n".join(patients.read_text("utf-8").splitlines()[:-1]), "utf-8")
    command("next", examples / "sarcoma.toml", folder / "fewer.csv")
    found["live sarcoma fit"], result = command("next", examples / "sarcoma.toml", patients)
    found["its Monte Carlo error"] = max(result["monte_carlo_error"])
    return found


def in_a_process(root, share, seed, target=None):
    settings = {"PYTHONPATH": str(root), "OPENBLAS_NUM_THREADS": "1", **({"NUMBA_CPU_NAME": target} if target else {})}
    arguments = [sys.executable, "-P", __file__, str(root / "resources" / "examples"), str(share), str(seed)]
    return json.loads(subprocess.check_output(arguments, env=os.environ | settings))


def main():
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        versions = {
            "release": (Path(folder), 5, None),
            "x86-64-v3": (ROOT, 1, "x86-64-v3"),
            "generic": (ROOT, 1, "generic"),
        }
        runs = {name: [] for name in versions}
        for seed in range(1, ROUNDS + 1):
            for name, (root, share, target) in versions.items():
                runs[name].append(in_a_process(root, share, seed, target))
    for work in runs["release"][0]:
        medians = {name: statistics.median(run[work] for run in found) for name, found in runs.items()}
        cells = (f"{name} {value:.3g} ({medians['release'] / value:.1f}×)" for name, value in medians.items())
        print(f"{work:22}", *cells, sep="  ")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        with tempfile.TemporaryDirectory() as scratch:
            print(json.dumps(measure(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]), Path(scratch))))
    else:
        main()
