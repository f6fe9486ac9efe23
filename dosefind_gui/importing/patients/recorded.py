"""What a table records of the patient as a whole: the outcome, whether it can be assessed, and a death."""

from collections.abc import Sequence

from dosefind_gui.design.outcomes import Graded, Outcome
from dosefind_gui.importing.columns.roles import outcome_roles, role_name
from dosefind_gui.importing.columns.table import Row, Table
from dosefind_gui.importing.dialogue import PENDING, ImportQuestion
from dosefind_gui.importing.patients.event_rows import is_event
from dosefind_gui.importing.patients.findings import A_DLT, Finding, finding_in_words
from dosefind_gui.importing.patients.outcome_cells import STATUSES, OutcomeCells
from dosefind_gui.importing.patients.rulings import rule_on_death
from dosefind_gui.importing.patients.subjects import Subject
from dosefind_gui.importing.patients.visits import Visits
from dosefind_gui.importing.values import vocabularies as words
from dosefind_gui.importing.values.codes import Codes
from dosefind_gui.importing.values.grades import DEATH, SEVERE, whole_grade
from dosefind_gui.importing.values.vocabularies import EVALUATED, NO, NOT_EVALUABLE, YES, phrase_of
from dosefind_gui.support.wording import quoted

STATUS_OPTIONS = {"none": "No toxicity", PENDING: "Pending", NOT_EVALUABLE: "Not evaluable"}
_DIED = "died"
_ASSESSED = {EVALUATED: "Evaluable", PENDING: "Pending", NOT_EVALUABLE: "Not evaluable"}
_STATUS_MEANINGS = {
    **words.ASSESSMENT,
    **dict.fromkeys(words.DIED, _DIED),
    **dict.fromkeys(("dlt", "no dlt", "done", "ok"), EVALUATED),
}


