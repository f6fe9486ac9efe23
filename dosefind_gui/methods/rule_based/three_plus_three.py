"""The 3+3 design."""

from dosefind_gui.methods import papers
from dosefind_gui.methods.contract import Description, Design, Template
from dosefind_gui.methods.dlt_method import DLT_OUTCOMES
from dosefind_gui.methods.rule_based.staged import STAGED_CONDUCT, StagedMethod


class ThreePlusThree(StagedMethod, frozen=True, kw_only=True, tag="3+3"):
    """Three patients at a dose, and three more after one DLT."""

    @classmethod
    def templates(cls) -> tuple[Template, ...]:
        when = (
            "The design that every reviewer knows. It needs no model, but is often wrong and has no target of its own."
        )
        return (Template(cls(), DLT_OUTCOMES, when, STAGED_CONDUCT, is_comparator=True),)

    @property
    def title(self) -> str:
        return "3+3"

    def describe(self, design: Design) -> Description:
        kind = "with" if self.de_escalate else "without"
        return Description(
            lead=f"Doses are chosen by the 3+3 design, {kind} de-escalation (Storer 1989; Lin and Shih 2001).",
            references=[papers.STORER, papers.LIN_SHIH],
            details=self.common_details(design),
        )
