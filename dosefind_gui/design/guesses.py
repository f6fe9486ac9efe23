"""What the physicians expect at a dose, from which a prior can be derived."""

from dosefind_gui.support.records import Record, require, require_finite


class Guess(Record, frozen=True):
    """The physicians' best guess at a dose, and the value that they are 95% sure it is below."""

    dose: float
    best: float
    high: float

    def __post_init__(self) -> None:
        require_finite([self.best, self.high], "")
        require(self.high > self.best, "“Could be as high as” must be above the best guess.")
