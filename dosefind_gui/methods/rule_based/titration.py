"""Accelerated titration (Simon et al. 1997), without escalation within a patient."""

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.toxicity import Toxicity
from dosefind_gui.methods import papers
from dosefind_gui.methods.contract import Description, Design, Template
from dosefind_gui.methods.dlt_method import DLT_OUTCOMES
from dosefind_gui.methods.rule_based.staged import STAGED_CONDUCT, StagedMethod
from dosefind_gui.numerics.arrays import Bools
from dosefind_gui.trial.batch import TrialBatch

_MODERATE_GRADE = 2


class Titration(StagedMethod, frozen=True, kw_only=True, tag="titration"):
    """One patient a dose until toxicity shows, and then the 3+3."""

    @classmethod
    def templates(cls) -> tuple[Template, ...]:
        when = "One patient a dose until the first toxicity, and then the 3+3. It spends few patients on low doses."
        return (Template(cls(), DLT_OUTCOMES, when, replace(STAGED_CONDUCT, cohort_size=1), is_comparator=True),)

    @property
    def title(self) -> str:
        return "Accelerated titration"

    def in_accelerated_stage(self, design: Design, trials: TrialBatch) -> Bools:
        has_had_a_dlt = (design.outcome.dlts(trials.observed) & trials.evaluated).any(axis=1)
        first_moderate = [_first_moderate(toxicity) for toxicity in design.outcome.graded_toxicities]
        if not first_moderate:
            return np.asarray(~has_had_a_dlt)
        is_moderate = (trials.observed >= first_moderate).any(axis=-1) & trials.evaluated
        return np.asarray(~has_had_a_dlt & (is_moderate.sum(axis=1) < 2))

    def describe(self, design: Design) -> Description:
        until = "the first DLT"
        if design.outcome.graded_toxicities:
            until += ", or until two have had a toxicity of grade 2 or worse"
        return Description(
            lead="Doses are chosen by accelerated titration (Simon et al. 1997), with no escalation within a patient.",
            references=[papers.SIMON_ET_AL],
            details=[
                f"One patient is treated at each dose until {until}. Then the 3+3 takes over.",
                *self.common_details(design),
            ],
        )

    def cautions(self, design: Design) -> list[str]:
        if design.conduct.cohort_size == 1:
            return []
        return ["Accelerated titration enrols one patient at a time. Set the cohort size to 1."]


def _first_moderate(toxicity: Toxicity) -> int:
    """Without grades, every level counts."""
    return 1 + sum(grade < _MODERATE_GRADE for grade in toxicity.grades or ())
