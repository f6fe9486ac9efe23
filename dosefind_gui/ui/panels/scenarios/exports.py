"""Taking results out: to the clipboard, and to files."""

import html
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QMimeData
from PySide6.QtWidgets import QApplication, QWidget

from dosefind_gui.simulation.exports import summary_rows
from dosefind_gui.simulation.results import Results
from dosefind_gui.simulation.tables import method_note, protocol_tables
from dosefind_gui.storage.table_files import format_rows
from dosefind_gui.storage.trial_export import export_trials
from dosefind_gui.study.study import Study
from dosefind_gui.ui.choosers import choose_file, export_tables
from dosefind_gui.ui.jobs import Job
from dosefind_gui.ui.panels.scenarios.run import Run
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.widgets.layout import Flow, button, column
from dosefind_gui.ui.widgets.text import Text

_EACH = "Export each trial…"


class Exports(QWidget):
    """Buttons that take out results which match the study. `notes` explain the columns of the copied tables."""

    def __init__(self, session: Session, run: Run, notes: Callable[[Study], list[str]]) -> None:
        super().__init__()
        self._session = session
        self._run = run
        self._notes = notes
        self._path = Path()
        self.job = Job(self, export_trials)
        self.status = Text(tone="muted")
        self.copy_button = button("Copy the tables", self._copy)
        self.export_button = button("Export…", self._export)
        self.each_button = button(_EACH, self._export_each)
        buttons = Flow(across=6)
        for made in (self.copy_button, self.export_button, self.each_button):
            buttons.addWidget(made)
        self.setLayout(column(buttons, self.status))
        run.changed.connect(self._refresh)
        self.job.changed.connect(self._refresh)
        session.opened.connect(self.job.cancel)

    def _refresh(self) -> None:
        ready = self._run.is_current and not self._run.job.running
        job = self.job
        self.copy_button.setEnabled(ready)
        self.export_button.setEnabled(ready)
        self.each_button.setEnabled(ready or job.running)
        self.each_button.setText("Cancel the export" if job.running else _EACH)
        done = f"Exported the trials to {self._path.name}." if job.result else ""
        progress = f"Running the trials again from the seed: {job.result or 0:.0%}"
        self.status.say(progress if job.running else job.error or done, "error" if job.error else "muted")

    def _copy(self) -> None:
        if results := self._run.results:
            notes = [method_note(results), *self._notes(self._session.study)]
            QApplication.clipboard().setMimeData(_as_tables(results, notes))
            self._session.announced.emit("Copied: paste the tables into a document or a spreadsheet")

    def _export(self) -> None:
        if results := self._run.results:
            export_tables(self, "Simulation results", {"Results": list(summary_rows(results))})

    def _export_each(self) -> None:
        def start(path: Path) -> None:
            self._path = path
            self.job.request(self._run.plan, path)
            self._refresh()

        running = self.job.running
        self.job.cancel()
        self._refresh()
        if not running:
            choose_file(self, "Export each trial", self._session.folder / "Trials.csv", "CSV (*.csv)", start, ".csv")


def _as_tables(results: Results, notes: list[str]) -> QMimeData:
    """Return the results as real tables for a word processor, and as tab-separated text."""
    lines = []
    markup = []
    for caption, table in protocol_tables(results):
        if caption:
            lines.append([caption])
        lines += [*table, []]
        header, *rows = table
        body = _html_row(header, "th") + "".join(_html_row(cells, "td") for cells in rows)
        markup.append(f"<p><b>{html.escape(caption)}</b></p>")
        markup.append(f'<table border="1" cellspacing="0" cellpadding="3">{body}</table>')
    for note in notes:
        lines.append([note])
        markup.append(f"<p>{html.escape(_as_text(note))}</p>")
    data = QMimeData()
    data.setText(format_rows(lines, "\t"))
    data.setHtml("".join(markup))
    return data


def _as_text(cell: str) -> str:
    """A spreadsheet takes markup from the clipboard too, and would run a leading sign as a formula."""
    return "\u00a0" + cell if cell.startswith(("=", "+", "-", "@")) else cell


def _html_row(cells: list[str], tag: str) -> str:
    inner = "".join(f"<{tag}>{html.escape(_as_text(cell))}</{tag}>" for cell in cells)
    return f"<tr>{inner}</tr>"
