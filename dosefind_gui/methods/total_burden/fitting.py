"""Sampling until the dose is clear."""

from dataclasses import dataclass

import numpy as np

from dosefind_gui.design.base import Floats
from dosefind_gui.design.design import Design
from dosefind_gui.design.fit import Effort, Fit
from dosefind_gui.design.patients import Trials
from dosefind_gui.methods.selection import bracket, nearest
from dosefind_gui.methods.total_burden.burdens import BurdenDraws
from dosefind_gui.methods.total_burden.portrait import portray
from dosefind_gui.methods.total_burden.posterior import Evidence, PriorRows, posterior_of
from dosefind_gui.numerics.convergence import convergence

# In blocks of 4,000 sweeps. The first full stage is meant to suffice, so that new weights need no new draws.
QUICK_STAGES = (1,)
FULL_STAGES = (11, 25, 50)
LARGEST_ERROR = 0.0065  # as a share of the target: 0.02 in the sarcoma trial
TIE_WIDTH = 3  # standard errors


@dataclass(frozen=True)
class _Verdict:
    proposal: int
    estimates: Floats
    overdose: Floats
    lowest_over_limit: float
    close_call: bool
    converged: bool
    settled: bool


def fit_trials(design: Design, prior: PriorRows, trials: Trials, effort: Effort) -> Fit:
    x, weights = design.doses.model_x, design.outcome.weights()
    verdicts, portraits = [], []
    for trial in range(len(trials)):
        evidence = _evidence(design, prior, trials, trial)
        burdens = BurdenDraws(posterior_of(evidence), x, weights)
        for blocks in QUICK_STAGES if effort.quick else FULL_STAGES:
            burdens.extend_to(blocks, effort.checkpoint)
            verdict = _judge(design, burdens.values, lean_low=not effort.quick)
            if verdict.settled:
                break
        verdicts.append(verdict)
        if effort.portraits:
            portraits.append(portray(design, burdens, effort.checkpoint))
    return Fit(
        proposal=np.array([verdict.proposal for verdict in verdicts]),
        estimates=np.array([verdict.estimates for verdict in verdicts]),
        overdose=np.array([verdict.overdose for verdict in verdicts]),
        lowest_over_limit=np.array([verdict.lowest_over_limit for verdict in verdicts]),
        close_call=np.array([verdict.close_call for verdict in verdicts]),
        converged=np.array([verdict.converged for verdict in verdicts]),
        portraits=tuple(portraits),
    )


def _evidence(design: Design, prior: PriorRows, trials: Trials, trial: int) -> Evidence:
    evaluated = trials.evaluated[trial]
    x = design.doses.model_x[trials.dose[trial, evaluated]].tolist()
    levels = map(tuple, trials.levels[trial, evaluated].tolist())
    return Evidence.of(design.outcome.level_counts, prior, zip(x, levels, strict=True))


def _judge(design: Design, burdens: Floats, lean_low: bool) -> _Verdict:
    """`burdens` is (doses, chains, draws)."""
    if not np.isfinite(burdens).all():
        raise FloatingPointError("the sampler produced values that are not numbers")
    target = design.method.target_score
    per_dose = [convergence(draws) for draws in burdens]
    estimates = np.array([dose.mean for dose in per_dose])
    converged = all(dose.is_adequate for dose in per_dose)
    precise = all(dose.error <= LARGEST_ERROR * target for dose in per_dose)

    lower, upper = bracket(estimates, target)
    midpoint = convergence((burdens[lower] + burdens[upper]) / 2)
    tied = bool(lower != upper and abs(midpoint.mean - target) < TIE_WIDTH * midpoint.error)

    over_limit = convergence((burdens[0] > design.safety_limit).astype(float))
    stop = design.conduct.stop_if_lowest_too_toxic
    stop_unclear = stop is not None and abs(over_limit.mean - stop.probability) < TIE_WIDTH * over_limit.error
    return _Verdict(
        proposal=int(lower if tied and lean_low else nearest(estimates, target)),
        estimates=estimates,
        overdose=(burdens > target).mean(axis=(1, 2)),
        lowest_over_limit=over_limit.mean,
        close_call=tied and lean_low,
        converged=converged,
        settled=converged and precise and not tied and not stop_unclear,
    )
