"""Sampling until the overall MTD's dose is clear."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.dlt_models.fitting import effective_sample_size
from dosefind_gui.methods.fit import TAILS, BatchFit, Curve, FitOptions, Sampling, TrialFit, gather
from dosefind_gui.methods.monitoring import CLEAR_WIDTH, TIE_WIDTH, monitor
from dosefind_gui.methods.overall_mtd.ordinal.draws import ToleranceDraws
from dosefind_gui.methods.overall_mtd.ordinal.figures import OrdinalSummary
from dosefind_gui.methods.overall_mtd.ordinal.objective import LevelTolerances
from dosefind_gui.methods.overall_mtd.ordinal.prior import OrdinalPrior
from dosefind_gui.methods.overall_mtd.ordinal.sampler import CHAINS, OrdinalData, Sampler
from dosefind_gui.numerics.arrays import Ints
from dosefind_gui.numerics.convergence import batch_error, convergence
from dosefind_gui.numerics.distinct import distinct_counts
from dosefind_gui.trial.batch import TrialBatch
from dosefind_gui.trial.truth import GradedTruth

QUICK_STAGES = (500,)  # draws of each chain
FULL_STAGES = (10_000, 25_000, 50_000)
SIMULATED_STAGES = (300, 1500)  # further draws of one chain
MAX_ERROR = 0.003  # of a probability


@dataclass(frozen=True)
class OrdinalFitter:
    """The fits of one design's trials."""

    design: Design
    objective: LevelTolerances
    prior: OrdinalPrior

    def fit(self, trials: TrialBatch, options: FitOptions) -> BatchFit:
        """Return the fit of every trial. Those with the same data share one."""
        data_sets, which = self._data_sets(trials)
        fits = []
        summaries = []
        for data in data_sets:
            if options.draw_multiplier:
                options.checkpoint()
                fits.append(_simulated_fit(self, data, options.draw_multiplier))
                continue
            fit, draws = self._live_fit(data, options)
            fits.append(fit)
            if options.summaries:
                summaries.append(self._summarize(draws, data))
        return gather([fits[row] for row in which], [summaries[row] for row in which] if summaries else ())

    def draw_truths(self, trial: TrialBatch, count: int) -> GradedTruth:
        """Return true curves from one trial's posterior."""
        x = self.design.doses.model_x
        (data,), _ = self._data_sets(trial)
        sampler = Sampler(self.prior, self.prior.cutpoint_gap, x, data)
        draws = ToleranceDraws(self.objective.tolerances, sampler.draw(count)[:, ::CHAINS])
        by_level = [draws.risks(level, x).reshape(len(x), -1).T for level in range(len(self.objective.tolerances))]
        return GradedTruth(np.stack(by_level, axis=-1)[:count, :, None], np.ones((1, 1, 1)))

    def _data_sets(self, trials: TrialBatch) -> tuple[list[OrdinalData], Ints]:
        """Return the distinct data sets, and which of them each trial has."""
        doses = len(self.design.doses.values)
        columns = len(self.objective.tolerances) + 1
        left_out = doses * columns
        cells = np.where(trials.evaluated, trials.dose * columns + trials.observed[:, :, 0], left_out)
        tallies, which = distinct_counts(cells, left_out + 1)
        tables = tallies[:, :-1].reshape(-1, doses, columns).tolist()
        evaluated = [tuple(map(tuple, table)) for table in tables]
        window = self.design.method.traits.late_onset_window
        if window is None or not trials.pending.any():
            return [OrdinalData(counts) for counts in evaluated], which
        data_sets = []
        for row, is_pending in enumerate(trials.pending):
            shares = np.minimum(trials.follow_up[row, is_pending] / window, 1).tolist()
            levels = trials.observed[row, is_pending, 0].tolist()
            pending = zip(trials.dose[row, is_pending].tolist(), levels, shares, strict=True)
            data_sets.append(OrdinalData(evaluated[which[row]], tuple(sorted(pending))))
        return data_sets, np.arange(len(trials))

    def _live_fit(self, data: OrdinalData, options: FitOptions) -> tuple[TrialFit, ToleranceDraws]:
        sampler = Sampler(self.prior, self.prior.cutpoint_gap, self.design.doses.model_x, data)
        parameters = sampler.draw(0)
        for length in QUICK_STAGES if options.quick else FULL_STAGES:
            options.checkpoint()
            parameters = np.concatenate([parameters, sampler.draw(length - parameters.shape[1])], axis=1)
            draws = ToleranceDraws(self.objective.tolerances, parameters)
            fit, is_settled = self._judge(draws, options)
            if is_settled:
                break
        return fit, draws

    def _judge(self, draws: ToleranceDraws, options: FitOptions) -> tuple[TrialFit, bool]:
        """Return the fit so far, and whether more draws are needless."""
        doses = self.design.doses
        conduct = self.design.conduct
        x = doses.model_x
        mtd = convergence(draws.mtd_deviations / draws.slope.mean())
        proposal = int(self.objective.dose_for(doses, np.array(draws.mtd_x + options.lean * mtd.error)))
        ties = np.flatnonzero(np.abs(self.objective.boundaries(doses) - draws.mtd_x) < TIE_WIDTH * mtd.error)
        is_tied = len(ties) > 0
        is_close_call = is_tied and not options.quick and not options.lean
        if is_close_call:
            proposal = int(ties[0])

        risks = draws.risks(draws.binding, x)
        per_dose = [convergence(risk) for risk in risks]
        unsafe = convergence(draws.is_unsafe(self.objective.guessed_level, x[:1], conduct.safety_limit))
        stop = conduct.stop_if_lowest_too_toxic
        is_stop_unclear = stop is not None and abs(unsafe.mean - stop.probability) < TIE_WIDTH * unsafe.error
        fit = TrialFit(
            proposal=proposal,
            estimates=np.array([dose.mean for dose in per_dose]),
            target=self.objective.tolerances[draws.binding],
            overdose=(draws.mtds < x[:, None, None]).mean(axis=(1, 2)),
            prob_lowest_too_toxic=unsafe.mean,
            interval_width=float(np.ptp(np.quantile(risks[proposal], TAILS))),
            close_call=is_close_call,
            converged=mtd.is_adequate and all(dose.is_adequate for dose in per_dose),
        )
        is_precise = all(dose.error <= MAX_ERROR for dose in per_dose)
        return fit, fit.converged and is_precise and not is_tied and not is_stop_unclear

    def _summarize(self, draws: ToleranceDraws, data: OrdinalData) -> OrdinalSummary:
        doses = self.design.doses
        x = doses.model_x
        toxicity = self.objective.toxicity
        curves = []
        for level, label in enumerate(toxicity.levels):
            risks = draws.risks(level, x)
            lower, upper = np.quantile(risks.reshape(len(x), -1)[:, ::2], TAILS, axis=1)
            curves.append(Curve(label, risks.mean(axis=(1, 2)), lower, upper))
        names = [f"P({toxicity.or_worse(draws.binding + 1)}) at {doses.label(dose)}" for dose in doses.values]
        labels = ["Intercept", "Slope", *(f"Cutpoint: {label}" for label in toxicity.levels[1:])]
        sampling = Sampling(
            sweeps=CHAINS * draws.slope.shape[1],
            estimates=tuple(map(monitor, names, draws.risks(draws.binding, x))),
            parameters=tuple(map(monitor, labels, np.moveaxis(draws.parameters, -1, 0))),
        )
        guessed = draws.risks(self.objective.guessed_level - 1, x)
        chosen = self.objective.dose_for(doses, draws.mtds.ravel())
        summary = OrdinalSummary(
            curve=curves[0],
            target=1.0,
            target_label="",
            mtd_probability=np.bincount(chosen, minlength=len(x)) / len(chosen),
            sampling=sampling,
            effective_sample_size=effective_sample_size(guessed.mean(axis=(1, 2)), guessed.var(axis=(1, 2))),
            mtd_x=draws.mtd_x,
            level_curves=tuple(curves),
            level_mtds=draws.level_mtds,
            binding=draws.binding + 1,
            binding_is_unseen=data.worst_seen <= draws.binding,
        )
        return summary.at_level(toxicity, self.objective.tolerances, summary.binding)


