"""A whole design."""

from dosefind_gui.design.base import Record, require
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.method import Method
from dosefind_gui.design.outcomes import Graded, Outcome
from dosefind_gui.design.rules import Conduct
from dosefind_gui.design.scale import Scale


class Design(Record, frozen=True):
    title: str
    doses: Doses
    outcome: Outcome
    method: Method
    conduct: Conduct

    def __post_init__(self) -> None:
        if isinstance(self.outcome, Graded):
            require(bool(self.outcome.toxicities), "At least one toxicity is needed.", "outcome.toxicities")
        self.method.check(self.doses, self.outcome)
        if (limit := self.conduct.safety_limit) is not None:
            scale = self.scale
            bounds = "above 0" if scale.typical else "between 0 and 1"
            cause = f"The safety limit on the {scale.name} must be {bounds}."
            require(scale.lowest < limit < scale.highest, cause, "conduct.stop_if_lowest_too_toxic.limit")

    @property
    def scale(self) -> Scale:
        return self.method.scale(self.outcome)

    @property
    def can_stop_for_safety(self) -> bool:
        return self.conduct.stop_if_lowest_too_toxic is not None or self.method.stops_for_safety

    @property
    def graded(self) -> Graded:
        """For methods whose `check` accepts no other outcome."""
        assert isinstance(self.outcome, Graded)
        return self.outcome
