"""The speed and memory of simulations. Run: python -m tests.benchmarks.simulation [--accuracy]

With --accuracy the decisions of both sampled methods are held against live fits, which takes a few minutes.
"""

import resource
import shutil
import statistics
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from msgspec import structs

from dosefind_gui.design.distributions import Exponential
from dosefind_gui.importing.examples import FOLDER, example_named
from dosefind_gui.methods.abilities import FollowsGuesses
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.dlt_models.crm.crm import Crm
from dosefind_gui.methods.registry import TEMPLATES
from dosefind_gui.simulation.plan import Plan
from dosefind_gui.simulation.recipes import Recipe, standard_set
from dosefind_gui.simulation.runner import simulate
from dosefind_gui.simulation.scenario import NormalResponse, Scenario
from dosefind_gui.storage.scenario_file import read_scenario
from tests.agreement import agreement

RATES, SKELETON = (0.05, 0.1, 0.15, 0.3, 0.45, 0.6), (0.05, 0.1, 0.2, 0.3, 0.5, 0.7)
PEER = f"""
if (!requireNamespace("CRM", quietly = TRUE)) quit(status = 3)
time <- system.time(capture.output(CRM::crmsim(
  target = 0.3, prior = c{SKELETON}, true = c{RATES}, rate = 0.1, cycle = 21, cohort = 3, nsubject = 30, nsim = 1000,
  model = 1, a0 = 1, jump = FALSE, start.dose = 1, seed = 1)))
cat((time[["user.self"]] + time[["sys.self"]]) / 1000)
"""


def timed(plan, jobs):
    """CPU seconds, seconds on the clock, and the shares selected."""

    cpu, clock = time.process_time(), time.perf_counter()
    *_, results = simulate(plan, jobs=jobs)
    selected = [estimate.mean for estimate in results.scenarios[0].designs[0].per_dose["selected"]]
    return time.process_time() - cpu, time.perf_counter() - clock, np.array(selected)


def cpu_per_trial(plan, repeats=3):
    timed(replace(plan, trials=2), 1)
    return statistics.median(timed(replace(plan, seed=seed), 1)[0] for seed in range(repeats)) / plan.trials


def peer_seconds():
    run = shutil.which("Rscript") and subprocess.run(["Rscript", "-"], input=PEER, capture_output=True, text=True)
    return float(run.stdout) if run and not run.returncode else None


def comparators(like):
    """Each on the doses and the sample size of `like`."""
    designs = {}
    for template in (one for one in TEMPLATES if one.is_comparator and one.method.traits.needs_dlts):
        method = template.method.carry_over_from(like.method, like.outcome)
        if isinstance(method, FollowsGuesses):
            method = method.calibrated(like.doses, like.outcome, ())
        conduct = structs.replace(template.conduct, max_patients=30)
        designs[method.title] = Design(method.title, like.doses, like.outcome, method, conduct)
    for title, design in designs.items():
        print(f"  {title:24} {1e6 * cpu_per_trial(Plan((design,), (Scenario('G1', dlt=RATES),), 10_000, 1), 5):8.1f}")
    five = (like, *(designs[title] for title in ("3+3", "BOIN", "BLRM", "EWOC")))
    seconds = timed(Plan(five, tuple(standard_set(like, Recipe(0))[:6]), 10_000, 1), 2)[1]
    print(f"CRM, 3+3, BOIN, BLRM and EWOC on six scenarios, 10,000 trials each: {seconds:.1f} s (goal 15)")


def main():
    designs = {stem: example_named(stem).load().design() for stem in ("probit", "ordinal", "sarcoma", "continuous")}
    crm = structs.replace(designs["probit"], method=Crm(skeleton=SKELETON, target=0.3, prior=Exponential(1)))
    binary, ordinal, sarcoma = Scenario("G1", dlt=RATES), designs["ordinal"], designs["sarcoma"]
    graded, _ = read_scenario(FOLDER / "ordinal-scenarios" / "A.toml", ordinal.doses, ordinal.outcome)
    plans = {
        "power CRM (goal 10)": Plan((crm,), (binary,), 10_000, 1),
        "probit (goal 150)": Plan((designs["probit"],), (binary,), 10_000, 1),
        "continuous (goal 1,000)": Plan(
            (designs["continuous"],), (Scenario("-", line=NormalResponse(1, 2, 1)),), 2000, 1
        ),
        "ordinal (goal 10,000)": Plan((ordinal,), (graded,), 1000, 1),
    }
    print("µs of CPU a trial of 30 patients, on one thread, median of three seeds")
    times = [cpu_per_trial(plan) for plan in plans.values()]
    for name, seconds in zip(plans, times, strict=True):
        print(f"  {name:24} {1e6 * seconds:8.1f}")
    comparators(crm)
    peer = peer_seconds()
    print(
        f"  R package CRM {1e6 * peer:,.0f}: {peer / times[0]:.0f} times ours"
        if peer
        else "  R package CRM: not installed"
    )
    plan = next(iter(plans.values()))
    print(
        f"ten times the CRM trials: {cpu_per_trial(replace(plan, trials=100_000)) * 10 / times[0]:.1f} times (goal 11)"
    )

    scenario, _ = read_scenario(
        Path(__file__).parents[1] / "data/sarcoma-scenario.json", sarcoma.doses, sarcoma.outcome
    )
    plan = Plan((sarcoma,), (scenario,), 1000, 1)
    timed(replace(plan, trials=1), 1)
    _, seconds, selected = timed(plan, 2)
    _, alone, by_one_thread = timed(plan, 1)
    print(f"1,000 sarcoma trials on two threads: {seconds:.1f} s, {alone / seconds:.2f} times one thread (goal 1.7)")
    print(f"  the same result: {(selected == by_one_thread).all()}")
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB (goal 500)")
    if "--accuracy" in sys.argv:
        for study in map(example_named, ("sarcoma", "ordinal")):
            same = agreement(study.load().design(), study.load().scenarios, 40, live=True)
            print(f"{study.stem}: {same.mean():.1%} of {len(same):,} decisions are the live fit's (goal 97%)")


if __name__ == "__main__":
    main()
