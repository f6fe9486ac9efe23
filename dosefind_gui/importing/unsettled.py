"""Everything that stands in the way of an import, as the command prints it."""

from collections import Counter

from dosefind_gui.importing.dialogue import Dialogue, ImportQuestion
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.wording import join_words, pluralize, quoted

MAX_PROBLEMS_PRINTED = 100
MAX_QUESTIONS_OF_A_TOPIC = 10
NO_BLANKET_ANSWER = ("column", "shape", "sheet")


def unsettled_message(dialogue: Dialogue, error: InputError | None) -> str:
    """Return the faulty rows, and then the open questions with the flags that answer them, a line each."""
    shown = dialogue.problems[:MAX_PROBLEMS_PRINTED]
    lines = [str(InputError(problem.cause, place=problem.place)) for problem in shown]
    if dialogue.problem_count > len(shown):
        lines.append(f"There are {pluralize(dialogue.problem_count - len(shown), 'more error')}.")
    by_topic: dict[str, list[ImportQuestion]] = {}
    for question in dialogue.open:
        by_topic.setdefault(question.topic, []).append(question)
    short_keys = Counter(question.short_key for question in dialogue.questions.values())
    for topic, questions in by_topic.items():
        for question in questions[:MAX_QUESTIONS_OF_A_TOPIC]:
            lines.append(_asked(question, question.short_key if short_keys[question.short_key] == 1 else question.key))
        if len(questions) > 1 and topic not in NO_BLANKET_ANSWER:
            lines.append(f"--answer {topic}=ANSWER answers all {len(questions)} such questions.")
    if error and not dialogue.open:
        lines.append(str(error))
    return "\n".join(lines)


def _asked(question: ImportQuestion, key: str) -> str:
    advice = f'Correct the file, or add --answer "{key}=ANSWER"'
    if question.options:
        advice += f", with {join_words(map(quoted, question.options), 'or', most=40)} for ANSWER"
    return str(InputError(f"{question.text} {advice}.", place=question.place))
