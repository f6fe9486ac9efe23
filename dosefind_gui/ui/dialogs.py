"""Messages, questions and file choosers. None blocks: each calls back when it is answered."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFileDialog, QWidget

from dosefind_gui.errors import DosefindError
from dosefind_gui.study.study import Change
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.widgets.layout import column
from dosefind_gui.ui.widgets.text import Text

_Button = QDialogButtonBox.StandardButton


class Question(QDialog):
    def __init__(self, parent: QWidget, title: str, text: str, accept: str, *extras: QWidget) -> None:
        super().__init__(parent.window())
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Dosefind")
        self.title, self.text = Text(title, size=1.15, bold=True), Text(text)
        self.title.setVisible(bool(title))
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        buttons = QDialogButtonBox(_Button.Ok | _Button.Cancel if accept else _Button.Ok)
        self.accept_button = buttons.button(_Button.Ok)
        self.accept_button.setText(accept or "OK")
        self.accept_button.setProperty("kind", "primary")
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.setLayout(column(self.title, *extras, self.text, None, buttons, margin=18, spacing=12))
        self.setMinimumWidth(self.fontMetrics().averageCharWidth() * 70)


def tell(parent: QWidget, text: str) -> None:
    Question(parent, "", text, "").open()


def attempt(parent: QWidget, action: Callable[[], object]) -> None:
    """For actions that have no field to put an error beside."""
    try:
        action()
    except DosefindError as error:
        tell(parent, str(error))


def ask(parent: QWidget, title: str, text: str, accept: str, then: Callable[[], object]) -> None:
    question = Question(parent, title, text, accept)
    question.accepted.connect(lambda: attempt(parent, then))
    question.open()


def propose(
    parent: QWidget,
    session: Session,
    changes: Change | Mapping[str, Change],
    then: Callable[[bool], object] = lambda made: None,
) -> None:
    """Make a change; if it has consequences, show them first. A mapping offers a choice of ways to make it."""
    options = {"": changes} if isinstance(changes, Change) else changes
    first = next(iter(options.values()))
    if len(options) == 1 and not first.consequences:
        session.commit(first.action, first.study)
        then(True)
        return
    choice = QComboBox()
    choice.setAccessibleName("How")
    choice.addItems(list(options))
    question = Question(parent, "", "", "Apply", choice)
    choice.setVisible(len(options) > 1)

    def describe() -> None:
        change = options[choice.currentText()]
        question.title.say(f"{change.action}?")
        question.text.setText("\n\n".join(change.consequences))

    def finish(code: int) -> None:
        change = options[choice.currentText()]
        if code:
            attempt(parent, lambda: session.commit(change.action, change.study))
        then(session.study == change.study)

    describe()
    choice.currentIndexChanged.connect(describe)
    question.finished.connect(finish)
    question.open()


def choose_file(
    parent: QWidget, title: str, start: Path, kinds: str, then: Callable[[Path], object], save_as: str = ""
) -> None:
    """With `save_as`, a suffix, the file is one to write and `start` its suggested path."""
    dialog = QFileDialog(parent.window(), title, str(start.parent if save_as else start), kinds)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    if save_as:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(save_as)
        dialog.selectFile(start.name)
        # Studies are never replaced, so the question would be an empty one.
        dialog.setOption(QFileDialog.Option.DontConfirmOverwrite, save_as == ".dosefind")
        dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(kind.rpartition("*")[2].rstrip(")")))
    else:
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.accepted.connect(lambda: attempt(parent, lambda: then(Path(dialog.selectedFiles()[0]))))
    dialog.open()
