"""Sampling until the overall MTD's dose is clear."""

import math
from dataclasses import dataclass

import numpy as np

from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.dlt_models.fitting import effective_sample_size
from dosefind_gui.methods.fit import TAILS, BatchFit, Curve, FitOptions, Sampling, TrialFit, gather
from dosefind_gui.methods.monitoring import TIE_WIDTH, monitor
from dosefind_gui.methods.overall_mtd.ordinal.data_sets import distinct_data_sets
from dosefind_gui.methods.overall_mtd.ordinal.draws import ToleranceDraws
from dosefind_gui.methods.overall_mtd.ordinal.figures import OrdinalSummary
from dosefind_gui.methods.overall_mtd.ordinal.objective import LevelTolerances
from dosefind_gui.methods.overall_mtd.ordinal.prior import OrdinalPrior
from dosefind_gui.methods.overall_mtd.ordinal.sampler import CHAINS, Sampler
from dosefind_gui.methods.overall_mtd.ordinal.short_runs import SimulatedFitter
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.numerics.convergence import convergence
from dosefind_gui.trial.batch import TrialBatch
from dosefind_gui.trial.truth import GradedTruth

QUICK_STAGES = (125,)  # draws of each chain
FULL_STAGES = (2_500, 6_250, 12_500)
MAX_ERROR = 0.003  # of a probability
_THINNING = 4  # between the draws that stand for true curves


@dataclass(frozen=True)
class OrdinalFitter:
    """The fits of one design's trials."""

    design: Design
    objective: LevelTolerances
    prior: OrdinalPrior

    def fit(self, trials: TrialBatch, options: FitOptions) -> BatchFit:
        """Return the fit of every trial. Those with the same data share one."""
        if options.draw_multiplier:
            return SimulatedFitter(self.design, self.objective, self.prior).fit(trials, options)
        data_sets, _, which = distinct_data_sets(self.design, trials)
        fits = []
        summaries = []
        for groups in data_sets:
            fit, draws = self._live_fit(groups, options)
            fits.append(fit)
            if options.summaries:
                summaries.append(self._summarize(draws, groups))
        return gather([fits[row] for row in which], [summaries[row] for row in which] if summaries else ())

    def draw_truths(self, trial: TrialBatch, count: int) -> GradedTruth:
        """Return true curves from one trial's posterior."""
        x = self.design.doses.model_x
        levels = len(self.objective.tolerances)
        (groups,), _, _ = distinct_data_sets(self.design, trial)
        chains = Sampler(self.prior, levels).chains(groups, _THINNING * math.ceil(count / CHAINS))
        draws = ToleranceDraws(self.objective.tolerances, chains[:, ::_THINNING])
        by_level = [draws.risks(level, x).reshape(len(x), -1).T for level in range(levels)]
        return GradedTruth(np.stack(by_level, axis=-1)[:count, :, None], np.ones((1, 1, 1)))

    def _live_fit(self, groups: Floats, options: FitOptions) -> tuple[TrialFit, ToleranceDraws]:
        sampler = Sampler(self.prior, len(self.objective.tolerances))
        for length in QUICK_STAGES if options.quick else FULL_STAGES:
            options.checkpoint()
            draws = ToleranceDraws(self.objective.tolerances, sampler.chains(groups, length))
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

    def _summarize(self, draws: ToleranceDraws, groups: Floats) -> OrdinalSummary:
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
        _, levels, _, patients = groups.T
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
            binding_is_unseen=not patients[levels > draws.binding].any(),
        )
        return summary.at_level(toxicity, self.objective.tolerances, summary.binding)
