"""A whole design, and the interface through which it uses its method."""

from typing import ClassVar

from dosefind_gui.design.base import Floats, Record, require
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.fit import Effort, Fit
from dosefind_gui.design.outcomes import Graded
from dosefind_gui.design.patients import Trials
from dosefind_gui.design.rules import Conduct


class Method(Record, frozen=True, tag_field="kind"):
    """A method's settings and its fit. A subclass's tag is its `method.kind` in design files."""

    title: ClassVar[str]
    quantity: ClassVar[str]  # what `Fit.estimates` holds, such as "Expected burden"
    score_name: ClassVar[str]  # what `scores` gives, such as "Burden"

    def check(self, doses: Doses, outcome: Graded) -> None:
        """Raise InputError if the settings given so far do not suit the doses or the outcome."""
        raise NotImplementedError

    def check_ready(self, outcome: Graded) -> None:
        """Raise InputError if something that a fit needs is still missing."""
        raise NotImplementedError

    @property
    def target_score(self) -> float:
        """The mean score that the design aims at."""
        raise NotImplementedError

    def scores(self, outcome: Graded, trials: Trials) -> Floats:
        """Each patient's outcome on the target's scale: (trials, patients)."""
        raise NotImplementedError

    def fit(self, design: "Design", trials: Trials, effort: Effort) -> Fit:
        raise NotImplementedError


class Design(Record, frozen=True):
    title: str
    doses: Doses
    outcome: Graded
    method: Method
    conduct: Conduct

    def __post_init__(self) -> None:
        require(bool(self.outcome.toxicities), "At least one toxicity is needed.", "outcome.toxicities")
        self.method.check(self.doses, self.outcome)

    @property
    def safety_limit(self) -> float:
        rule = self.conduct.stop_if_lowest_too_toxic
        return rule.limit if rule and rule.limit else self.method.target_score
