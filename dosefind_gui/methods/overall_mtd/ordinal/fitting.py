"""Sampling until the overall MTD's dose is clear."""

from __future__ import annotations

import zlib
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.dlt_models.fitting import effective_sample_size
from dosefind_gui.methods.fit import TAILS, BatchFit, Curve, FitOptions, Sampling, TrialFit, gather
from dosefind_gui.methods.monitoring import CLEAR_WIDTH, TIE_WIDTH, monitor
from dosefind_gui.methods.overall_mtd.ordinal.figures import OrdinalSummary
from dosefind_gui.methods.overall_mtd.ordinal.sampler import CHAINS, Sampler
from dosefind_gui.numerics import normal
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.numerics.convergence import batch_error, convergence
from dosefind_gui.numerics.distinct import distinct_counts
from dosefind_gui.trial.batch import TrialBatch
from dosefind_gui.trial.truth import GradedTruth

if TYPE_CHECKING:
    from dosefind_gui.methods.overall_mtd.ordinal.ordinal_mtd import OrdinalMtd

QUICK_STAGES = (500,)  # draws of each chain
FULL_STAGES = (10_000, 25_000, 50_000)
SIMULATED_STAGES = (300, 1500)  # further draws of one chain
MAX_ERROR = 0.003  # of a probability


class _Draws:
    """A posterior seen through the tolerances."""

    def __init__(self, method: OrdinalMtd, draws: Floats) -> None:
        if not np.isfinite(draws).all():
            raise FloatingPointError("the sampler produced values that are not numbers")
        self.parameters, self.slope = draws, draws[:, :, 1]
        # The probit of P(level or worse) at x = 0: (levels, chains, draws).
        self.heights = np.concatenate([draws[None, :, :, 0], draws[:, :, 0] - draws[:, :, 2:].transpose(2, 0, 1)])
        self.room = normal.quantile(method.tolerances)[:, None, None] - self.heights
        self.level_mtds = self.room.sum(axis=(1, 2)) / self.slope.sum()
        self.binding = int(self.level_mtds.argmin())
        self.mtd_x = float(self.level_mtds[self.binding])

    @cached_property
    def mtds(self) -> Floats:
        return self.room.min(axis=0) / self.slope

    def unsafe(self, level: int, lowest_x: Floats, limit: float | None) -> Floats:
        """Whether each draw is one that the safety stop watches for, as 0 or 1."""
        return (self.mtds < lowest_x if limit is None else self.risks(level - 1, lowest_x)[0] > limit).astype(float)

    def risks(self, level: int, x: Floats) -> Floats:
        """(doses, chains, draws), for a level counted from 0."""
        return normal.cdf(self.heights[level] + x[:, None, None] * self.slope)


def fit_trials(method: OrdinalMtd, design: Design, trials: TrialBatch, options: FitOptions) -> BatchFit:
    x, columns = design.doses.model_x, len(method.tolerances) + 1
    cells = np.where(trials.evaluated, trials.dose * columns + trials.observed[:, :, 0], len(x) * columns)
    tallies, which = distinct_counts(cells, len(x) * columns + 1)
    verdicts, summaries = [], []
    for counts in tallies[:, :-1].reshape(-1, len(x), columns).astype(float):
        if options.simulated:
            options.checkpoint()
            verdicts.append(_simulated(method, design, counts.tobytes(), options.simulated))
            continue
        sampler = Sampler(method.prior, method.prior.cutpoint_gap, x, counts)
        parameters = sampler.draw(0)
        for length in QUICK_STAGES if options.quick else FULL_STAGES:
            options.checkpoint()
            parameters = np.concatenate([parameters, sampler.draw(length - parameters.shape[1])], axis=1)
            draws = _Draws(method, parameters)
            verdict, settled = _judge(method, design, draws, options)
            if settled:
                break
        verdicts.append(verdict)
        if options.summaries:
            summaries.append(_summarize(method, design, draws, counts))
    return gather([verdicts[row] for row in which], [summaries[row] for row in which] if summaries else ())


def posterior_truth(method: OrdinalMtd, design: Design, trial: TrialBatch, count: int) -> GradedTruth:
    x, counts = design.doses.model_x, np.zeros((len(design.doses.values), len(method.tolerances) + 1))
    np.add.at(counts, (trial.dose[trial.evaluated], trial.observed[trial.evaluated][:, 0]), 1)
    draws = _Draws(method, Sampler(method.prior, method.prior.cutpoint_gap, x, counts).draw(count)[:, ::CHAINS])
    risks = np.stack([draws.risks(level, x).reshape(len(x), -1).T for level in range(len(method.tolerances))], axis=-1)
    return GradedTruth(risks[:count, :, None], np.ones((1, 1, 1)))


