"""What the worker threads compute. Each task is a plain generator, and touches no widget."""

from collections.abc import Iterator
from typing import NamedTuple

from dosefind_gui.conduct.outlook import Outlook, outlook
from dosefind_gui.conduct.recommendation import Recommendation, recommend
from dosefind_gui.design.outcomes import Graded, Weights
from dosefind_gui.elicitation.answers import Cohorts
from dosefind_gui.elicitation.consistency import Comparison, check_consistency
from dosefind_gui.elicitation.repair import Repair, repair_weights
from dosefind_gui.elicitation.suggestion import Suggestion, suggest_cohorts
from dosefind_gui.importing.examples import EXAMPLES
from dosefind_gui.methods.burden.prior import BurdenPrior
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import FitOptions, PosteriorSummary
from dosefind_gui.storage.history import History
from dosefind_gui.study.adoption import derived_prior
from dosefind_gui.study.past_decisions import PastDecision, decisions_changed_by_corrections
from dosefind_gui.study.study import Study
from dosefind_gui.support.figure import CaptionedFigure
from dosefind_gui.support.wording import pluralize
from dosefind_gui.trial.patients import Patient
from dosefind_gui.ui.jobs import Checkpoint


class Advice(NamedTuple):
    """A recommendation, with what is drawn beside it. Until `final`, it rests on a short run and may still change."""

    recommendation: Recommendation
    prior: PosteriorSummary | None
    final: bool
    figures: dict[str, dict[str, CaptionedFigure]]
    outlook: Outlook | None = None  # of a wait

    @property
    def dependable(self) -> Recommendation | None:
        """The recommendation, if a patient could be dosed by it."""
        result = self.recommendation
        return result if self.final and result.converged and not result.is_held else None


def advise(design: Design, patients: tuple[Patient, ...], checkpoint: Checkpoint) -> Iterator[Advice]:
    """Yield the recommendation: a quick one first if the fit is slow, and last with the prior to compare with."""
    for quick in (True, False) if design.method.traits.is_slow else (False,):
        result = recommend(design, patients, FitOptions(quick=quick, checkpoint=checkpoint))
        advice = Advice(result, None, not quick, design.method.figures(design, result.summary))
        if design.method.traits.is_slow or not patients:
            yield advice
    if patients:
        advice = advice._replace(prior=next(summarize_prior(design, checkpoint)))
        yield advice
    if result.escalation_waits and result.converged:
        yield advice._replace(outlook=outlook(result, checkpoint))


def look_back(past: tuple[PastDecision, ...], study: Study, checkpoint: Checkpoint) -> Iterator[tuple[str, ...]]:
    """Yield the latest decisions that a correction would have changed. Verify lists them all."""
    found = tuple(decisions_changed_by_corrections(past, study, checkpoint))
    more = f"The same goes for {pluralize(len(found) - 2, 'earlier decision')}. Verify, in History, lists them."
    yield found if len(found) < 4 else (*found[-2:], more)


def summarize_prior(design: Design, checkpoint: Checkpoint) -> Iterator[PosteriorSummary]:
    """Yield the fit to no patients."""
    yield recommend(design, (), FitOptions(checkpoint=checkpoint)).summary


def derive(study: Study, checkpoint: Checkpoint) -> Iterator[BurdenPrior]:
    """Yield the prior that the hypothetical cohorts imply."""
    yield derived_prior(study, checkpoint)


def compare(design: Design, cohorts: Cohorts, checkpoint: Checkpoint) -> Iterator[tuple[Comparison, ...]]:
    """Yield the consistency check as it grows by a cohort at a time."""
    so_far: tuple[Comparison, ...] = ()
    for comparison in check_consistency(design, cohorts, checkpoint):
        so_far += (comparison,)
        yield so_far


def repair(cohorts: Cohorts, weights: Weights, checkpoint: Checkpoint) -> Iterator[Repair]:
    """Yield the nearest weights that put the answers in order."""
    yield repair_weights(cohorts, weights, checkpoint)


def suggest(
    outcome: Graded, weights: Weights, cohorts: Cohorts, size: int, _: Checkpoint
) -> Iterator[list[Suggestion]]:
    """Yield cohorts to ask about next."""
    yield suggest_cohorts(outcome, weights, cohorts, size)


def warm_up(checkpoint: Checkpoint) -> Iterator[Recommendation]:
    """Compile or load the slowest kernels while the user is still choosing a study. The others wait until used."""
    result = recommend(EXAMPLES[0].load().design(), (), FitOptions(quick=True, checkpoint=checkpoint))
    for example in EXAMPLES:
        checkpoint()
        History.in_memory(example.load()).close()  # the decoders are slow the first time too
    yield result
