"""Dose pathways: each outcome that the next cohorts could have, and the dose that it leads to."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress

import numpy as np
from msgspec.structs import replace

from dosefind_gui.conduct.confirmed import DoseDecision
from dosefind_gui.conduct.decision import decide
from dosefind_gui.conduct.decisions import Decisions
from dosefind_gui.conduct.pathway_outcomes import PathwayStep, pathway_outcomes, pathway_seeds
from dosefind_gui.conduct.recommendation import Recommendation
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.limits import MAX_PATIENTS
from dosefind_gui.methods.fit import NO_DOSE, FitOptions
from dosefind_gui.support.wording import capitalised, named, percent
from dosefind_gui.trial.batch import TrialBatch
from dosefind_gui.trial.patients import Patient, Status


@dataclass(eq=False)
class Branch:
    """One outcome of a cohort at `dose`, and what follows. `chance` is that of the whole path so far."""

    dose: float
    outcome: str = ""
    ruling: DoseDecision | None = None  # None if the fit does not converge
    chance: float | None = None
    branches: list["Branch"] = field(default_factory=list)

    def paths(self) -> Iterator[tuple["Branch", ...]]:
        for branch in self.branches:
            yield from ((branch, *rest) for rest in branch.paths()) if branch.branches else [(branch,)]


@dataclass(frozen=True)
class Pathways:
    doses: Doses
    root: Branch
    cohorts: int
    notes: tuple[str, ...]

    def decision(self, branch: Branch) -> str:
        if branch.ruling is None:
            return "No dependable fit"
        if branch.ruling.ends or branch.ruling.dose is None:
            return f"■ {branch.ruling.as_order(self.doses)}"
        mark = "▲" if branch.ruling.dose > branch.dose else "▼" if branch.ruling.dose < branch.dose else "●"
        return f"{mark} {self.doses.label(branch.ruling.dose)}"

    def summary(self) -> str:
        """How likely each decision after the next cohort is."""
        chances: dict[str, float] = {}
        for branch in sorted(self.root.branches, key=_from_the_highest):
            decision = self.decision(branch)[2:] if branch.ruling else "no dependable fit"
            chances[decision] = chances.get(decision, 0) + (branch.chance or 0)
        start = f"After a cohort at {self.doses.label(self.root.dose)}, the decision will be"
        start += " one of" * (not self.has_chances)
        shown = (name[0].lower() + name[1:] + f" ({percent(p)})" * self.has_chances for name, p in chances.items())
        return f"{start}: {'; '.join(shown)}."

    @property
    def has_chances(self) -> bool:
        return self.root.branches[0].chance is not None

    def rows(self) -> list[list[str]]:
        """Header first, with a row for each whole path."""
        ordinals = ("Next", "Second", "Third")[: self.cohorts]
        rows = [[title for ordinal in ordinals for title in (f"{ordinal} cohort", "Leads to")] + ["Chance"]]
        for path in self.root.paths():
            cells = [cell for branch in path for cell in (branch.outcome, self.decision(branch))]
            rows.append([*cells, *[""] * (2 * self.cohorts - len(cells)), percent(path[-1].chance or 0)])
        return rows if self.has_chances else [row[:-1] for row in rows]


def pathways(
    result: Recommendation, dose: float, cohorts: int, checkpoint: Callable[[], None] = lambda: None
) -> Pathways:
    """The first cohort is treated at `dose`, and each later one as recommended."""
    design, futures, root = result.design, pathway_outcomes(result), Branch(dose)
    known = TrialBatch.of([_finished(patient, result) for patient in result.patients], design.doses, design.outcome)
    trials, doses = known.part(np.zeros(futures.size, dtype=np.int64)), np.full(futures.size, design.doses.index(dose))
    room = max((design.conduct.max_patients or MAX_PATIENTS) - int(known.counted.sum()), 1)
    parents, depth, notes = [root] * futures.size, 0, [*_assumptions(result), futures.note]
    seeds = pathway_seeds(design)
    while depth < cohorts and len(trials):
        size = min(
            design.conduct.cohort_size if depth else design.method.next_cohort_size(design, known, doses[0]), room
        )
        if not futures.can_grow(len(trials), size):
            notes.append("One more cohort would give too many paths to list.")
            break
        step, room, depth = futures.grow(doses, size), max(room - size, 1), depth + 1
        trials = trials.part(step.rows).followed_by(TrialBatch.evaluated_at(doses[step.rows], step.observed))
        seeds = None if seeds is None else seeds[step.rows]
        decisions = decide(design, trials, FitOptions(simulated=1, summaries=False, seeds=seeds, checkpoint=checkpoint))
        children = _branch_out([parents[row] for row in step.rows], step, _rulings(design.doses, decisions))
        going_on = (decisions.next_dose != NO_DOSE) & decisions.fit.converged
        trials, doses, parents = (
            trials.part(going_on),
            decisions.next_dose[going_on],
            list(compress(children, going_on)),
        )
        futures.keep(going_on)
        seeds = None if seeds is None else seeds[going_on]
    return Pathways(design.doses, root, depth, tuple(notes))


def _branch_out(parents: Sequence[Branch], step: PathwayStep, rulings: Sequence[DoseDecision | None]) -> list[Branch]:
    """Each path's new branch. Paths with the same group of outcomes and the same decision share one."""
    keys, made = list(zip(parents, step.groups.tolist(), rulings, strict=True)), {}
    for key in dict.fromkeys(keys):
        parent, group, ruling = key
        made[key] = Branch((parent.ruling and parent.ruling.dose) or parent.dose, step.labels[group], ruling)
    for key, chance in zip(keys, step.chances.tolist(), strict=True) if step.chances is not None else ():
        made[key].chance = (made[key].chance or 0) + chance
    for key in sorted(made, key=lambda key: (key[1], _from_the_highest(made[key]))):
        key[0].branches.append(made[key])
    return [made[key] for key in keys]


def _rulings(doses: Doses, decisions: Decisions) -> list[DoseDecision | None]:
    amounts = (*doses.values, None)  # no dose is -1
    return [
        (DoseDecision(amounts[best], ends=True) if following == NO_DOSE else DoseDecision(amounts[following]))
        if sound
        else None
        for following, best, sound in zip(
            decisions.next_dose, decisions.best_dose, decisions.fit.converged, strict=True
        )
    ]


def _from_the_highest(branch: Branch) -> tuple[bool, float]:
    ruling = branch.ruling or DoseDecision(None, ends=True)
    return ruling.ends, math.inf if ruling.dose is None else -ruling.dose


def _finished(patient: Patient, result: Recommendation) -> Patient:
    """A measurement cannot be assumed, so whoever still lacks it stays pending."""
    if patient.status is not Status.PENDING or patient.value(result.design.outcome) is None:
        return patient
    return replace(patient, status=Status.EVALUATED)


def _assumptions(result: Recommendation) -> list[str]:
    waiting = result.patients_with(Status.PENDING)
    who = capitalised(named("patient", (patient.id for patient in waiting)))
    if any(_finished(patient, result).status is Status.PENDING for patient in waiting):
        return [f"{who} will still be pending, it is assumed."]
    assumed = [f"{who}, now pending, will finish with no further toxicity, it is assumed."] * bool(waiting)
    assumed += ["Where one outcome leads to two doses, the random draw decides."] * result.design.method.is_randomised
    return (
        assumed + ["Each cohort is followed to the end before the next decision."] * result.design.method.uses_pending
    )
