"""What is observed in each patient."""

from dosefind_gui.methods.contract import OutcomeKind
from dosefind_gui.study.method_edits import choose_outcome, outcome_kind
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.widgets.fields import Choice


def outcome_choice(session: Session) -> Choice[OutcomeKind]:
    """Return a list that shows and changes the study's kind of outcome."""
    return Choice(
        session, "Outcome", lambda _: {kind.value: kind for kind in OutcomeKind}, outcome_kind, choose_outcome
    )
