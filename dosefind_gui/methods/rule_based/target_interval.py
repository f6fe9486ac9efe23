"""The base of the interval designs that aim at an interval around their target."""

import dataclasses
import re
from typing import Self

from msgspec.structs import replace

from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.methods.questions import Question
from dosefind_gui.methods.rule_based.interval import IntervalMethod
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_percent, parse_interval, parse_probability

_DEFAULT_MARGIN = 0.05  # on each side of the target
_MIN_WIDTH = 0.01  # which bounds the number of Keyboard's keys
TOLERANCE = 1e-9  # a smaller difference is rounding error


class TargetIntervalMethod(IntervalMethod, frozen=True, kw_only=True):
    """The rates within its target interval all count as on target."""

    interval: tuple[float, float] | None = None  # without one, the target interval follows the target

    def __post_init__(self) -> None:
        super().__post_init__()
        low, high = self.target_interval
        if self.interval is None:
            cause = f"With its default interval, {self.title} needs a target above 5% and under 95%."
            require(low > 0 and high < 1, cause, "target")
            return
        require(0 < low < high < 1, "The interval needs two rising rates between 0% and 100%.", "interval")
        require(high - low > _MIN_WIDTH - TOLERANCE, "The interval must be at least 1% wide.", "interval")
        cause = f"The interval, {interval_in_words(low, high)}, must contain the target, {format_percent(self.target)}."
        require(low <= self.target <= high, cause, "interval")

    @property
    def target_interval(self) -> tuple[float, float]:
        """The interval that was given, or else the default one around the target."""
        if self.interval is not None:
            return self.interval
        low = round(self.target - _DEFAULT_MARGIN, 12)
        high = round(self.target + _DEFAULT_MARGIN, 12)
        return low, high

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        question = Question(
            "Target interval",
            interval_in_words(*self.interval) if self.interval else "",
            self._with_interval,
            hint="Left blank, it follows the target, and reaches 5 percentage points to each side.",
            when_blank="the target ± 5%",
        )
        target, *others = super().target_questions(outcome)
        return [dataclasses.replace(target, answer=self._with_target), *others, question]

    def _with_interval(self, text: str) -> Self:
        """Return it with the interval that was typed, or with the default for a blank."""
        if margin := re.fullmatch(r"(?:the target)?\s*(?:±|\+/?-)(.+)", text.strip()):
            half = parse_probability(margin[1].strip())
            return replace(self, interval=(round(self.target - half, 12), round(self.target + half, 12)))
        return replace(self, interval=parse_interval(text) if text.strip() else None)

    def _with_target(self, text: str) -> Self:
        """Return it with another target, which takes a typed interval along."""
        target = parse_probability(text)
        if self.interval is None:
            return replace(self, target=target)
        low, high = (round(end + target - self.target, 12) for end in self.interval)
        return replace(self, target=target, interval=(low, high))


def interval_in_words(low: float, high: float) -> str:
    """Return an interval of rates as it is typed."""
    return f"{format_percent(low)} to {format_percent(high)}"
