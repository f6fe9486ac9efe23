"""From the posterior to the overall MTD."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import BatchFit, Curve, FitOptions
from dosefind_gui.methods.overall_mtd.continuous.figures import ContinuousSummary
from dosefind_gui.methods.overall_mtd.continuous.posterior import Posterior, Sums
from dosefind_gui.methods.selection import between
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.trial.batch import TrialBatch

if TYPE_CHECKING:
    from dosefind_gui.methods.overall_mtd.continuous.continuous_mtd import ContinuousMtd

_CHUNK = 100  # trials at a time


def fit_trials(method: ContinuousMtd, design: Design, trials: TrialBatch, options: FitOptions) -> BatchFit:
    parts = []
    for first in range(0, len(trials), _CHUNK):
        options.checkpoint()
        parts.append(_summarise(method, design, trials.part(slice(first, first + _CHUNK)), options.summaries))
    columns = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    mtd_x = columns.pop("mtd_x")
    if not np.isfinite(mtd_x).all():
        raise FloatingPointError("the fit produced values that are not numbers")
    return BatchFit(
        **columns,
        selection=None,
        finished=None,
        proposal=method.dose_for(design.doses, mtd_x),
        close_call=np.zeros(len(trials), dtype=bool),
        converged=np.ones(len(trials), dtype=bool),
        summaries=tuple(
            _summarize(method, design, trials.part(slice(row, row + 1)), float(mtd_x[row]))
            for row in range(len(trials) if options.summaries else 0)
        ),
    )


def posterior_for(method: ContinuousMtd, design: Design, trials: TrialBatch) -> Posterior:
    prior = method.prior
    sums = Sums.of((design.doses.model_x - prior.centre)[trials.dose], trials.observed, trials.evaluated)
    return Posterior(sums, prior.intercept, prior.slope, prior.variance)


def _summarise(method: ContinuousMtd, design: Design, trials: TrialBatch, in_full: bool) -> dict[str, Floats]:
    posterior, conduct, x = (
        posterior_for(method, design, trials),
        design.conduct,
        design.doses.model_x - method.prior.centre,
    )
    (intercept, slope), unknown = posterior.line, np.full((len(trials), 1), np.nan)
    highest, highest_by_node = (method.tolerance.highest_mean(sd)[0] for sd in (posterior.sd, posterior.sds))
    mtd_x = ((highest - intercept) / slope + method.prior.centre)[:, 0]
    wanted = in_full or conduct.max_overdose_probability
    overdose = [posterior.above(at, highest_by_node) if wanted else unknown for at in x]
    over_limit, width = unknown, unknown
    if conduct.stop_if_lowest_too_toxic:
        over_limit = posterior.above(x[0], highest_by_node if conduct.safety_limit is None else conduct.safety_limit)
    if conduct.stop_when_interval_within:
        width = np.ptp(posterior.band(x[method.dose_for(design.doses, mtd_x), None]), axis=0)
    return {
        "estimates": intercept + slope * x,
        "target": highest[:, 0],
        "overdose": np.hstack(overdose),
        "lowest_over_limit": over_limit[:, 0],
        "width": width[:, 0],
        "mtd_x": mtd_x,
    }


def _summarize(method: ContinuousMtd, design: Design, trial: TrialBatch, mtd_x: float) -> ContinuousSummary:
    x, scale = design.doses.model_x[:, None] - method.prior.centre, design.scale
    posterior = posterior_for(method, design, trial)  # its one row serves every dose, by broadcasting
    (mean, variance), (lower, upper) = posterior.moments(x), posterior.band(x)
    sd = float(posterior.sd[0, 0])
    highest, binding = map(float, method.tolerance.highest_mean(np.array(sd)))
    boundaries = method.boundaries(design.doses)[:, None] - method.prior.centre
    over = posterior.above(boundaries, method.tolerance.highest_mean(posterior.sds)[0]) if len(x) > 1 else boundaries
    return ContinuousSummary(
        curve=Curve(scale.name, mean[:, 0], lower[:, 0], upper[:, 0]),
        target=highest,
        target_label=f"Highest tolerable mean, {scale.show(highest)}",
        mtd_probability=between(1 - over[:, 0]),
        effective_sample_size=float(np.median(sd**2 / variance)),
        mtd_x=mtd_x,
        sd=sd,
        binding=binding,
    )
