"""What was understood of a table, shown before anything changes."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple, cast

from msgspec.structs import replace
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QDialog, QScrollArea, QWidget

from dosefind_gui.importing.cells.sheets import Source
from dosefind_gui.importing.imports import (
    Importer,
    Reading,
    has_a_header,
    import_cohorts,
    import_patients,
    import_scenarios,
    read_into,
)
from dosefind_gui.importing.previews import (
    CHANGED,
    NEW,
    REMOVED,
    Preview,
    preview_cohorts,
    preview_patients,
    preview_scenarios,
)
from dosefind_gui.study.study import Change, Study
from dosefind_gui.ui.choosers import choose_tables
from dosefind_gui.ui.dialogs import attempt, reason_edit, tell
from dosefind_gui.ui.importing.questions import Questions
from dosefind_gui.ui.jobs import Checkpoint, Job
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.widgets.grid import Grid
from dosefind_gui.ui.widgets.layout import button, column, row, side_by_side
from dosefind_gui.ui.widgets.sheet_model import Cell, Column
from dosefind_gui.ui.widgets.text import Banner, Text, Veil, hint
from dosefind_gui.wording import counted, listed

_TONES = {NEW: "good", CHANGED: "warning", REMOVED: "error"}


class Kind(NamedTuple):
    noun: str
    importer: Importer
    preview: Callable[[Study, Study], Preview]
    page: str


PATIENTS = Kind("patients", import_patients, preview_patients, "Trial")
COHORTS = Kind("hypothetical cohorts", import_cohorts, preview_cohorts, "Cohorts")
SCENARIOS = Kind("scenarios", import_scenarios, preview_scenarios, "Scenarios")


class ImportPreview(QDialog):
    def __init__(self, parent: QWidget, session: Session, kind: Kind, sources: Sequence[Source]) -> None:
        super().__init__(parent.window())
        self.setWindowTitle(f"Import {kind.noun} – Dosefind")
        self._session, self._kind, self._sources, self._given = session, kind, tuple(sources), dict[str, str]()
        self.job, self.banner, self.questions = Job(self, _read), Banner(size=1.2), Questions()
        self.grid, self.notes, self.reason = Grid("Preview"), Text(), reason_edit()
        self.add_button = button("Add another file…", self._choose_more)
        self.add_button.setToolTip("Such as the dosing table (EX) that goes with a listing of adverse events")
        self.add_button.setVisible(kind is PATIENTS)
        self.import_button, cancel = button("Import", self._import, "primary"), button("Cancel", self.reject)
        for other in (self.add_button, cancel):
            other.setAutoDefault(False)
        self._veil, self._files = Veil(self.grid), hint()
        self._sides = side_by_side(self.questions, column(self.grid, self.notes), 0.34)
        self._asking = cast(QScrollArea, self._sides.widget(0))
        buttons = row(self.add_button, self._files, None, cancel, self.import_button)
        buttons.setStretchFactor(self._files, 100)
        self.setLayout(column(self.banner, self._sides, self.reason, buttons, margin=14))
        self.resize(parent.window().size() * 0.9)
        self.job.changed.connect(self._show_reading)
        self.questions.answered.connect(self._answer)
        self.reason.textChanged.connect(self._allow_import)
        self.finished.connect(self._leave)
        self._request()
        self.open()

    @property
    def _change(self) -> Change | None:
        change = self.job.result[0].change if self.job.result else None
        study = self._session.study
        return change if change and replace(change.study, last_imported=study.last_imported) != study else None

    def _request(self) -> None:
        self.job.request(self._session.study, self._kind, self._sources, tuple(self._given.items()))
        self._files.setText(listed(source.name for source in self._sources))
        self._show_reading()

    def _answer(self, key: str, answer: str) -> None:
        self._given[key] = answer
        self._request()

    def _choose_more(self) -> None:
        def add(paths: list[Path]) -> None:
            self._sources = tuple(dict.fromkeys((*self._sources, *sources_of(paths))))
            self._request()

        choose_tables(self, "Add another file", self._session.tables_folder, add)

    def _show_reading(self) -> None:
        self._allow_import()
        if self.job.result is None:
            self.banner.say(self.job.error or "Reading…", "Nothing changes until you import.", "muted")
            self._veil.cover("Reading…")
            return
        reading, preview = self.job.result
        answers, change = reading.answers, self._change
        self.questions.show_answers(answers)
        self._asking.setVisible(bool(answers.doubts))
        QTimer.singleShot(30, self, self._show_an_open_question)  # once the rows have been laid out
        self._veil.cover("" if preview else "The preview appears here once the table can be read.", opaque=True)
        if preview:
            self._load(preview)
        deed = self._session.why_a_reason(change.study) if change else ""
        self.reason.setVisible(bool(deed))
        self.notes.say("\n".join([*(change.consequences if change else ()), *answers.notes]))
        if reading.error:
            self.banner.say("The table cannot be read as it is.", f"{reading.error} Nothing has changed.", "error")
        elif preview is None:
            waiting = counted(len(answers.open), "question")
            self.banner.say(f"Answer {waiting} first.", "Answers about terms and columns are remembered.", "warning")
        elif change:
            self.banner.say(preview.summary, deed or "Nothing changes until you import, and Undo reverses it.")
        else:
            self.banner.say(preview.summary, "The study has all of this already.", "good")
        self._allow_import()
        if change and not answers.doubts:
            (self.reason if deed else self.import_button).setFocus()

    def _show_an_open_question(self) -> None:
        if waiting := self.questions.first_open:
            self._asking.ensureWidgetVisible(waiting)

    def _load(self, preview: Preview) -> None:
        header, *rows = preview.rows
        self.grid.load(
            list(map(Column, header)), [[Cell(fate, _TONES.get(fate, ""), bold=True), *rest] for fate, *rest in rows]
        )

    def _allow_import(self) -> None:
        explained = self.reason.isHidden() or bool(self.reason.text().strip())
        self.import_button.setEnabled(self._change is not None and explained)

    def _import(self) -> None:
        def commit(change: Change) -> None:
            self._session.commit(change.action, change.study, "" if self.reason.isHidden() else self.reason.text())
            self.accept()
            self._session.wants_page.emit(self._kind.page)

        if change := self._change:
            attempt(self, partial(commit, change))

    def _leave(self) -> None:
        self.job.shut_down()
        self.deleteLater()


def sources_of(paths: Sequence[Path]) -> list[Source]:
    return [Source.of(path, path.name) for path in paths]


def choose_import(parent: QWidget, session: Session, kind: Kind) -> None:
    if missing := session.study.missing_basics():
        tell(parent, missing)
        return

    def preview(paths: list[Path]) -> None:
        session.tables_folder = paths[0].parent
        ImportPreview(parent, session, kind, sources_of(paths))

    session.set_what_if(False)
    choose_tables(parent, f"Import {kind.noun}", session.tables_folder, preview)


def paste_table(parent: QWidget, session: Session, kind: Kind, text: str) -> bool:
    """Whether the pasted cells have their own header, in which case they are previewed."""
    if claimed := has_a_header(session.study, text):
        preview_pasted(parent, session, kind, text)
    return claimed


def preview_pasted(parent: QWidget, session: Session, kind: Kind, text: str) -> None:
    ImportPreview(parent, session, kind, [Source.pasted(text)])


def _read(
    study: Study, kind: Kind, sources: tuple[Source, ...], given: tuple[tuple[str, str], ...], _: Checkpoint
) -> Iterator[tuple[Reading, Preview | None]]:
    reading = read_into(study, kind.importer, sources, dict(given))
    yield reading, kind.preview(study, reading.change.study) if reading.change else None
