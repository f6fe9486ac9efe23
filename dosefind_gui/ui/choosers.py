"""File choosers. None blocks: each calls back when a file is chosen."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QWidget

from dosefind_gui.importing.cells.sources import TABLE_SUFFIXES
from dosefind_gui.storage.table_files import write_tables
from dosefind_gui.support.records import require
from dosefind_gui.ui.dialogs import attempt
from dosefind_gui.ui.session import Session

_SPREADSHEETS = "Excel workbooks (*.xlsx);;CSV tables (*.csv)"


def choose_file(
    parent: QWidget, title: str, start: Path, kinds: str, then: Callable[[Path], object], save_as: str = ""
) -> None:
    """Ask for a file. With `save_as`, which is a suffix, it is one to write, and `start` is its suggested path."""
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


def choose_tables(
    parent: QWidget, title: str, start: Path, then: Callable[[list[Path]], object], more: str = ""
) -> None:
    """Ask for one table or several. `more` has further patterns, such as "*.toml"."""
    patterns = " ".join([*(f"*{suffix}" for suffix in TABLE_SUFFIXES), more]).strip()
    dialog = QFileDialog(parent.window(), title, str(start), f"Tables ({patterns});;All files (*)")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
    dialog.accepted.connect(lambda: attempt(parent, lambda: then(list(map(Path, dialog.selectedFiles())))))
    dialog.open()


def export_tables(parent: QWidget, name: str, tables: Mapping[str, Iterable[Sequence[str]]]) -> None:
    """Ask where to save the tables, starting beside the open study, and save them."""
    window: QWidget = parent.window()
    while above := window.parentWidget():
        window = above.window()
    session = window.findChild(Session)

    def write(path: Path) -> None:
        require(path.suffix.lower() in (".xlsx", ".csv"), "Use a name that ends in .xlsx or .csv.")
        write_tables(path, tables)
        if session:
            session.announced.emit(f"Exported to {path}")

    start = session.beside(name, ".xlsx") if session else Path.home() / f"{name}.xlsx"
    choose_file(parent, "Export", start, _SPREADSHEETS, write, save_as=".xlsx")
