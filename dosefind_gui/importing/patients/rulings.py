"""Events that only the trial's team can rule on: a death, and a flagged DLT that the rules would not count."""

from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.importing.columns.table import Row
from dosefind_gui.importing.dialogue import HOLD, ImportQuestion
from dosefind_gui.importing.patients.findings import A_DLT, NOTHING, Finding, finding_in_words
from dosefind_gui.importing.patients.subjects import Subject
from dosefind_gui.importing.values.vocabularies import NOT_EVALUABLE
from dosefind_gui.support.wording import capitalised
from dosefind_gui.trial.patients import Status

HELD_AT_IMPORT = ", as imported"
_NONE = "none"


def rule_on_death(
    subject: Subject, outcome: Outcome, row: Row, *, about: str, text: str, computed: Finding = NOTHING
) -> Finding:
    """Ask what a death counts as. `computed` is what the rules alone make of it, which the answer "yes" accepts."""
    subject.findings.death_was_asked = True
    key = f"grade-5:{subject.who}, {about}" if about else f"grade-5:{subject.who}"
    worst = [A_DLT] if outcome.is_yes_or_no else []
    if outcome.has_levels:
        worst = [Finding(index, count) for index, count in enumerate(outcome.level_counts)]
    findings = list(dict.fromkeys([computed, *worst] if computed.level else worst))
    event = f"Death ({about})" if about else "Death"
    return _rule(subject, outcome, row, ImportQuestion(key, text), event, findings, computed)


def rule_on_flag(subject: Subject, outcome: Outcome, row: Row, *, about: str, text: str, computed: Finding) -> Finding:
    """Ask what a flagged DLT counts as, where the study's rules would not make it one."""
    key = f"flagged:{subject.who}, {about}" if about else f"flagged:{subject.who}"
    findings = [A_DLT] if outcome.is_yes_or_no else []
    if outcome.has_levels:
        counts = enumerate(outcome.level_counts)
        findings = [Finding(index, level) for index, count in counts for level in range(1, count + 1)]
    event = f"Flagged DLT ({about})" if about else "Flagged DLT"
    return _rule(subject, outcome, row, ImportQuestion(key, text), event, findings, computed)


def _rule(
    subject: Subject,
    outcome: Outcome,
    row: Row,
    asked: ImportQuestion,
    event: str,
    findings: list[Finding],
    computed: Finding,
) -> Finding:
    by_code = {_code(finding, outcome): finding for finding in findings}
    options = {code: f"Count it as {finding_in_words(finding, outcome)}" for code, finding in by_code.items()}
    options[_NONE] = "It does not count"
    options[NOT_EVALUABLE] = "It does not count, and the patient is not evaluable"
    options[HOLD] = "The team has yet to rule: hold the recommendation"
    synonyms = {"yes": _code(computed, outcome) if computed.level else _NONE}
    if outcome.has_levels and computed.level:
        synonyms[outcome.graded_toxicities[computed.toxicity].label(computed.level)] = synonyms["yes"]
    text = f"{capitalised(asked.text)} What does it count as?"
    answer = row.table.dialogue.ask(ImportQuestion(asked.key, text, options, row.place(), synonyms=synonyms), _NONE)
    if answer == HOLD:
        subject.findings.unruled.append(event + HELD_AT_IMPORT)
    if answer == NOT_EVALUABLE:
        subject.findings.statuses.setdefault(Status.NOT_EVALUABLE, row)
    if answer in by_code:
        row.table.dialogue.note(f"{capitalised(asked.text)} It counts as {finding_in_words(by_code[answer], outcome)}.")
    else:
        subject.does_not_count(event, "awaiting the team's ruling" if answer == HOLD else "ruled not to count", row)
    return by_code.get(answer, NOTHING)


def _code(finding: Finding, outcome: Outcome) -> str:
    if outcome.has_levels:
        toxicity = outcome.graded_toxicities[finding.toxicity]
        return f"{toxicity.name}: {toxicity.label(finding.level)}"
    return "dlt"
