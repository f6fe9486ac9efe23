"""Live fits by quadrature, and the ordinal sampler beside JAGS. Run: python -m tests.benchmarks.methods"""

import resource
import shutil
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.importing.examples import EXAMPLES
from dosefind_gui.methods.dlt_models.grid import grid_of
from dosefind_gui.methods.overall_mtd.ordinal.sampler import CHAINS, Sampler, groups_of
from dosefind_gui.numerics.convergence import convergence
from tests.benchmarks.total_burden import median_seconds

SEEDS = range(1, 6)
DRAWS = 25_000  # of each chain

# A multinomial per dose, with x centred: the fastest correct form found. The prior is the example's.
JAGS_MODEL = """model {
  for (d in 1:doses) {
    for (k in 1:4) { worse[d, k] <- phi(height + slope * (x[d] - middle) - cut[k]) }
    p[d, 1] <- 1 - worse[d, 1]
    for (k in 2:4) { p[d, k] <- worse[d, k - 1] - worse[d, k] }
    p[d, 5] <- worse[d, 4]
    y[d, ] ~ dmulti(p[d, ], n[d])
  }
  cut[1] <- 0
  for (k in 2:4) { gap[k - 1] ~ dexp(1)  cut[k] <- cut[k - 1] + gap[k - 1] }
  slope ~ dexp(1)
  height ~ dnorm(slope * middle, 0.01)
  intercept <- height - slope * middle
}"""


def worst_effective_size(draws):
    return min(convergence(draws[:, :, column]).effective_size for column in range(draws.shape[2]))


def ours(prior, x, counts, seed):
    start = time.process_time()
    draws = Sampler(prior, 4).chains(groups_of(x, counts), DRAWS, seed)
    seconds = time.process_time() - start
    return worst_effective_size(draws) / seconds, draws.mean(axis=(0, 1))


def jags(x, counts, seed):
    """Timed on a run that writes no draws, less one that only starts up, so that JAGS pays for sampling alone."""
    x, counts = x[counts.any(axis=1)], counts[counts.any(axis=1)].astype(int)
    vector = lambda values: f"c({', '.join(map(str, values))})"  # noqa: E731
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model").write_text(JAGS_MODEL)
        (folder / "data").write_text(
            f"doses <- {len(x)}\nx <- {vector(x)}\nn <- {vector(counts.sum(axis=1))}\n"
            f"middle <- {np.average(x, weights=counts.sum(axis=1))}\n"
            f"y <- structure({vector(counts.T.ravel())}, .Dim = {vector(counts.shape)})\n"
        )
        (folder / "start").write_text(f'".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- {seed}\n')

        def run(*commands):
            start = ['model in "model"', 'data in "data"', "compile", 'parameters in "start"', "initialize"]
            (folder / "script").write_text("\n".join([*start, "update 1000", *commands, "exit\n"]))
            before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            subprocess.run(["jags", "script"], cwd=folder, check=True, capture_output=True)
            return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before

        sampling = ["monitor intercept", "monitor slope", "monitor cut[2:4]", f"update {CHAINS * DRAWS}"]
        seconds = run(*sampling) - run()
        run(*sampling, "coda *")
        draws = np.loadtxt(folder / "CODAchain1.txt")[:, 1].reshape(5, CHAINS, DRAWS).transpose(1, 2, 0)
    return worst_effective_size(draws) / seconds, draws.mean(axis=(0, 1))


def main():
    studies = {example.stem: example.load() for example in EXAMPLES}
    print("a whole live recommendation (goal 20 ms by quadrature): new patients; a new design too")
    for stem in ("normal-cdf", "tite", "probit", "continuous", "ordinal"):
        fit = lambda study=studies[stem]: recommend(study.design(), study.followed_patients)  # noqa: E731
        fit()
        again, anew = (median_seconds(fit, before, 15) for before in (lambda: None, grid_of.cache_clear))
        print(f"  {stem:11} {1000 * again:5.1f} ms {1000 * anew:5.1f} ms")

    study = studies["ordinal"]
    x, counts = study.doses.model_x, np.zeros((6, 5))
    for patient in study.patients:
        counts[study.doses.index(patient.dose), patient.levels[0]] += 1
    samplers = {"Dosefind": lambda seed: ours(study.method.prior, x, counts, seed)}
    if shutil.which("jags"):
        samplers["JAGS"] = lambda seed: jags(x, counts, seed)
    print("effective draws a CPU second for the worst parameter, median of five seeds; posterior means")
    rates = []
    for name, sample in samplers.items():
        speeds, means = zip(*map(sample, SEEDS), strict=True)
        rates.append(statistics.median(speeds))
        print(f"  {name:9} {rates[-1]:9,.0f}  {np.mean(means, axis=0).round(3)}")
    print(f"  {rates[0] / rates[1]:.0f} times JAGS (goal 20)" if rates[1:] else "  JAGS is not installed: skipped")


if __name__ == "__main__":
    main()
