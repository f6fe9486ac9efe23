"""Giving each column its role: by the user's answers, by its header, or by a question."""

from collections.abc import Mapping, Sequence

from dosefind_gui.importing.columns.frame import BLANKS, Frame
from dosefind_gui.importing.columns.headers import preference
from dosefind_gui.importing.columns.roles import IGNORE, is_joined, role_in_words, role_name
from dosefind_gui.importing.columns.table import Table
from dosefind_gui.importing.dialogue import SCOPE, Dialogue, ImportQuestion
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.wording import join_words, normalize_name, pluralize, quoted

ALL = "all"
_LABELS = ("patient", "site", "cohort", "visit", "test", "arm", "treatment", "scenario")


def answered_roles(frame: Frame, scope: str, roles: Sequence[str], dialogue: Dialogue) -> dict[int, tuple[str, str]]:
    """Return the role that the user gave to each column, with the key of that answer."""
    answered = {}
    for role in roles:
        for key, title in dialogue.answers_under(f"column:{role_name(role)}").items():
            key_scope = key.partition(SCOPE)[2]
            index = frame.index_of(title)
            if index is not None and (key_scope in ("", scope) or key_scope.isdecimal()):
                answered[index] = role, key
    by_name = {normalize_name(role_name(role)): role for role in roles} | {
        normalize_name(role): role for role in (*roles, IGNORE)
    }
    for index, title in enumerate(frame.titles):
        for key in (f"role:{title}{SCOPE}{scope}", f"role:{title}"):
            named_role = by_name.get(normalize_name(dialogue.answer_to(key)))
            is_overruled = index in answered and dialogue.was_given(answered[index][1]) and not dialogue.was_given(key)
            if named_role and not is_overruled:
                answered[index] = named_role, key
    return answered


def guessed_roles(
    frame: Frame, scope: str, roles: Sequence[str], suggested: dict[int, str], dialogue: Dialogue
) -> dict[int, str]:
    """Return the roles that the columns would get, without asking anything."""
    answered = {index: role for index, (role, _) in answered_roles(frame, scope, roles, dialogue).items()}
    return {index: role for index, role in (suggested | answered).items() if role != IGNORE}


def assign_columns(table: Table, suggested: Mapping[int, str]) -> None:
    """Follow the user's answers, then the headers, and ask where two columns claim one role."""
    dialogue = table.dialogue
    answered = answered_roles(table.frame, table.scope, table.roles, dialogue)
    for index, role in suggested.items():
        table.assign(index, role)
    for index, (role, key) in answered.items():
        table.assign(index, "" if role == IGNORE else role)
        table.decided.add(index)
        dialogue.use(key)
    for role, indices in list(table.columns.items()):
        indices.sort(key=lambda index: (index not in answered, preference(table.frame.titles[index]), index))
        chosen = [index for index in indices if index in answered]
        was_added = any(answered[index][1].startswith("role:") for index in chosen)
        if len(indices) > 1 and not is_joined(role, on_request=was_added):
            newly_chosen = [index for index in chosen if dialogue.was_given(answered[index][1])]
            table.columns[role] = _pick(table, role, newly_chosen or chosen or indices)
            table.decided.update(indices)
    dialogue.layouts.append(table.layout)


def need(table: Table, role: str, *, spare: Sequence[str] = (), otherwise: Mapping[str, str] | None = None) -> str:
    """Ask which column has the role, if none has it yet. Return the answer if it is one of `otherwise`.

    The choice is among the unused columns and those with a `spare` role. `otherwise` offers ways to do without.
    """
    if table.has(role):
        return ""
    titles = table.frame.titles
    spare_columns = [index for other in spare for index in table.columns.get(other, ())]
    free = {titles[index]: index for index in sorted([*table.unused_columns, *spare_columns])}
    free = {title: index for title, index in free.items() if not _was_left_out(table, index)}
    missing = f"There is no column {quoted(role_name(role))}."
    if not free and not otherwise:
        raise InputError(f"{missing} The header has {join_words(map(quoted, titles))}.", place=table.sheet.place)
    options = {**(otherwise or {}), **{title: f"Column {quoted(title)}" for title in free}}
    text = f"{missing} Which column holds it?"
    if normalize_name(role_in_words(role)) != normalize_name(role_name(role)):
        text = f"{missing} Which column is {quoted(role_in_words(role))}?"
    question = ImportQuestion(table.column_key(role), text, options, table.sheet.place)
    answer = table.dialogue.ask(question)
    if table.dialogue.is_open(question.key):
        return ""
    if answer not in free:
        return answer
    table.assign(free[answer], role)
    return ""


def note_unusual_rows(table: Table) -> None:
    """Name the rows that are hidden, and those that were not taken for data."""
    sheet = table.sheet
    if hidden := [str(line.number) for line in table.frame.lines if line.number in sheet.hidden_lines]:
        rows = pluralize(len(hidden), "hidden row")
        table.dialogue.note(f"{sheet.place} has {rows}, read like the others: {join_words(hidden)}.")
    for line, kind in table.frame.others:
        if kind != "the header again":
            shown = quoted(", ".join(filter(None, line.cells)))
            table.dialogue.note(f"{sheet.at(line.number)} was taken for {_with_article(kind)}: {shown}")


def note_unused_columns(table: Table) -> None:
    """Name the columns that are not used, in one line."""
    frame = table.frame
    unused = [index for index in table.unused_columns if index < len(frame.header.cells) or frame.values(index)]
    if unused:
        titles = join_words((quoted(frame.titles[index]) for index in unused), most=len(unused))
        table.dialogue.note(f"Columns of {table.sheet.name} that are not used: {titles}.")


def _with_article(kind: str) -> str:
    return "a title" if kind == "above the header" else kind


def _was_left_out(table: Table, index: int) -> bool:
    key = table.role_key(index)
    return table.dialogue.was_given(key) and table.dialogue.answer_to(key) == IGNORE


def _pick(table: Table, role: str, indices: list[int]) -> list[int]:
    """Return those of several columns that are to be read."""
    frame = table.frame
    indices = [index for index in indices if frame.values(index)] or indices[:1]
    if role == "visit":  # an export can name its form in such a column, the same in every row
        indices = [index for index in indices if len(frame.values(index)) > 1] or indices
    ranks = [preference(frame.titles[index]) for index in indices]
    if len(indices) == 1 or ranks[0] < ranks[1] or len({_content(frame, index, role) for index in indices}) == 1:
        return indices[:1]
    by_title = {frame.titles[index]: index for index in indices}
    options = {title: f"Column {quoted(title)}" for title in by_title}
    if role == "dlt":
        options[ALL] = "All of them: a DLT in any counts"
    text = f"Several columns could be {quoted(role_name(role))}, and they differ. Which is it?"
    answer = table.dialogue.ask(ImportQuestion(table.column_key(role), text, options, table.sheet.place))
    return [by_title[answer]] if answer in by_title else indices


def _content(frame: Frame, index: int, role: str) -> tuple[object, ...]:
    """Return what has to be equal for two columns to say the same. Labels only have to group the rows alike."""
    cells = ["" if cell in BLANKS else normalize_name(cell) for cell in frame.column(index)]
    if role not in _LABELS:
        return tuple(cells)
    numbers: dict[str, int] = {}
    return tuple(numbers.setdefault(cell, len(numbers)) for cell in cells)
