"""The optional second outcome: whether the treatment worked."""

from dosefind_gui.design.rules import check_window
from dosefind_gui.support.records import Record, require_names


class Efficacy(Record, frozen=True):
    """A yes or no for each patient. Without a `window` of its own, it has the one for toxicity."""

    name: str = "response"
    window: float | None = None

    def __post_init__(self) -> None:
        require_names([self.name], "measure of efficacy", "name")
        if self.window is not None:
            check_window(self.window)