class Recorded:
    """Adds one table's recorded outcomes and statuses to its patients' findings.

    If the table `stands_alone`, no listing will give the outcome, and so a blank one is asked about.
    """

    def __init__(self, table: Table, outcome: Outcome, *, stands_alone: bool) -> None:
        self._table = table
        self._dialogue = table.dialogue
        self._outcome = outcome
        self._stands_alone = stands_alone
        self._cells = OutcomeCells(table, outcome)
        self._visits = Visits(table, list(filter(self._states_an_outcome, table.rows)) if self._cells.roles else [])
        readers = {
            "assessment": Codes(table, "assessment", words.ASSESSMENT, _ASSESSED),
            "evaluable": Codes(table, "evaluable", words.EVALUABLE, _ASSESSED, unknown_is_blank=True),
            "excluded": Codes(table, "excluded", words.EXCLUDED, _ASSESSED),
            "status": Codes(table, "status", _STATUS_MEANINGS, {**_ASSESSED, _DIED: "Died"}),
        }
        self._statuses = [reader for role, reader in readers.items() if table.has(role)]
        self.filled: dict[Subject, set[str]] = {}
        self.missing_visits: dict[Subject, list[str]] = {}
        self.deaths: dict[Subject, Row] = {}

    def read(self, subjects: Sequence[Subject]) -> None:
        """Read the rows of these subjects."""
        if not (self._cells.roles or self._statuses or self._table.has_any("death", "unruled")):
            return
        for subject in subjects:
            rows = subject.rows_by_table.get(self._table, [])
            for row in rows:
                with row.checking():
                    self._read_state(row, subject)
                    if self._states_an_outcome(row):
                        self._read_outcome(row, subject)
            seen = {
                Visits.name_of(row.text("visit")) for row in rows if self._visits.needed and self._cells.has_any(row)
            }
            if rows and self._stands_alone and (missing := self._visits.needed - seen):
                self.missing_visits[subject] = sorted(missing)

    def _states_an_outcome(self, row: Row) -> bool:
        """On an event's row, a DLT column speaks of that event. The columns of toxicities never do."""
        if is_event(row):
            return any(row.text(role) for role in self._cells.roles if role != "dlt")
        return self._cells.has_any(row)

    def _read_state(self, row: Row, subject: Subject) -> None:
        codes = [code for reader in self._statuses for code in reader.read(row)]
        for code in codes if self._visits.counts(row) else ():
            if code in STATUSES and STATUSES[code] not in subject.findings.statuses:
                subject.findings.statuses[STATUSES[code]] = row
                row.use(f"says that the patient is {STATUSES[code]}")
        if _DIED in codes or any(words.FATAL.get(phrase_of(text)) != NO for _, text in row.filled("death")):
            self.deaths.setdefault(subject, row)
        if row.text("unruled"):
            subject.findings.unruled.append(row.text("unruled"))

    def _read_outcome(self, row: Row, subject: Subject) -> None:
        if not self._visits.counts(row):
            self._set_aside(row, subject)
            return
        stated = self._cells.read(row, subject.who)
        findings = subject.findings
        self.filled.setdefault(subject, set()).update(stated.filled)
        for status in stated.statuses:
            findings.statuses.setdefault(status, row)
        for finding in stated.findings:
            findings.add(finding)
        for worst in stated.deaths:
            findings.add(self._ruled_death(row, subject, worst))
        if stated.response is not None:
            findings.response = (
                stated.response if findings.response is None else max(findings.response, stated.response)
            )
        if not is_event(row):
            self._take_dlt(row, subject, stated.dlt)
        if stated.filled:
            findings.is_recorded = True
            row.use("gives the outcome")

    def _ruled_death(self, row: Row, subject: Subject, worst: Finding) -> Finding:
        assert isinstance(self._outcome, Graded)
        name = self._outcome.toxicities[worst.toxicity].name
        text = f"{subject.who} has grade 5, a death, and {name} has no level for it."
        return rule_on_death(subject, self._outcome, row, about=name, text=text, computed=worst)

    def _take_dlt(self, row: Row, subject: Subject, dlt: bool | None) -> None:
        findings = subject.findings
        if dlt:
            findings.says_dlt = findings.says_dlt or row
            if self._outcome.is_yes_or_no:
                findings.add(A_DLT)
                row.use(f"counts as {finding_in_words(A_DLT, self._outcome)}")
        elif dlt is not None:
            findings.says_no_dlt = findings.says_no_dlt or row

    def _set_aside(self, row: Row, subject: Subject) -> None:
        why = "in a cycle or visit that does not count"
        row.set_aside(why)
        for role in self._cells.roles:
            for _, text in row.filled(role):
                grade = whole_grade(text)
                is_notable = words.DLT.get(phrase_of(text)) != NO if role == "dlt" else grade is None or grade >= SEVERE
                if is_notable and role != "response" and phrase_of(text) not in words.UNFINISHED:
                    is_dlt = role == "dlt" and words.DLT.get(phrase_of(text)) == YES
                    what = "A DLT" if is_dlt else f"{role_name(role)} {quoted(text)}"
                    subject.does_not_count(f"{what}, {Visits.name_of(row.text('visit'))}", why, row)
                if role != "dlt" and grade == DEATH:
                    self.deaths.setdefault(subject, row)


def ask_about_blanks(subject: Subject, readers: Sequence[Recorded], outcome: Outcome) -> None:
    """Ask what it means that an outcome is blank, or that a cycle is missing, unless a status explains it."""
    findings = subject.findings
    roles = outcome_roles(outcome)
    filled = {role for reader in readers for role in reader.filled.get(subject, ())}
    blank = [role for role in roles if role not in filled]
    missing = [visit for reader in readers for visit in reader.missing_visits.get(subject, ())]
    if findings.statuses or findings.unruled or not (blank or (missing and not findings.has_dlt(outcome))):
        return
    if outcome.is_yes_or_no and findings.has_dlt(outcome):
        return
    options = dict(STATUS_OPTIONS)
    if blank and outcome.is_measurement:
        del options["none"]
    elif len(roles) > 1 or not blank:
        options["none"] = "None of what is blank" if blank else "No further toxicity"
    row = next((row for row in subject.rows if row.table.has(*blank[:1])), subject.rows[0])
    if blank:
        what = role_name(blank[0]) if len(roles) > 1 else "The outcome"
        text = f"{what} is blank for {subject.who}. What does that mean?"
    else:
        text = f"There is no outcome in {missing[0]} for {subject.who}. What does that mean?"
    question = ImportQuestion(f"blank:{subject.who}", text, options, row.place(blank[0] if blank else ""))
    if status := STATUSES.get(row.table.dialogue.ask(question)):
        findings.statuses[status] = row
