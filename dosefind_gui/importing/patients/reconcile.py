"""Where the tables disagree about a patient, or leave open whether the assessment is over."""

from datetime import date

from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.importing.columns.roles import outcome_roles
from dosefind_gui.importing.columns.table import Row
from dosefind_gui.importing.dialogue import PENDING, Dialogue, ImportQuestion
from dosefind_gui.importing.patients.event_rows import describe_event
from dosefind_gui.importing.patients.findings import A_DLT, NOTHING
from dosefind_gui.importing.patients.outcome_cells import STATUSES
from dosefind_gui.importing.patients.recorded import STATUS_OPTIONS
from dosefind_gui.importing.patients.rulings import rule_on_death, rule_on_flag
from dosefind_gui.importing.patients.subjects import Subject
from dosefind_gui.importing.values.vocabularies import (
    EVALUABLE,
    EVALUATED,
    NOT_EVALUABLE,
    UNFINISHED,
    is_unknown,
    phrase_of,
)
from dosefind_gui.study.study import Study
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.wording import capitalised, quoted
from dosefind_gui.trial.patients import Status


def rule_on_recorded_death(subject: Subject, row: Row, outcome: Outcome) -> None:
    """Ask about a death that no event accounts for."""
    if subject.findings.death_was_asked:
        return
    said = ", ".join(f"{row.table.frame.titles[column]} {quoted(text)}" for column, text in row.filled("death"))
    text = f"a death is recorded for {subject.who} ({said})." if said else f"a death is recorded for {subject.who}."
    computed = A_DLT if outcome.is_yes_or_no and subject.findings.has_dlt(outcome) else NOTHING
    finding = rule_on_death(subject, outcome, row, about="", text=text, computed=computed)
    subject.findings.add(finding)
    row.use("records a death")


def reconcile_dlts(subject: Subject, outcome: Outcome, dialogue: Dialogue) -> None:
    """Ask where the patient's own DLT column and the events or grades disagree."""
    findings = subject.findings
    knows_dlts = outcome.has_levels and outcome.has_dlts
    is_explained = findings.has_dlt(outcome) if knows_dlts else any(findings.levels)
    if findings.says_dlt and not is_explained and not findings.unruled:
        if not dialogue.is_waiting_on("term", "level", "grade", "ungraded", "grade-5"):
            text = f"a DLT is recorded for {subject.who}, and nothing else that is recorded amounts to one."
            findings.add(rule_on_flag(subject, outcome, findings.says_dlt, about="", text=text, computed=NOTHING))
    elif outcome.is_yes_or_no and is_explained and findings.says_no_dlt and not findings.says_dlt:
        if findings.death_was_asked:  # the ruling on the death stands
            return
        text = f"{capitalised(subject.who)} has “no DLT” on record, but an event counts as one. Which is right?"
        options = {"dlt": "A DLT", "none": "No DLT, as recorded"}
        question = ImportQuestion(f"conflict:{subject.who}", text, options, findings.says_no_dlt.place("dlt"))
        if dialogue.ask(question) == "none":
            _withdraw_dlts(subject, "the patient is recorded as having no DLT")


def settle_status(subject: Subject, outcome: Outcome, dialogue: Dialogue) -> None:
    """Take the status that the tables state, and ask before a DLT is lost to "not evaluable"."""
    statuses = subject.findings.statuses
    has_dlt = subject.findings.has_dlt(outcome)
    if len(statuses) > 1 and statuses[Status.PENDING] is statuses[Status.NOT_EVALUABLE]:
        statuses[Status.PENDING].report(InputError("A patient is pending or not evaluable, not both."))
    if row := statuses.get(Status.NOT_EVALUABLE):
        if has_dlt and not _is_as_exported(row, outcome) and _counts_all_the_same(subject, row, dialogue):
            return
        subject.status = Status.NOT_EVALUABLE
        if any(subject.findings.levels):
            subject.does_not_count(
                outcome.describe(subject.findings.value(outcome)), "the patient is not evaluable", row
            )
            dialogue.note(
                f"{capitalised(subject.who)} has a toxicity, but is not evaluable, and so is left out of the fit."
            )
    elif Status.PENDING in statuses:
        subject.status = Status.PENDING
    elif not has_dlt and subject.status is Status.EVALUATED:
        subject.status = _asked_evaluability(subject, dialogue)


