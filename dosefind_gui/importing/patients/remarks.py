"""A DLT, a death or a withdrawal that a table mentions only in a remark."""

import re

from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.importing.columns.table import Row
from dosefind_gui.importing.dialogue import PENDING, ImportQuestion
from dosefind_gui.importing.patients.findings import A_DLT, NOTHING
from dosefind_gui.importing.patients.outcome_cells import STATUSES
from dosefind_gui.importing.patients.rulings import rule_on_death, rule_on_flag
from dosefind_gui.importing.patients.subjects import Subject
from dosefind_gui.importing.values.vocabularies import EVALUATED, NOT_EVALUABLE, mentions_death, mentions_dlt
from dosefind_gui.study.study import Study
from dosefind_gui.support.wording import capitalised, quoted

_OFF_STUDY = re.compile(
    r"(\bnot |\bnon.?|\bun|\bin)evaluable|withdr[ae]w|\breplaced\b|\bpending\b|lost to follow", re.IGNORECASE
)


def ask_about_remarks(subject: Subject, study: Study) -> None:
    """Ask about each note that says more than the patient's outcome does. The study's own notes raise nothing."""
    for row in subject.rows_with("note") + subject.rows_with("reason"):
        roles = ["note"] if row.table.has("recommended") else ["note", "reason"]  # then it is the reason for a dose
        remark = " ".join(text for role in roles for _, text in row.filled(role))
        if remark and not any(patient.note == remark for patient in study.patients):
            _ask_about(remark, row, subject, study.outcome)


def _ask_about(remark: str, row: Row, subject: Subject, outcome: Outcome) -> None:
    findings = subject.findings
    if findings.unruled or findings.death_was_asked:
        return
    text = f"a remark on {subject.who} says {quoted(remark)}."
    has_dlt = findings.has_dlt(outcome)
    if mentions_death(remark):
        computed = A_DLT if has_dlt and outcome.field == "dlt" else NOTHING
        findings.add(rule_on_death(subject, outcome, row, about="", text=text, computed=computed))
    elif mentions_dlt(remark) and not has_dlt and not any(findings.levels):
        findings.add(rule_on_flag(subject, outcome, row, about="", text=text, computed=NOTHING))
    elif _OFF_STUDY.search(remark) and not has_dlt and not findings.statuses:
        options = {EVALUATED: "Evaluable", PENDING: "Pending", NOT_EVALUABLE: "Not evaluable"}
        question = ImportQuestion(
            f"remark:{subject.who}", f"{capitalised(text)} Is the patient evaluable?", options, row.place()
        )
        if status := STATUSES.get(row.table.dialogue.ask(question)):
            findings.statuses[status] = row
