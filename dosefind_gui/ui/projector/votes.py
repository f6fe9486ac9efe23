"""The physicians' votes on a cohort: hidden while they come in, and then a tally."""

from collections.abc import Sequence

from PySide6.QtWidgets import QSizePolicy, QWidget

from dosefind_gui.elicitation.answers import CohortAnswer, HypotheticalCohort
from dosefind_gui.ui.widgets.decision_picker import decision_text
from dosefind_gui.ui.widgets.layout import column, row
from dosefind_gui.ui.widgets.text import Card, Text


class Tally(QWidget):
    """A box for each answer. Until the votes are shown, the three look alike."""

    def __init__(self) -> None:
        super().__init__()
        self.boxes = {answer: Card() for answer in CohortAnswer}
        self.counts = {answer: Text(size=1.2, bold=True) for answer in CohortAnswer}
        self.voters = {answer: Text(size=0.9) for answer in CohortAnswer}
        layout = row(*self.boxes.values())
        for index, (answer, box) in enumerate(self.boxes.items()):
            box.setLayout(column(self.counts[answer], self.voters[answer], None, margin=8, spacing=2))
            layout.setStretch(index, 1)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)

    def show_votes(self, cohort: HypotheticalCohort | None, physicians: Sequence[str]) -> None:
        """Show who gave each answer, and which is the consensus. With no cohort, show nothing of it."""
        for answer, box in self.boxes.items():
            votes = zip(physicians, cohort.answers, strict=True) if cohort else ()
            names = [name for name, vote in votes if vote is answer]
            is_consensus = cohort is not None and cohort.decision is answer
            count = f": {len(names)}" if cohort and any(cohort.answers) else ""
            self.counts[answer].setText(f"{decision_text(answer)}{count}{'  ✓' if is_consensus else ''}")
            as_a_group = ["agreed by the group"] if is_consensus and cohort and cohort.agreed and physicians else []
            self.voters[answer].setText("; ".join(filter(None, [", ".join(names), *as_a_group])) or " ")
            box.tone = "accent" if is_consensus else ""
            box.update()
