"""Our simulations beside the papers' tables, as Markdown. Run: python -m tests.benchmarks.papers [NAME ...]

The names are sarcoma, probit, ordinal, continuous and thesis. All of them take about ten minutes on two cores.
"""

import sys
from functools import cache

from msgspec.structs import replace

from dosefind_gui.design.distributions import Exponential
from dosefind_gui.importing.examples import EXAMPLES
from dosefind_gui.methods.dlt_models.crm.crm import Crm
from dosefind_gui.methods.overall_mtd.continuous.tolerance import Tolerance
from dosefind_gui.simulation.plan import Plan
from dosefind_gui.simulation.runner import simulate

# Percentages of trials that select each dose.
SARCOMA = {  # Bekele and Thall (2004), Table 4: the dose below the MTD, the MTD, and the dose above
    "1": (1.6, 93.7, 4.7), "2": (4.1, 92.0, 3.8), "3": (5.6, 85.4, 9.0),
    "4": (5.2, 86.9, 7.8), "5": (10.4, 80.7, 8.3), "6": (13.3, 80.3, 6.2),
}  # fmt: skip
PROBIT = {  # Yang, Ye and Wang (2011), Tables 3 to 6, criterion 1: the probit, and the power model
    "H1": ((16, 71, 12, 1, 0, 0), (19.5, 70.5, 10, 0, 0, 0)),
    "H2": ((0, 0, 14, 84.5, 1.5, 0), (0, 0, 18.5, 81.5, 0, 0)),
    "N1": ((0, 1.5, 22, 72.5, 4, 0), (0, 5, 54, 41, 0, 0)),
    "N2": ((0, 0, 0, 3, 68.5, 28.5), (0, 0, 0, 98.5, 1.5, 0)),
    "L1": ((0, 0.5, 26, 60, 13, 0.5), (0, 0, 47.5, 51.5, 1, 0)),
    "L2": ((0, 9.5, 88.5, 2, 0, 0), (0, 9.5, 90, 0.5, 0, 0)),
    "G1": ((0, 0.5, 18, 62.5, 16.5, 2.5), (0, 4.5, 44.5, 51, 0, 0)),
    "G2": ((99.5, 0.5, 0, 0, 0, 0), (99.5, 0.5, 0, 0, 0, 0)),
}
ORDINAL = {  # Yang and Ye (2012), Table 3, by scenario and tolerances
    ("A", (0.3, 0.3, 0.3)): (0, 1.5, 11.5, 83, 4, 0),
    ("A", (0.3, 0.1, 0.05)): (3.5, 7, 34.5, 54, 1, 0),
    ("A", (0.3, 0.06, 0.02)): (13, 20, 46, 21, 0, 0),
    ("B", (0.3, 0.1, 0.05)): (6.5, 18.5, 47, 27.5, 0.5, 0),
    ("C", (0.3, 0.3, 0.3)): (1, 9.5, 67.5, 21, 1, 0),
    ("C", (0.3, 0.1, 0.05)): (6.5, 32.5, 53.5, 8, 0, 0),
    ("D", (0.3, 0.1, 0.05)): (17.5, 48, 32.5, 2, 0, 0),
}
CONTINUOUS = {  # Ye, Yang, Ji and Wang (2021), Table 3, by variance, floor and power
    (0.25, 0.1, 1): (1, 62.5, 36.5, 0, 0, 0),
    (1, 0.1, 0.2): (0, 1.5, 5.5, 38, 47.5, 7.5),
    (1, 0.1, 1): (0, 5.5, 37, 52.5, 5, 0),
    (1, 0.1, 5): (12.5, 71, 16, 0.5, 0, 0),
    (2, 0.1, 1): (0.5, 1.5, 13.5, 39.5, 39.5, 5.5),
    (2, 0.01, 0.2): (2, 5.5, 12.5, 30.5, 40, 9.5),
    (2, 0.01, 5): (61, 37, 2, 0, 0, 0),
}
THESIS = {  # Table C.1: the mean number of patients at the stop, by curve and sd
    ("normal-cdf", 0.5): 19.3, ("normal-cdf", 1): 24.1, ("normal-cdf", 1.5): 32.1, ("normal-cdf", 2): 29.4,
    ("normal-cdf", 3): 2.0, ("logistic", 1): 34.0, ("tanh", 1): 42.1,
}  # fmt: skip


@cache
def example(stem):
    return next(one for one in EXAMPLES if one.stem == stem).load()


def run(design, stem, name, trials):
    scenario = next(one for one in example(stem).scenarios if one.name.partition(":")[0] == name)
    return list(simulate(Plan((design,), (scenario,), trials, seed=1)))[-1].scenarios[0]


def with_method(stem, **changes):
    design = example(stem).design()
    return replace(design, method=replace(design.method, **changes))


def row(label, published, found, doses=slice(None)):
    ours = [100 * estimate.mean for estimate in found.designs[0].per_dose["selected"]][doses]
    gap = max(abs(a - b) for a, b in zip(published, ours, strict=True))
    cells = (" / ".join(f"{value:.0f}" for value in values) for values in (published, ours))
    return f"| {label} | {' | '.join(cells)} | {gap:.0f} |"


def sarcoma():
    for name, published in SARCOMA.items():
        found = run(example("sarcoma").design(), "sarcoma", name, 1000)
        yield row(found.name.removesuffix(" (reconstructed)"), published, found, slice(found.best - 1, found.best + 2))


def probit():
    design = example("probit").design()
    power = replace(design, method=Crm(curve="tanh", target=0.3, estimate="plug-in", prior=Exponential(1)))
    for index, (label, one) in enumerate({"probit": design, "power": power}.items()):
        yield from (
            row(f"{name}, {label}", both[index], run(one, "probit", name, 10_000)) for name, both in PROBIT.items()
        )


def ordinal():
    for (name, tolerances), published in ORDINAL.items():
        found = run(with_method("ordinal", tolerances=(1, *tolerances)), "ordinal", name, 2000)
        yield row(f"{name}; {', '.join(map(str, tolerances))}", published, found)


def continuous():
    for (variance, floor, power), published in CONTINUOUS.items():
        design = with_method("continuous", tolerance=Tolerance(-2, 4, floor, power))
        yield row(f"{variance}; {floor}; {power}", published, run(design, "continuous", f"Variance {variance}", 10_000))


def thesis():
    for (curve, sd), published in THESIS.items():
        design = with_method("normal-cdf", curve=curve, sd=sd)
        design = replace(design, conduct=replace(design.conduct, max_patients=300, stop_when_estimate_settles=0.005))
        if curve == "tanh":  # which has no intercept of its own
            design = replace(design, doses=replace(design.doses, x=tuple(x - 3 for x in design.doses.x)))
        ours = run(design, "normal-cdf", "Drawn from the prior", 10_000).designs[0].overall["patients"].mean
        label = curve + f", sd {sd}" * (curve == "normal-cdf")
        yield f"| {label} | {published} | {ours:.1f} | {abs(ours - published):.1f} |"


def main():
    for table in (sarcoma, probit, ordinal, continuous, thesis):
        if table.__name__ in (sys.argv[1:] or [table.__name__]):
            print(f"\n{table.__name__}\n\n| Case | Published | Dosefind | Largest gap |\n| --- | --- | --- | --- |")
            for line in table():
                print(line, flush=True)


if __name__ == "__main__":
    main()
