"""Accelerated titration (Simon et al. 1997), without escalation within a patient."""

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.outcomes import Graded, Toxicity
from dosefind_gui.methods import papers
from dosefind_gui.methods.contract import Design, Template
from dosefind_gui.methods.dlt_method import DLT_OUTCOMES
from dosefind_gui.methods.rule_based.staged import STAGED_CONDUCT, StagedMethod
from dosefind_gui.numerics.arrays import Bools
from dosefind_gui.trial.batch import TrialBatch

_MODERATE_GRADE = 2


class Titration(StagedMethod, frozen=True, kw_only=True, tag="titration"):
    @classmethod
    def templates(cls) -> tuple[Template, ...]:
        when = "One patient a dose until the first toxicity, and then the 3+3. It spends few patients on low doses."
        return (Template(cls(), DLT_OUTCOMES, when, replace(STAGED_CONDUCT, cohort_size=1), is_comparator=True),)

    @property
    def title(self) -> str:
        return "Accelerated titration"

    def in_accelerated_stage(self, design: Design, trials: TrialBatch) -> Bools:
        calm = ~(design.outcome.dlts(trials.observed) & trials.evaluated).any(axis=1)
        if isinstance(design.outcome, Graded):
            moderate = (trials.observed >= list(map(_first_moderate, design.outcome.toxicities))).any(axis=-1)
            calm &= (moderate & trials.evaluated).sum(axis=1) < 2
        return np.asarray(calm)

    def introduce(self, design: Design) -> str:
        return "Doses are chosen by accelerated titration (Simon et al. 1997), with no escalation within a patient."

    @property
    def references(self) -> tuple[str, ...]:
        return (papers.SIMON_ET_AL,)

    def describe(self, design: Design) -> list[str]:
        moderate = ", or until two have had a toxicity of grade 2 or worse" * isinstance(design.outcome, Graded)
        start = f"One patient is treated at each dose until the first DLT{moderate}. Then the 3+3 takes over."
        return [start, *super().describe(design)]

    def cautions(self, design: Design) -> list[str]:
        return ["Accelerated titration enrols one patient at a time. Set the cohort size to 1."] * (
            design.conduct.cohort_size > 1
        )


def _first_moderate(toxicity: Toxicity) -> int:
    """Without grades, every level counts."""
    return 1 + sum(grade < _MODERATE_GRADE for grade in toxicity.grades or ())
