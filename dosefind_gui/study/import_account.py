"""The account of an import: what was read, what counted, and why the rest did not."""

from dosefind_gui.support.records import Record


class TableAccount(Record, frozen=True):
    """One table. Its rows are those used and those set aside, and there are no others."""

    name: str
    shape: str
    rows_read: int
    rows_used: int
    set_aside: tuple[tuple[str, int], ...]  # each reason with its number of rows
    columns: tuple[tuple[str, str], ...]  # each used column's title with its role
    unused_columns: tuple[str, ...]


class DoseAccount(Record, frozen=True):
    """What the tables say of one dose. `dlts` is None where the study has no DLTs, and `events` without a listing."""

    dose: float
    patients: int
    dlts: int | None
    events: int | None
    events_in_window: int | None


class UncountedEvent(Record, frozen=True):
    """An event that is grade 3 or worse, serious or flagged, and that does not count."""

    patient: str
    event: str
    why: str
    place: str


class SourceRow(Record, frozen=True, array_like=True):
    """A row of a table: where it is, what its used cells hold, and what became of it."""

    place: str
    content: str
    fate: str


class PatientRows(Record, frozen=True):
    """The rows behind one patient's dose and outcome. Of very many, `left_out` that do not count are not kept."""

    patient: str
    rows: tuple[SourceRow, ...]
    left_out: int = 0


class ImportAccount(Record, frozen=True):
    """Everything that an import of patients used or set aside."""

    tables: tuple[TableAccount, ...]
    doses: tuple[DoseAccount, ...]
    uncounted: tuple[UncountedEvent, ...]
    patients: tuple[PatientRows, ...]
    answers: tuple[tuple[str, str], ...] = ()  # each question with its answer, in words
    changed_dose: tuple[str, ...] = ()  # the IDs of those whose dose changed during treatment

    def rows_of(self, patient: str) -> PatientRows | None:
        """Return the rows behind the patient with this ID, if the import had any."""
        return next((found for found in self.patients if found.patient == patient), None)
