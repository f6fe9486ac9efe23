"""One comparison of an expected value with the value obtained."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from dosefind_gui.support.errors import DosefindError
from dosefind_gui.support.fault_log import report_fault

Value = float | str
Checkpoint = Callable[[], None]


@dataclass(frozen=True)
class Check:
    """Values that should come out, to `within` so much, and the function that computes them."""

    subject: str
    name: str
    source: str
    expected: Sequence[Value]
    compute: Callable[[Checkpoint], Sequence[Value]]
    within: float = 0.0

    def run(self, checkpoint: Checkpoint) -> "Finding":
        """Return what comes out. A check that fails to compute is a miss, and the others still run."""
        try:
            return Finding(self, tuple(self.compute(checkpoint)))
        except DosefindError as error:
            return Finding(self, (str(error),))
        except Exception as error:
            checkpoint()  # it may have been a cancellation
            return Finding(self, (report_fault(error),))


@dataclass(frozen=True)
class Finding:
    """What a check obtained."""

    check: Check
    obtained: tuple[Value, ...]

    @property
    def passed(self) -> bool:
        """Whether every value is as expected."""
        expected = self.check.expected
        return len(expected) == len(self.obtained) and all(map(self._agrees, expected, self.obtained))

    def _agrees(self, expected: Value, obtained: Value) -> bool:
        if isinstance(expected, str) or isinstance(obtained, str):
            return expected == obtained
        return abs(expected - obtained) <= self.check.within


def in_words(values: Sequence[Value]) -> str:
    """Return the values as a record prints them."""
    return ", ".join(value if isinstance(value, str) else f"{value:.5g}" for value in values)