def settle_listed_status(
    subject: Subject, study: Study, last_day: float, cut_off: date | None, dialogue: Dialogue
) -> None:
    """Work out from a listing's dates whether the patient is still inside the window, and for how long followed."""
    findings = subject.findings
    followed = (cut_off - subject.start).days if cut_off and subject.start else None
    is_undated = cut_off is not None and subject.start is None
    is_settled = findings.has_dlt(study.outcome) and study.method.traits.needs_dlts
    if subject.status is Status.EVALUATED and not is_settled:
        if followed is not None and followed < last_day:
            subject.status = Status.PENDING
            dialogue.note(
                f"The tables are taken as complete up to {cut_off}. Whoever is inside the window then is pending."
            )
        elif is_undated or (not findings.is_recorded and (not findings.events or followed is None)):
            subject.status = _asked_completeness(subject, dialogue)
    if study.is_timed and is_settled and findings.dlt_days:
        subject.follow_up = float(min(findings.dlt_days))
    elif study.is_timed and followed is not None and not is_settled:
        subject.follow_up = float(min(followed, last_day))


def _withdraw_dlts(subject: Subject, why: str) -> None:
    subject.findings.levels[0] = 0
    subject.findings.dlt_days.clear()
    for row in subject.rows:
        if "counts as a DLT" in row.fate:
            row.fate = row.fate.replace("counts as a DLT", f"the event does not count: {why}")
            subject.does_not_count(describe_event(row), why, row)


def _is_as_exported(row: Row, outcome: Outcome) -> bool:
    """Dosefind's own tables say so in the column "assessment", or where a toxicity's level would stand."""
    roles = outcome_roles(outcome) if outcome.has_levels else []
    return any(UNFINISHED.get(phrase_of(row.text(role))) == NOT_EVALUABLE for role in ("assessment", *roles))


def _counts_all_the_same(subject: Subject, row: Row, dialogue: Dialogue) -> bool:
    text = f"{capitalised(subject.who)} has a DLT, but is marked not evaluable. Does the DLT count?"
    options = {"yes": "Yes: the patient is evaluable", "no": "No: leave the patient out of the fit"}
    return dialogue.ask(ImportQuestion(f"unevaluable-dlt:{subject.who}", text, options, row.place())) == "yes"


def _asked_evaluability(subject: Subject, dialogue: Dialogue) -> Status:
    """Ask about a blank in a column that calls others evaluable."""
    for table, rows in subject.rows_by_table.items():
        if table.has("evaluable") and rows and all(is_unknown(row.text("evaluable")) for row in rows):
            meanings = {EVALUABLE.get(phrase_of(text)) for text in table.texts("evaluable")}
            if meanings - {PENDING, NOT_EVALUABLE}:
                text = f"Column {quoted(table.title('evaluable'))} is blank for {subject.who}. What does that mean?"
                options = {EVALUATED: "Evaluable", PENDING: "Pending", NOT_EVALUABLE: "Not evaluable"}
                question = ImportQuestion(f"unmarked:{subject.who}", text, options, rows[0].place("evaluable"))
                return STATUSES.get(dialogue.ask(question), Status.EVALUATED)
    return Status.EVALUATED


def _asked_completeness(subject: Subject, dialogue: Dialogue) -> Status:
    key = f"no-event:{subject.who}"
    text = f"No event is listed for {subject.who}, who was dosed. What does that mean?"
    options = STATUS_OPTIONS
    if subject.findings.events or subject.findings.is_recorded:
        key = f"undated:{subject.who}"
        text = f"There is no start date for {subject.who}. Is the window over?"
        options = STATUS_OPTIONS | {"none": "Yes"}
    place = subject.rows[0].place() if subject.rows else ""
    return STATUSES.get(dialogue.ask(ImportQuestion(key, text, options, place)), Status.EVALUATED)