@lru_cache(maxsize=20_000)
def _simulated_fit(fitter: OrdinalFitter, data: OrdinalData, draw_multiplier: int) -> TrialFit:
    """Seed the chain by the data, so that trials neither share their errors nor depend on their order."""
    objective = fitter.objective
    doses = fitter.design.doses
    conduct = fitter.design.conduct
    x = doses.model_x
    stop = conduct.stop_if_lowest_too_toxic
    sampler = Sampler(fitter.prior, fitter.prior.cutpoint_gap, x, data, data.seed, chains=1)
    boundaries = objective.boundaries(doses)
    parts = []
    unsafe = np.full(1, np.nan)
    for length in SIMULATED_STAGES:
        parts.append(sampler.draw(length * draw_multiplier))
        draws = ToleranceDraws(objective.tolerances, np.concatenate(parts, axis=1))
        error = batch_error(draws.mtd_deviations[0]) / draws.slope.mean()
        if stop:
            unsafe = draws.is_unsafe(objective.guessed_level, x[:1], conduct.safety_limit)[0]
        is_stop_unclear = stop and abs(unsafe.mean() - stop.probability) < CLEAR_WIDTH * batch_error(unsafe)
        is_dose_unclear = (np.abs(boundaries - draws.mtd_x) < CLEAR_WIDTH * error).any()
        if not is_stop_unclear and not is_dose_unclear:
            break
    proposal = int(objective.dose_for(doses, np.array(draws.mtd_x)))
    risks = draws.risks(draws.binding, x)[:, 0] if conduct.stops_early else np.full((len(x), 1), np.nan)
    return TrialFit(
        proposal=proposal,
        estimates=risks.mean(axis=1),
        target=objective.tolerances[draws.binding],
        overdose=(draws.mtds < x[:, None]).mean(axis=1) if conduct.max_overdose_probability else np.nan * x,
        prob_lowest_too_toxic=float(unsafe.mean()),
        interval_width=float(np.ptp(np.quantile(risks[proposal], TAILS)))
        if conduct.stop_when_interval_within
        else np.nan,
    )
