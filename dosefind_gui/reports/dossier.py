"""All that a report is written from, as a value that a worker thread can have."""

from dataclasses import dataclass
from datetime import date

from dosefind_gui import __version__
from dosefind_gui.reports.document import Document
from dosefind_gui.simulation.results import Results
from dosefind_gui.storage.history import History
from dosefind_gui.storage.ledger import Entry
from dosefind_gui.study.hindsight import PastDecision
from dosefind_gui.study.study import Study
from dosefind_gui.wording import seed_in_words


@dataclass(frozen=True)
class Dossier:
    study: Study
    past: tuple[PastDecision, ...]
    last_entry: Entry
    explained: tuple[Entry, ...]  # those with a reason
    results: tuple[tuple[str, Results], ...]
    today: date

    @classmethod
    def of(cls, history: History) -> "Dossier":
        results, explained = tuple(history.results.items()), tuple(one for one in history.entries if one.reason)
        return cls(history.study, history.past_decisions(), history.entries[-1], explained, results, date.today())

    def start(self, title: str, seed: int | None) -> Document:
        record = f"Record entry {self.last_entry.id}, fingerprint {self.last_entry.fingerprint}"
        subtitle = " · ".join(filter(None, [self.study.title, str(self.today)]))
        return Document(title, subtitle, f"Dosefind {__version__}, {seed_in_words(seed)}. {record}.")