def _judge(method: OrdinalMtd, design: Design, draws: _Draws, options: FitOptions) -> tuple[TrialFit, bool]:
    doses, x, limit = design.doses, design.doses.model_x, design.conduct.safety_limit
    # The MTD is a ratio of means; its error is that of its linear part.
    mtd = convergence((draws.room[draws.binding] - draws.mtd_x * draws.slope) / draws.slope.mean())
    lean_low = not options.quick and not options.lean
    proposal = int(method.dose_for(doses, np.array(draws.mtd_x + options.lean * mtd.error)))
    near = np.flatnonzero(np.abs(method.boundaries(doses) - draws.mtd_x) < TIE_WIDTH * mtd.error)
    tied = bool(len(near))
    if tied and lean_low:
        proposal = int(near[0])

    risks = draws.risks(draws.binding, x)
    per_dose = [convergence(risk) for risk in risks]
    over_limit = convergence(draws.unsafe(method.guessed_level, x[:1], limit))
    stop = design.conduct.stop_if_lowest_too_toxic
    stop_unclear = stop is not None and abs(over_limit.mean - stop.probability) < TIE_WIDTH * over_limit.error
    converged = mtd.is_adequate and all(dose.is_adequate for dose in per_dose)
    verdict = TrialFit(
        proposal=proposal,
        estimates=np.array([dose.mean for dose in per_dose]),
        target=method.tolerances[draws.binding],
        overdose=(draws.mtds < x[:, None, None]).mean(axis=(1, 2)),
        lowest_over_limit=over_limit.mean,
        width=float(np.ptp(np.quantile(risks[proposal], TAILS))),
        close_call=tied and lean_low,
        converged=converged,
    )
    precise = all(dose.error <= MAX_ERROR for dose in per_dose)
    return verdict, converged and precise and not tied and not stop_unclear


@lru_cache(maxsize=20_000)
def _simulated(method: OrdinalMtd, design: Design, data: bytes, draws_factor: int) -> TrialFit:
    """Seeded by the data, so that trials neither share their Monte Carlo errors nor depend on their order."""
    x, conduct, stop = design.doses.model_x, design.conduct, design.conduct.stop_if_lowest_too_toxic
    counts = np.frombuffer(data).reshape(len(x), -1)
    sampler = Sampler(method.prior, method.prior.cutpoint_gap, x, counts, zlib.crc32(data), chains=1)
    parts, boundaries = [], method.boundaries(design.doses)
    for length in SIMULATED_STAGES:
        parts.append(sampler.draw(length * draws_factor))
        draws = _Draws(method, np.concatenate(parts, axis=1))
        error = batch_error((draws.room[draws.binding] - draws.mtd_x * draws.slope)[0]) / draws.slope.mean()
        unsafe = draws.unsafe(method.guessed_level, x[:1], conduct.safety_limit)[0] if stop else np.full(1, np.nan)
        stop_unclear = stop and abs(unsafe.mean() - stop.probability) < CLEAR_WIDTH * batch_error(unsafe)
        if not (stop_unclear or (np.abs(boundaries - draws.mtd_x) < CLEAR_WIDTH * error).any()):
            break
    proposal, wanted = int(method.dose_for(design.doses, np.array(draws.mtd_x))), conduct.stops_early
    risks = draws.risks(draws.binding, x)[:, 0] if wanted else np.full((len(x), 1), np.nan)
    return TrialFit(
        proposal=proposal,
        estimates=risks.mean(axis=1),
        target=method.tolerances[draws.binding],
        overdose=(draws.mtds < x[:, None]).mean(axis=1) if conduct.max_overdose_probability else np.nan * x,
        lowest_over_limit=float(unsafe.mean()),
        width=float(np.ptp(np.quantile(risks[proposal], TAILS))) if conduct.stop_when_interval_within else np.nan,
    )


def _summarize(method: OrdinalMtd, design: Design, draws: _Draws, counts: Floats) -> OrdinalSummary:
    doses, x, toxicity = design.doses, design.doses.model_x, design.graded.toxicities[0]
    curves = []
    for level, label in enumerate(toxicity.levels):
        risks = draws.risks(level, x)
        lower, upper = np.quantile(risks.reshape(len(x), -1)[:, ::2], TAILS, axis=1)
        curves.append(Curve(label, risks.mean(axis=(1, 2)), lower, upper))
    names = (f"P({toxicity.or_worse(draws.binding + 1)}) at {doses.label(dose)}" for dose in doses.values)
    estimates, guessed = (
        tuple(map(monitor, names, draws.risks(draws.binding, x))),
        draws.risks(method.guessed_level - 1, x),
    )
    labels = ["Intercept", "Slope", *(f"Cutpoint: {label}" for label in toxicity.levels[1:])]
    parameters = tuple(map(monitor, labels, np.moveaxis(draws.parameters, -1, 0)))
    chosen = method.dose_for(doses, draws.mtds.ravel())
    summary = OrdinalSummary(
        curve=curves[0],
        target=1.0,
        target_label="",
        mtd_probability=np.bincount(chosen, minlength=len(x)) / len(chosen),
        sampling=Sampling(CHAINS * draws.slope.shape[1], estimates, parameters),
        effective_sample_size=effective_sample_size(guessed.mean(axis=(1, 2)), guessed.var(axis=(1, 2))),
        mtd_x=draws.mtd_x,
        level_curves=tuple(curves),
        level_mtds=draws.level_mtds,
        binding=draws.binding + 1,
        binding_is_unseen=not counts[:, draws.binding + 1 :].any(),
    )
    return summary.at_level(toxicity, method.tolerances, summary.binding)
