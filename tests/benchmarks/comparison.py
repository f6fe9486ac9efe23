"""The manual's comparison of the sarcoma design with the standard ones. Run: python -m tests.benchmarks.comparison"""

from statistics import fmean

from msgspec.structs import replace

from dosefind_gui.importing.examples import example_named
from dosefind_gui.simulation.runner import simulate
from dosefind_gui.study.comparison import comparisons
from dosefind_gui.study.plans import main_plan

TRIALS = 1000

if __name__ == "__main__":
    study = example_named("sarcoma").load().with_runs(trials=TRIALS)
    options = comparisons(study)
    variants = [
        replace(variant, title=f"{variant.title} {number}")
        for number, change in enumerate(options.values(), start=1)
        for variant in change.study.variants
    ]
    print(*(f"{name}: {' '.join(change.consequences[1:])}" for name, change in options.items()), sep="\n")
    *_, results = simulate(main_plan(replace(study, variants=tuple(variants))))
    print([scenario.name for scenario in results.scenarios], "then means of: above the MTD, burden, DLTs, patients")
    for found in zip(*(scenario.designs for scenario in results.scenarios), strict=True):
        correct = (f"{100 * one.overall['correct'].mean:.0f}" for one in found)
        means = (
            fmean(one.overall[key].mean for one in found) for key in ("treated_above", "score", "dlts", "patients")
        )
        print("|", " | ".join([found[0].design, *correct, *(f"{mean:.1f}" for mean in means)]), "|")
