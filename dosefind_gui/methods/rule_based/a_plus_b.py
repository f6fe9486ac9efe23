"""The A+B design (Lin and Shih 2001)."""

from typing import Self

from msgspec.structs import replace

from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.methods import papers
from dosefind_gui.methods.contract import Description, Design, Template
from dosefind_gui.methods.dlt_method import DLT_OUTCOMES
from dosefind_gui.methods.questions import Question, count_question
from dosefind_gui.methods.rule_based.staged import STAGED_CONDUCT, StagedMethod, Stages
from dosefind_gui.support.records import require

_MAX_STAGE_SIZE = 30


class APlusB(StagedMethod, frozen=True, kw_only=True, tag="a+b"):
    """In the paper's letters, the three limits on DLTs are C - 1, D and E."""

    a: int
    b: int
    escalate_up_to: int = 0
    expand_up_to: int = 1
    accept_up_to: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        for key in ("a", "b"):
            require(
                1 <= getattr(self, key) <= _MAX_STAGE_SIZE, f"A stage has from 1 to {_MAX_STAGE_SIZE} patients.", key
            )
        in_order = 0 <= self.escalate_up_to <= self.expand_up_to <= self.accept_up_to
        require(in_order, "The three limits on DLTs must be 0 or more, and none below the one before.", "expand_up_to")
        possible = self.escalate_up_to < self.a and self.accept_up_to < self.a + self.b
        require(possible, "With these limits, a dose passes even if everyone has a DLT.", "accept_up_to")

    @classmethod
    def templates(cls) -> tuple[Template, ...]:
        when = "The 3+3 with other numbers of patients and DLTs, such as 2+4 or 4+4."
        conduct = replace(STAGED_CONDUCT, cohort_size=2)
        return (Template(cls(a=2, b=4), DLT_OUTCOMES, when, conduct, is_comparator=True),)

    @property
    def title(self) -> str:
        return "A+B"

    @property
    def stages(self) -> Stages:
        return Stages(self.a, self.a + self.b, self.escalate_up_to, self.expand_up_to, self.accept_up_to)

    def target_questions(self, outcome: Outcome) -> list[Question[Self]]:
        return [
            *super().target_questions(outcome),
            count_question(self, "A: first patients", "a"),
            count_question(self, "B: further patients", "b"),
            count_question(self, "Escalate up to", "escalate_up_to", "DLTs among the first A."),
            count_question(self, "Treat B more up to", "expand_up_to", "DLTs among the first A."),
            count_question(self, "Then accept up to", "accept_up_to", "DLTs among all A + B."),
        ]

    def describe(self, design: Design) -> Description:
        kind = "with" if self.de_escalate else "without"
        return Description(
            lead=f"Doses are chosen by the {self.a}+{self.b} design, {kind} de-escalation (Lin and Shih 2001).",
            references=[papers.LIN_SHIH],
            details=self.common_details(design),
        )
