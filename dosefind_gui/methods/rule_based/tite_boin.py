"""BOIN's rule while patients are pending (Yuan et al. 2018; Lin and Yuan 2020)."""

from typing import Literal, NamedTuple, Self

import numpy as np

from dosefind_gui.methods.fit import Wait
from dosefind_gui.methods.late_onset import Tite
from dosefind_gui.numerics.arrays import Bools, Floats, Ints
from dosefind_gui.numerics.rows import row_counts
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_percent
from dosefind_gui.trial.batch import TrialBatch
from dosefind_gui.trial.observation import ROUNDING


class AtDose(NamedTuple):
    """The patients at each trial's current dose. Every array has one shape."""

    treated: Ints  # the pending ones too
    dlts: Ints
    pending: Ints
    followed: Floats  # the pending patients' follow-up, summed, in windows
    holding_up: Ints  # the pending patients who are not backfill
    shortest: Floats  # the least follow-up of those, in windows

    @classmethod
    def of(cls, trials: TrialBatch, current: Ints, treated: Ints, dlts: Ints, window: float) -> Self:
        """Return the counts, given the evaluated patients at the current dose and their DLTs."""
        recent = slice(int(trials.pending.any(axis=0).argmax()), None)  # before these, nobody is pending
        is_pending = trials.pending & (trials.dose == current.astype(trials.dose.dtype)[:, None])
        holds_up = trials.in_escalation(is_pending)
        pending = row_counts(is_pending)
        shares = np.minimum(trials.follow_up[:, recent] / window, 1)
        shortest = np.maximum(shares, ~holds_up[:, recent]).min(axis=1, initial=1.0)
        followed = (shares * is_pending[:, recent]).sum(axis=1)
        return cls(treated + pending, dlts, pending, followed, row_counts(holds_up), shortest)


class TiteBoin(Tite, frozen=True, tag="tite"):
    """How pending patients enter the estimated DLT rate, and when the design waits for them."""

    estimator: Literal["imputation", "ess"] = "imputation"
    max_pending: float = 0.49  # the share of the dose's patients above which it waits
    min_follow_up: float = 0.25  # the share of the window that each must have had before an escalation

    def __post_init__(self) -> None:
        super().__post_init__()
        require(0 <= self.max_pending <= 1, "It is a share of the patients, from 0 to 1.", "max_pending")
        require(0 <= self.min_follow_up <= 1, "It is a share of the window, from 0 to 1.", "min_follow_up")

    def estimate(self, seen: AtDose, target: float) -> Floats:
        """Return the estimated DLT rate."""
        evaluated = seen.treated - seen.pending
        if self.estimator == "ess":
            return seen.dlts / np.maximum(evaluated + seen.followed, 1e-9)
        rate = (seen.dlts + target / 2) / (evaluated + 1)
        still_to_come = (seen.pending - seen.followed) * rate / (1 - rate)
        return (seen.dlts + still_to_come) / np.maximum(seen.treated, 1)

    def moves(self, seen: AtDose, target: float, boundaries: tuple[float, float]) -> Ints:
        """Return 1, 0 or -1, where some patients are pending."""
        low, high = boundaries
        estimate = self.estimate(seen, target)
        goes_up = estimate <= low
        goes_down = estimate >= high
        if self.estimator == "imputation":  # an imputed DLT alone moves nobody past the target
            is_below_target = seen.dlts < target * seen.treated * (1 - ROUNDING)
            goes_up &= is_below_target
            goes_down &= ~is_below_target
        is_down_already = seen.dlts >= high * seen.treated
        return np.where(is_down_already, -1, goes_up.astype(np.int64) - goes_down)

    def waits(self, seen: AtDose, moves: Ints, high: float, *, can_go_up: Bools, is_lowest: Bools) -> Ints:
        """Return why each trial waits, as a value of `Wait`. `high` is the boundary for de-escalation."""
        is_down_already = seen.dlts >= high * seen.treated
        has_too_many = ~is_down_already & (seen.holding_up > (self.max_pending + ROUNDING) * seen.treated)
        is_too_soon = (moves > 0) & can_go_up & (seen.shortest < self.min_follow_up - ROUNDING)
        is_stuck = (moves < 0) & is_lowest & (seen.holding_up > 0)
        otherwise = is_too_soon * Wait.FOLLOW_UP.value + is_stuck * Wait.PENDING_AT_LOWEST.value  # never both
        return np.where(has_too_many, Wait.TOO_MANY_PENDING.value, otherwise)

    def details(self) -> list[str]:
        """Return the rule in a protocol's words."""
        estimate = (
            "While patients at that dose are pending, the rate counts the DLTs that they are still expected to have, "
            "given their follow-up (TITE-BOIN; Yuan et al. 2018). It then escalates only if the DLTs seen are under "
            "the target, and de-escalates only if they are not."
        )
        if self.estimator == "ess":
            estimate = (
                "While patients at that dose are pending, each counts in the rate's denominator by the share of the "
                "window that has passed (TITE-BOIN; Yuan et al. 2018, Lin and Yuan 2020)."
            )
        rules = [
            estimate,
            f"It waits while more than {format_percent(self.max_pending)} of the dose's patients are pending, unless "
            "the DLTs seen already call for de-escalation.",
            "A de-escalation from the lowest dose waits while anyone there is pending.",
        ]
        if self.min_follow_up:
            share = format_percent(self.min_follow_up)
            rules.append(f"An escalation waits until every pending patient at the dose has had {share} of the window.")
        return [*rules, "For elimination, pending patients count as free of DLT."]
