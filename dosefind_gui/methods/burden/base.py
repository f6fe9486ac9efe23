"""The base of the methods that aim at an expected burden."""

from typing import Self

from msgspec.structs import replace

from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import Graded, Outcome
from dosefind_gui.methods.abilities import Bayesian, Editable
from dosefind_gui.methods.burden.objective import ExpectedBurden
from dosefind_gui.methods.contract import Design, Method
from dosefind_gui.methods.fit import PosteriorSummary
from dosefind_gui.methods.questions import Question
from dosefind_gui.methods.selection import why_selected
from dosefind_gui.support.records import require, require_finite
from dosefind_gui.support.wording import format_number, parse_number


class BurdenMethod(Method, Bayesian, Editable, frozen=True):
    """A model of weighted toxicities, whose target may be still to come."""

    target: float | None = None

    def __post_init__(self) -> None:
        if self.target is not None:
            require_finite([self.target], "target")
            require(self.target > 0, "The target burden must be above 0.", "target")

    def objective(self, outcome: Outcome) -> ExpectedBurden:
        return ExpectedBurden(outcome, self.target)

    def check(self, doses: Doses, outcome: Outcome) -> None:
        require(isinstance(outcome, Graded), f"{self.title} needs graded toxicities.", "outcome.kind")

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        target = Question(
            "Target burden",
            format_number(self.target) if self.target else "",
            lambda text: replace(self, target=parse_number(text)),
            hint="The mean burden, on the scale of the weights, at which a dose would be repeated.",
        )
        return [target]

    def explain(self, design: Design, summary: PosteriorSummary, dose: int, *, is_final: bool) -> str:
        objective = self.objective(design.outcome)
        burdens = summary.curve.mean
        estimate = f"expected burden, {objective.scale.show(burdens[dose])},"
        return why_selected(burdens, objective.target, objective.selection, estimate, format_number(objective.target))
