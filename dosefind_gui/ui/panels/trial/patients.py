"""The table of patients."""

from PySide6.QtWidgets import QSizePolicy, QWidget

from dosefind_gui.design.base import require
from dosefind_gui.design.outcomes import Weights, burden
from dosefind_gui.design.patients import Patient, Status
from dosefind_gui.errors import located
from dosefind_gui.storage.imports import import_patients, pasted_table
from dosefind_gui.study.adoption import is_adopted
from dosefind_gui.study.shorthand import Entry, shorthand_for
from dosefind_gui.study.study import Change, Study
from dosefind_gui.study.trial_edits import change_patient, remove_patients
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.widgets.layout import button, column, row
from dosefind_gui.ui.widgets.outcome_entry import describe_entry
from dosefind_gui.ui.widgets.sheet import Sheet
from dosefind_gui.ui.widgets.sheet_model import Cell, Column, Edits
from dosefind_gui.ui.widgets.text import Text, hint
from dosefind_gui.wording import counted, named, plain, rounded

_COLUMNS = {
    "cohort": Column("Cohort", editable=True),
    "id": Column("ID", editable=True),
    "dose": Column("Dose", editable=True, numeric=True),
    "outcome": Column("Outcome", editable=True),
    "burden": Column("Burden", numeric=True),
    "reason": Column("Reason", editable=True, stretch=True),
}


def imagined_patients(session: Session) -> frozenset[Patient]:
    """Those who are not in the record, or not as they are there."""
    return (
        frozenset(session.study.patients).difference(session.record.study.patients) if session.what_if else frozenset()
    )


class PatientTable(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.sheet = Sheet(session, "Patients", _write, pasted_table(import_patients))
        self.count, self.in_words = Text(bold=True, wrap=False), hint()
        self.remove_button = button("Remove selected", lambda: self.sheet.make(self._removal), "link")
        self.setLayout(column(row(self.count, None, self.remove_button), self.sheet, self.in_words, spacing=3))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.sheet.grid.selectionModel().selectionChanged.connect(self._describe_selection)

    def refresh(self, study: Study) -> None:
        weights, imagined = study.outcome.weights() if is_adopted(study) else None, imagined_patients(self._session)
        grid, before = self.sheet.grid, len(self.sheet.grid.cells.rows)
        grid.load(list(_COLUMNS.values()), [_row(study, p, weights, p in imagined) for p in study.patients])
        if len(study.patients) > before:
            grid.show_last_row()
        number = sum(patient.status is not Status.NOT_EVALUABLE for patient in study.patients)
        planned, replaced = study.conduct.max_patients, len(study.patients) - number
        enrolled = f"{number} of {counted(planned, 'patient')}" if planned else counted(number, "patient")
        self.count.setText(enrolled + (f", and {replaced} not evaluable" if replaced else ""))
        self._describe_selection()

    def _describe_selection(self) -> None:
        study, rows = self._session.study, self.sheet.grid.selected_rows()
        self.remove_button.setEnabled(bool(rows))
        patient = study.patients[rows[0]] if rows and rows[0] < len(study.patients) else None
        self.in_words.say(f"Patient {patient.id}: {_in_words(study, patient)}" if patient else "")

    def _removal(self) -> Change:
        study, rows = self._session.study, self.sheet.grid.selected_rows()
        who = named("patient", (study.patients[index].id for index in rows))
        effect = "They will no longer count in the fit. If they were treated, mark them “not evaluable” instead."
        return Change(f"Remove {who}", remove_patients(study, rows), () if self._session.what_if else (effect,))


def _departs(patient: Patient) -> bool:
    return patient.recommended is not None and patient.recommended != patient.dose


def _in_words(study: Study, patient: Patient) -> str:
    advised = f"The recommended dose was {study.require_doses().label(patient.recommended or 0)}." * _departs(patient)
    outcome = describe_entry(study.outcome, Entry(patient.levels, patient.status))
    return " ".join(filter(None, [f"{outcome}.", advised, patient.reason, patient.note]))


def _row(study: Study, patient: Patient, weights: Weights | None, imagined: bool) -> list[Cell]:
    evaluated = patient.status is Status.EVALUATED
    tone = "what-if" if imagined else {Status.PENDING: "warning", Status.NOT_EVALUABLE: "muted"}.get(patient.status, "")
    outcome = shorthand_for(study.outcome).write([Entry(patient.levels, patient.status)])
    remark = Cell(patient.reason, tone)
    if imagined:
        remark = Cell("what if", tone, typed=patient.reason, bold=True)
    elif _departs(patient) and not patient.reason:
        remark = Cell(f"Why not {plain(patient.recommended or 0)}?", "warning", typed="")
    return [
        Cell(patient.cohort, tone),
        Cell(patient.id, tone),
        Cell(plain(patient.dose), tone, bold=_departs(patient)),
        Cell(outcome, tone, _in_words(study, patient)),
        Cell(plain(rounded(burden(weights, patient.levels), 4)) if weights and evaluated else "", tone),
        remark,
    ]


def _write(study: Study, typed: Edits) -> Change:
    ids: dict[int, str] = {}
    for (index, column_index), text in typed.items():
        key, ids[index] = list(_COLUMNS)[column_index], ids.get(index, study.patients[index].id)
        with located(f"Patient {ids[index]}"):
            if key == "outcome":
                require(bool(text), "The outcome is blank. Type “none” if there was no toxicity, or “pending”.")
                entries = shorthand_for(study.outcome).read(text, statuses=True)
                require(len(entries) == 1, "A row is one patient. Join their toxicities with +.")
                study = change_patient(study, index, **entries[0]._asdict())
            else:
                value = study.require_doses().parse(text) if key == "dose" else text
                study = change_patient(study, index, **{key: value})
    return Change(f"Change {named('patient', ids.values())}", study)
