"""Any method's forms. One that is not `Editable` has none, and is set up in its design file."""

from collections.abc import Sequence

from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.methods.abilities import Editable
from dosefind_gui.methods.contract import Design, Method
from dosefind_gui.methods.questions import EditableFigure, Question
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.figure import CaptionedFigure


def target_questions(method: Method, outcome: Outcome) -> Sequence[Question[Method]]:
    """Return the questions of the page Design > Target."""
    return method.target_questions(outcome) if isinstance(method, Editable) else []


def target_figure(method: Method, outcome: Outcome) -> EditableFigure[Method] | None:
    """Return a drawing of the target, if there is one."""
    return method.target_figure(outcome) if isinstance(method, Editable) else None


def prior_questions(method: Method, doses: Doses) -> Sequence[Question[Method]]:
    """Return the questions of the page Design > Prior."""
    return method.prior_questions(doses) if isinstance(method, Editable) else []


def prior_figures(design: Design) -> dict[str, CaptionedFigure]:
    """Return drawings that help to choose the model, by title."""
    return design.method.prior_figures(design) if isinstance(design.method, Editable) else {}


def swept_question(method: Method, outcome: Outcome) -> Question[Method]:
    """Return the question for the method's target, or refuse a method that has no form."""
    if not isinstance(method, Editable):
        raise InputError(f"The target of {method.title} can only be changed in its design file.")
    return method.swept_question(outcome)
