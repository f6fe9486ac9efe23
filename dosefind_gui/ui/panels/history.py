"""The History panel: who changed what, and when."""

from datetime import datetime

from dosefind_gui.storage.history import Entry
from dosefind_gui.study.study import Study
from dosefind_gui.ui.panels.page import Obstacle, Page
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.widgets.layout import column
from dosefind_gui.ui.widgets.sheet import Grid
from dosefind_gui.ui.widgets.sheet_model import Column
from dosefind_gui.ui.widgets.text import heading, hint

_COLUMNS = [Column("No.", numeric=True), Column("When"), Column("Who"), Column("What", stretch=True)]


class HistoryPanel(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.grid, self._where = Grid("History"), hint()
        self.set_content(column(heading("History"), self._where, self.grid))

    def obstacle(self, study: Study) -> Obstacle | None:
        return None

    def manual_page(self) -> str:
        return "files.md"

    def refresh(self, study: Study) -> None:
        self._where.setText(f"Saved in {self.session.path}. Entries are only ever added: an undo is an entry too.")
        self.grid.load(_COLUMNS, [_row(entry) for entry in reversed(self.session.record.entries)])


def _row(entry: Entry) -> list[str]:
    time = datetime.fromisoformat(entry.time).astimezone().strftime("%Y-%m-%d %H:%M:%S %Z")
    prefix = f"{entry.kind.capitalize()}: " if entry.kind in ("undo", "redo") else ""
    return [str(entry.id), time, entry.user, prefix + entry.action]
