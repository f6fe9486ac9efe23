"""The base of the designs that move by a rule on the DLTs seen, with no model of the whole curve."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Any, ClassVar, NamedTuple

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.rules import Conduct, SafetyStop
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.dlt_method import TargetMethod
from dosefind_gui.methods.fit import NO_DOSE, BatchFit, Curve, FitOptions, PosteriorSummary
from dosefind_gui.methods.questions import Question
from dosefind_gui.methods.rule_based.counts import DoseCounts, chance_above, exact_interval, isotonic, nearest_known
from dosefind_gui.numerics.arrays import Bools, Floats, Ints
from dosefind_gui.support.wording import UNKNOWN, format_percent, join_words, parse_whole_number, percent, pluralize
from dosefind_gui.trial.batch import TrialBatch

ESCALATE, STAY, DE_ESCALATE = "Escalate", "Stay", "De-escalate"
MOVES = {1: ESCALATE, 0: STAY, -1: DE_ESCALATE}
RULE_CONDUCT = Conduct(3, 30, "one-above-last", final="tried")
GUARDED_CONDUCT = replace(RULE_CONDUCT, stop_if_lowest_too_toxic=SafetyStop(0.95))
POOLED_MTD = "The MTD is the tried dose whose rate, after isotonic regression, is nearest the target."
MIN_PATIENTS_TO_STOP = 3
_MAX_TABLE_SIZE = 60  # patients at a dose


class RuleProposal(NamedTuple):
    """Per trial: the next dose, the MTD if the trial ended now, and whether the rule ends it."""

    proposal: Ints
    selection: Ints
    finished: Bools | None = None


@dataclass(frozen=True, kw_only=True)
class RuleSummary(PosteriorSummary):
    why_next: str
    why_end: str


class RuleMethod(TargetMethod, frozen=True, kw_only=True):
    manual_page: ClassVar[str] = "comparators.md"
    has_model: ClassVar[bool] = False
    takes_guesses: ClassVar[bool] = False

    def step(self, design: Design, trials: TrialBatch, counts: DoseCounts, seeds: Ints | None) -> RuleProposal:
        raise NotImplementedError

    def why_next(self, design: Design, trial: TrialBatch, counts: DoseCounts, step: RuleProposal) -> str:
        raise NotImplementedError

    def why_end(self, design: Design, counts: DoseCounts, step: RuleProposal) -> str:
        if (dose := step.selection[0]) == NO_DOSE:
            return "No dose that could be the MTD has an evaluated patient."
        rate, target = percent(self.estimates(counts)[0, dose]), format_percent(self.target)
        return f"Of the doses tried, its estimated DLT rate, {rate}, is the nearest to the target of {target}."

    def off_design(self) -> str:
        """How it decides after a history that it would not have produced."""
        return "It moves on from the last dose given."

    def odd_sizes(self, design: Design, trial: TrialBatch, counts: DoseCounts) -> list[str]:
        """Clauses for the numbers of patients that it would not have treated."""
        return []

    def possible_steps(self, design: Design, trial: TrialBatch) -> set[int]:
        step = self.step(design, trial, DoseCounts.of(design, trial), None)
        return {NO_DOSE if step.finished is not None and step.finished[0] else int(step.proposal[0])}

    def estimates(self, counts: DoseCounts) -> Floats:
        return isotonic(counts.dlts / counts.treated.clip(1), counts.treated.astype(float))

    def moved(self, counts: DoseCounts, moves: Ints) -> RuleProposal:
        """Up, down or neither, within the range. The MTD is the tried dose nearest the target."""
        selection = nearest_known(self.estimates(counts), self.target)[counts.which]
        return RuleProposal((counts.current + moves).clip(0, counts.top), selection)

    def fit(self, design: Design, trials: TrialBatch, options: FitOptions) -> BatchFit:
        conduct, counts = design.conduct, DoseCounts.of(design, trials)
        step = self.step(design, trials, counts, options.seeds)
        dlts, treated, which = counts.dlts, counts.treated, counts.which
        unsafe = chance_above(conduct.safety_limit or self.target, dlts[:, 0], treated[:, 0])
        estimates = overdose = np.broadcast_to(np.nan, (len(trials), counts.top + 1))
        if options.summaries or conduct.stop_when_estimate_settles or conduct.max_overdose_probability:
            estimates = self.estimates(counts)[which]
            overdose = np.where(treated > 0, chance_above(self.target, dlts, treated), np.nan)[which]
        width = np.full(len(trials), np.nan)
        if conduct.stop_when_interval_within:
            low, high = exact_interval(counts.at(dlts, step.proposal), counts.at(treated, step.proposal))
            width = high - low
        alone = (trials.part(slice(row, row + 1)) for row in range(len(trials) * options.summaries))
        return BatchFit(
            **step._asdict(),
            estimates=estimates,
            target=np.full(len(trials), self.target),
            overdose=overdose,
            lowest_over_limit=(unsafe * (treated[:, 0] >= MIN_PATIENTS_TO_STOP))[which],
            width=width,
            close_call=np.zeros(len(trials), dtype=bool),
            converged=np.ones(len(trials), dtype=bool),
            summaries=tuple(self._summarize(design, trial) for trial in alone),
        )

    def predictive(self, design: Design, trial: TrialBatch, uniforms: Floats) -> None:
        return None

    @property
    def fits_any_doses(self) -> bool:
        return True

    @property
    def uses_dose_scale(self) -> bool:
        return False

    def describe(self, design: Design) -> list[str]:
        stop = f"The safety stop takes a uniform prior, and {MIN_PATIENTS_TO_STOP} or more patients at the lowest dose."
        return [
            f"If the trial departs from the design, it still decides. {self.off_design()}",
            *[stop] * (design.conduct.stop_if_lowest_too_toxic is not None),
            *super().describe(design),
        ]

    def justify(self, design: Design, summary: PosteriorSummary, dose: int) -> str:
        assert isinstance(summary, RuleSummary)
        return summary.why_next

    def justify_end(self, design: Design, summary: PosteriorSummary, dose: int | None) -> str:
        assert isinstance(summary, RuleSummary)
        return summary.why_end

    def _summarize(self, design: Design, trial: TrialBatch) -> PosteriorSummary:
        counts, remarks = DoseCounts.of(design, trial), []
        step = self.step(design, trial, counts, None)
        if departures := [*self.odd_sizes(design, trial, counts), *self._odd_doses(design, trial)]:
            remarks.append(
                "On its data as they now stand, the trial has departed from the design: "
                f"{join_words(departures, most=4)}. {self.off_design()}"
            )
        if trial.pending.any():
            remarks.append("The rule counts evaluated patients only, so it is best to wait for those who are pending.")
        return RuleSummary(
            curve=Curve("DLT rate", self.estimates(counts)[0], *exact_interval(counts.dlts[0], counts.treated[0])),
            target=self.target,
            target_label=f"Target {format_percent(self.target)}",
            mtd_probability=np.full(counts.top + 1, np.nan),
            remarks=tuple(remarks),
            why_next=self.why_next(design, trial, counts, step),
            why_end=self.why_end(design, counts, step),
        )

    def _odd_doses(self, design: Design, trial: TrialBatch) -> Iterator[str]:
        doses, names = trial.dose[0], list(map(design.doses.label, design.doses.values))
        for start in np.flatnonzero(np.diff(trial.cohort, prepend=-1) | np.diff(doses, prepend=-1)).tolist():
            before = trial.part(patients=slice(start))
            own = self.possible_steps(design, before) if start else {design.doses.start_index}
            if doses[start] not in own:
                due = (
                    "had ended the trial" if NO_DOSE in own else f"gave {join_words((names[one] for one in own), 'or')}"
                )
                when = f"after {pluralize(start, 'patient')}" if start else "first"
                yield f"{names[doses[start]]} was given {when}, where the rule {due}"


def last_cohort(design: Design, trials: TrialBatch) -> tuple[Ints, Ints]:
    """Its evaluated patients at the last dose given, and their DLTs."""
    last = trials.part(patients=trials.in_last_cohort)
    counts = last.evaluated & (last.dose == last.dose[:, -1:])
    return counts.sum(axis=1), (counts & design.outcome.dlts(last.observed)).sum(axis=1)


def oversized_cohorts(trial: TrialBatch, size: int) -> list[str]:
    sizes = np.bincount(trial.cohort[trial.counted[0]])
    return [f"a cohort had {own} patients" for own in np.unique(sizes[sizes > size])]


def with_ends(reason: str, move: int, counts: DoseCounts) -> str:
    """The sentence for a move, which either end of the range can block."""
    if not 0 <= counts.current[0] + move <= counts.top:
        return f"{reason}. That calls for a {'higher' if move > 0 else 'lower'} dose, but there is none."
    return f"{reason}, so the design {MOVES[move].lower()}s."


def table_sizes(conduct: Conduct) -> list[int]:
    """Every number of patients up to 12, and then those that whole cohorts give."""
    most = min(conduct.max_patients or 30, _MAX_TABLE_SIZE)
    return [size for size in range(1, most + 1) if size <= 12 or size % conduct.cohort_size == 0]


def decision_table(
    counted_in: str, sizes: Iterable[int], titles: Sequence[str], decide: Callable[[int, int], str]
) -> dict[str, list[list[str]]]:
    """`decide` takes the patients and their DLTs, and gives one of `titles`."""
    rows = [[counted_in, *titles]]
    for size in sizes:
        runs: dict[str, list[str]] = {title: [] for title in titles}
        for title, run in groupby(range(size + 1), partial(decide, size)):
            first, *others = run
            runs[title].append(f"{first} to {others[-1]}" if others else str(first))
        rows.append([str(size), *(", ".join(own) or UNKNOWN for own in runs.values())])
    return {"Decision table: the numbers of DLTs that lead to each decision": rows}


def count_question(method: Any, label: str, key: str, hint: str = "") -> Question[Any]:
    return Question(
        label, str(getattr(method, key)), lambda text: replace(method, **{key: parse_whole_number(text)}), hint=hint
    )
