"""People who never had the drug. They are left out and named, and their toxicity is not lost in silence."""

from collections import defaultdict
from collections.abc import Sequence

from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.importing.columns.roles import Shape, outcome_roles
from dosefind_gui.importing.columns.table import Row
from dosefind_gui.importing.dialogue import Dialogue, ImportQuestion
from dosefind_gui.importing.patients.dosing import DOSE_ZERO, NO_DOSE, OTHER_TREATMENT
from dosefind_gui.importing.patients.event_rows import describe_event, is_event, is_notable, says_died
from dosefind_gui.importing.patients.subjects import Subject
from dosefind_gui.importing.values.grades import whole_grade
from dosefind_gui.importing.values.vocabularies import DLT, NO, NOT_TREATED, is_unknown, phrase_of, why_untreated
from dosefind_gui.support.wording import capitalised, named, quoted


def account_for_untreated(subjects: Sequence[Subject], outcome: Outcome, dialogue: Dialogue) -> None:
    """Name whoever is left out, and ask where the tables hint that they may have had the drug after all."""
    by_reason = defaultdict(list)
    for subject in subjects:
        by_reason[subject.left_out].append(subject.label)
        events = list(filter(is_event, subject.rows))
        toxic = [row for row in subject.rows if not is_event(row) and _shows_toxicity(row, outcome)]
        for row in events:
            if is_notable(row):
                subject.does_not_count(describe_event(row), subject.left_out, row)
        for row in toxic:
            subject.does_not_count("A recorded toxicity", subject.left_out, row)
        if any(map(says_died, subject.rows)):
            dialogue.note(f"{capitalised(subject.who)} died, and is left out: {subject.left_out}.")
        if text := _doubt(subject, bool(events), bool(toxic)):
            options = {"skip": "Not treated: leave out"}
            dialogue.ask(
                ImportQuestion(f"undosed:{subject.who}", text, options, [*toxic, *events, *subject.rows][0].place())
            )
    for reason, labels in by_reason.items():
        dialogue.note(f"Left out ({reason}): {named('patient', labels)}.")


def _doubt(subject: Subject, has_events: bool, has_toxicity: bool) -> str:
    who = capitalised(subject.who)
    if subject.left_out in (NO_DOSE, DOSE_ZERO, OTHER_TREATMENT) and (has_events or has_toxicity):
        return (
            f"{who} has {'adverse events' if has_events else 'a toxicity'}, but no dose. If the ID is miswritten, "
            "correct the file."
        )
    if subject.left_out == NOT_TREATED and has_toxicity:
        return f"{who} has a toxicity, but is marked {quoted(NOT_TREATED)}."
    is_expected = any(row.table.scope != Shape.PATIENT or row.table.has("dose") for row in subject.rows)
    return f"{who} has no dose." if subject.left_out == NO_DOSE and is_expected else ""


def _shows_toxicity(row: Row, outcome: Outcome) -> bool:
    texts = [text for role in {"dlt", *outcome_roles(outcome)} for _, text in row.filled(role)]
    return any(
        DLT.get(phrase_of(text)) != NO and whole_grade(text) != 0 and not is_unknown(text) and not why_untreated(text)
        for text in texts
    )
