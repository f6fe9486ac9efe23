"""The open study, as every widget sees it."""

from collections.abc import Callable
from pathlib import Path

from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal

from dosefind_gui.storage.history import History, StorageError
from dosefind_gui.study.lock import needs_reason
from dosefind_gui.study.study import Study


class Session(QObject):
    """The open study. Edits go to its file at once; during a what-if, to a copy that is then thrown away."""

    changed = Signal()
    opened = Signal()  # another study, or none: drafts and results are void
    announced = Signal(str)
    storage_failed = Signal(str)  # an empty text: saving works again
    seals_checked = Signal(str)  # a warning, or an empty text if they hold
    wants_page = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.has_broken_seals = False
        self.path: Path | None = None
        self.record = History.in_memory(Study.blank())
        self.burdens_hidden = False
        self.tables_folder = Path.home()
        self._scratch: History | None = None
        self._preview: Study | None = None

    @property
    def history(self) -> History:
        """Where edits go now: the record, or a what-if's copy."""
        return self._scratch or self.record

    @property
    def study(self) -> Study:
        """The study to show."""
        return self._preview or self.history.study

    @property
    def folder(self) -> Path:
        """The study's folder."""
        return self.path.parent if self.path else Path.home()

    @property
    def what_if(self) -> bool:
        """Whether edits are only imagined."""
        return self._scratch is not None

    def beside(self, name: str, suffix: str) -> Path:
        """Return where to suggest saving something that comes from the study."""
        return self.folder / (f"{self.path.stem} {name[:1].lower()}{name[1:]}{suffix}" if self.path else name + suffix)

    def open(self, record: History | None, path: Path | None, same_study: bool = False) -> None:
        """Close the study, and take up this one or none. With `same_study`, drafts and results are kept."""
        self.close()
        self.record = record or History.in_memory(Study.blank())
        self.path = path
        self.storage_failed.emit("")
        self.report_seals(self.record.seal_warning())
        if not same_study:
            self.tables_folder = self.folder
            self.opened.emit()
        self.changed.emit()

    def close(self) -> None:
        """Release the study's file."""
        self._drop_scratch()
        self._preview = None
        self.record.close()

    def commit(self, action: str, study: Study, reason: str = "") -> None:
        """Save an edit. Raise StorageError or ReasonNeededError, and change nothing, if it cannot be saved."""
        self._preview = None
        is_new = study != self.history.study
        try:
            if is_new:
                self._save(lambda: self.history.commit(action, study, reason))
        finally:
            self.changed.emit()
        if is_new:
            self.announced.emit(f"{'What if' if self.what_if else 'Saved'}: {action}")

    def why_a_reason(self, study: Study) -> str:
        """Return why the change to this study needs a reason, if it does."""
        return needs_reason(self.history.study, study)

    def preview(self, study: Study | None) -> None:
        """Show a study without saving it, while a weight is being dragged."""
        self._preview = study
        self.changed.emit()

    def undo(self, reason: str = "") -> None:
        """Reverse the last edit, if there is one."""
        if (action := self.history.undo_action) and not self._preview:
            self._step(lambda: self.history.undo(reason))
            self.announced.emit(f"Undone: {action}")

    def redo(self, reason: str = "") -> None:
        """Repeat the last edit that was undone, if there is one."""
        if (action := self.history.redo_action) and not self._preview:
            self._step(lambda: self.history.redo(reason))
            self.announced.emit(f"Redone: {action}")

    def set_what_if(self, on: bool) -> None:
        """Start a what-if, or throw it away."""
        if on != self.what_if:
            self._drop_scratch()
            self._scratch = History.in_memory(replace(self.record.study, decisions=())) if on else None
            self.changed.emit()
            self.announced.emit("What if: nothing is saved" if on else "Back to the trial's record")

    def hide_burdens(self, hidden: bool) -> None:
        """Hide or show the hypothetical cohorts' burdens."""
        self.burdens_hidden = hidden
        self.changed.emit()

    def _step(self, move: Callable[[], None]) -> None:
        """Undo or redo, and show the Trial panel if patients come or go."""
        before = self.study
        self._save(move)
        self.changed.emit()
        if [patient.id for patient in before.patients] != [patient.id for patient in self.study.patients]:
            self.wants_page.emit("Trial")

    def _save(self, write: Callable[[], None]) -> None:
        try:
            write()
        except StorageError as error:
            self.storage_failed.emit(str(error))
            raise
        if not self.what_if:
            self.storage_failed.emit("")

    def _drop_scratch(self) -> None:
        if self._scratch:
            self._scratch.close()
        self._scratch = None

    def report_seals(self, warning: str) -> None:
        """Tell the window what a check of the seals has found. With no warning, they hold."""
        self.has_broken_seals = bool(warning)
        self.seals_checked.emit(warning)
