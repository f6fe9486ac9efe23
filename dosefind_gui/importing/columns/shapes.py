"""What a row of each sheet stands for, and so which tables make up an import of patients."""

from collections.abc import Sequence
from dataclasses import replace

from dosefind_gui.importing.cells.sheets import Sheet
from dosefind_gui.importing.columns.assignment import ALL, assign_columns, guessed_roles
from dosefind_gui.importing.columns.frame import Frame, find_frame
from dosefind_gui.importing.columns.headers import key_of, shape_vocabulary
from dosefind_gui.importing.columns.roles import DOSE_ROLES, SHAPE_WORDS, Shape, outcome_roles, roles_for, shapes_for
from dosefind_gui.importing.columns.table import Table
from dosefind_gui.importing.dialogue import SCOPE, Dialogue, ImportQuestion
from dosefind_gui.study.study import Study
from dosefind_gui.support.wording import normalize_name, quoted

_PLAIN_STARTS = ("start", "started", "startdate")
_MAX_USUAL_COHORT = 12
_OF_PATIENTS = (Shape.PATIENT, Shape.VISIT, Shape.COUNTS)


def frame_of(sheet: Sheet, study: Study) -> Frame:
    """Find the sheet's header, whatever its rows stand for."""
    known: dict[str, str] = {}
    for shape in shapes_for(study.outcome):
        known |= shape_vocabulary(shape, study)
    return find_frame(sheet, known)


def lay_out(sheets: Sequence[Sheet], study: Study, dialogue: Dialogue) -> list[Table]:
    """Return each sheet as a table, with a shape and with roles. A sheet that is left out has the shape UNUSED."""
    guesses = [ShapeGuess(frame_of(sheet, study), study, dialogue) for sheet in sheets]
    ids = {normalize_name(label) for guess in guesses for label in guess.patient_ids}
    questions = [_shape_question(guess, study, len(guesses) == 1, ids) for guess in guesses]
    shapes = [Shape(dialogue.ask(question, stand_in=Shape.UNUSED)) for question in questions]
    if not dialogue.is_waiting_on("shape"):
        _choose_among_like_tables(guesses, shapes, dialogue)
    tables = []
    for guess, question, shape in zip(guesses, questions, shapes, strict=True):
        table = Table(guess.frame, shape, roles_for(shape, study), dialogue, question.key)
        assign_columns(table, guess.suggested(shape))
        tables.append(table)
    dialogue.stop_if_waiting_on("shape", "sheet")
    return tables


class ShapeGuess:
    """What a sheet's headers, and the answers so far, say about its rows."""

    def __init__(self, frame: Frame, study: Study, dialogue: Dialogue) -> None:
        self.frame = frame
        self._study = study
        self._dialogue = dialogue
        self._roles = {}
        for shape in shapes_for(study.outcome):
            roles = guessed_roles(frame, shape, roles_for(shape, study), self.suggested(shape), dialogue)
            self._roles[shape] = {role: index for index, role in reversed(roles.items())}

    def suggested(self, shape: Shape) -> dict[int, str]:
        """Return the role that each header suggests in a table of this shape."""
        roles = self.frame.suggested_roles(shape_vocabulary(shape, self._study))
        found = set(roles.values())
        if shape is Shape.EVENT and found.isdisjoint(("onset", *DOSE_ROLES)):  # then "Start date" is the event's
            for index, role in roles.items():
                if role == "start" and key_of(self.frame.titles[index]) in _PLAIN_STARTS:
                    roles[index] = "onset"
        return roles

    def has(self, shape: Shape, *roles: str) -> bool:
        """Say whether a table of this shape would have any of these roles."""
        return any(role in self._roles.get(shape, ()) for role in roles)

    def column_with(self, shape: Shape, role: str) -> int:
        """Return the column that would have this role in a table of this shape."""
        return self._roles[shape][role]

    @property
    def patient_ids(self) -> list[str]:
        """The IDs in the sheet, if a header shows where they are."""
        index = self._roles[Shape.PATIENT].get("patient")
        return [] if index is None else self.frame.values(index)

    @property
    def repeated_patient(self) -> tuple[int, int, int] | None:
        """The column of IDs, and the two first lines that have the same patient."""
        roles = self._roles[Shape.PATIENT]
        if "patient" not in roles:
            return None
        ids = self.frame.column(roles["patient"])
        sites = self.frame.column(roles["site"]) if "site" in roles else [""] * len(ids)
        first_lines: dict[tuple[str, str], int] = {}
        for position, (site, label) in enumerate(zip(sites, ids, strict=True)):
            first = first_lines.setdefault((site, normalize_name(label)), position)
            if label and first != position:
                return roles["patient"], first, position
        return None

    def likely_shape(self, is_alone: bool) -> Shape | None:
        """Return the shape that the headers show, or None if they show none."""
        outcomes = outcome_roles(self._study.outcome)
        has_dose = self.has(Shape.PATIENT, *DOSE_ROLES)
        has_outcome = self.has(Shape.VISIT, *outcomes)
        if self.has(Shape.LAB, "result") and self.has(Shape.LAB, "test", "onset", "study day"):
            return Shape.LAB
        if self._looks_like_events(has_outcome) and not self._is_a_whole_table_of_patients():
            return Shape.EVENT
        if self._has_counts():
            return Shape.COUNTS
        if has_outcome and self.has(Shape.VISIT, "visit") and self.repeated_patient:
            return Shape.VISIT
        if has_dose and self.has(Shape.DOSE, "patient") and not is_alone:
            return Shape.DOSE if self.repeated_patient or not has_outcome else Shape.PATIENT
        if not has_outcome and self.has(Shape.EVENT, "onset", "grade", "severity"):
            return None
        if has_outcome or (has_dose and is_alone):
            return Shape.PATIENT
        if is_alone:
            is_listing = Shape.EVENT in self._roles and self._dialogue.was_given("term")
            return Shape.EVENT if is_listing else Shape.PATIENT
        return None

    def counts_could_be_ids(self) -> bool:
        """Say whether a column such as "Patients" could as well number them as count them."""
        roles = self._roles[Shape.COUNTS]
        if "patients" not in roles:
            return False
        dlts = self.frame.values(roles["dlt"]) if "dlt" in roles else []
        is_distinct = len(self.frame.values(roles["patients"])) == len(self.frame.lines)
        return is_distinct and not any(text.isdecimal() and text.lstrip("0") not in ("", "1") for text in dlts)

    def possible_count_column(self) -> int | None:
        """Return a column that could count patients, in a table that seems to have a row for each and has no IDs."""
        roles = self._roles[Shape.PATIENT]
        if Shape.COUNTS not in self._roles or "patient" in roles:
            return None
        named = self._roles[Shape.COUNTS].get("patients")
        groups = [roles[role] for role in ("cohort", *DOSE_ROLES) if role in roles]
        has_a_row_per_group = any(len(self.frame.values(index)) == len(self.frame.lines) for index in groups)
        for index in range(len(self.frame.titles)):
            is_free = index not in roles.values() and (index == named or has_a_row_per_group)
            if is_free and _could_be_cohort_sizes(self.frame.column(index)):
                return index
        return None

    def _looks_like_events(self, has_outcome: bool) -> bool:
        is_graded = self.has(Shape.EVENT, "grade", "severity")
        is_timed = self.has(Shape.EVENT, "onset", "study day")
        if self.has(Shape.EVENT, "term"):
            return is_graded or is_timed or self.has(Shape.EVENT, "serious", "repeating form")
        return (is_graded and is_timed) or (self.has(Shape.EVENT, "repeating form") and not has_outcome)

    def _is_a_whole_table_of_patients(self) -> bool:
        """A table of patients may well have columns that name and grade the toxicity."""
        has_outcomes = all(self.has(Shape.PATIENT, role) for role in outcome_roles(self._study.outcome))
        is_whole = has_outcomes and self.has(Shape.PATIENT, *DOSE_ROLES) and not self.repeated_patient
        return is_whole and not self._dialogue.was_given("window")

    def _has_counts(self) -> bool:
        if not self.has(Shape.COUNTS, *DOSE_ROLES) or self.has(Shape.PATIENT, "patient"):
            return False
        dlt = self._roles[Shape.COUNTS].get("dlt")
        fractions = [] if dlt is None else ["/" in text and text[0].isdecimal() for text in self.frame.values(dlt)]
        return self.has(Shape.COUNTS, "patients") or (bool(fractions) and all(fractions))


def _shape_question(guess: ShapeGuess, study: Study, is_alone: bool, ids: set[str]) -> ImportQuestion:
    """Return the question "what is a row?", with a default wherever the sheet leaves no doubt."""
    frame = guess.frame
    sheet = frame.sheet
    key = f"shape{SCOPE}{frame.signature}" if is_alone else f"shape:{frame.signature}"
    options = {shape.value: SHAPE_WORDS[shape] for shape in shapes_for(study.outcome)}
    if is_alone:
        del options[Shape.UNUSED]
    question = ImportQuestion(key, f"What is a row of {sheet.name}?", options, sheet.place)
    shape = guess.likely_shape(is_alone)
    if shape is Shape.PATIENT and (repeated := guess.repeated_patient):
        column, first, second = repeated
        label = frame.column(column)[second]
        text = f"Patient {quoted(label)} is already on {sheet.line_noun} {frame.lines[first].number}. What is a row?"
        place = f"{sheet.at(frame.lines[second].number)}, column {quoted(frame.titles[column])}"
        return replace(question, text=text, place=place)
    counting = guess.possible_count_column() if shape is Shape.PATIENT and is_alone else None
    if shape is Shape.COUNTS and guess.counts_could_be_ids():
        counting = guess.column_with(shape, "patients")
    if counting is not None:
        return replace(question, text=f"Column {quoted(frame.titles[counting])} could count patients. What is a row?")
    if shape is None and sheet.title and ids and not _mentions(frame, ids):
        shape = Shape.UNUSED
    return replace(question, default=shape)


def _could_be_cohort_sizes(cells: Sequence[str]) -> bool:
    if not all(cell.isdecimal() and len(cell) < 3 for cell in cells):
        return False
    sizes = list(map(int, cells))
    numbers_the_rows = sizes == list(range(1, len(sizes) + 1))
    return not numbers_the_rows and 1 <= min(sizes) <= _MAX_USUAL_COHORT and max(sizes) > 1


def _mentions(frame: Frame, ids: set[str]) -> bool:
    """Say whether a column of the sheet is mostly patients' IDs."""
    for index in range(len(frame.titles)):
        values = frame.values(index)
        if 2 * sum(normalize_name(value) in ids for value in values) > len(values):
            return True
    return False


def _choose_among_like_tables(guesses: Sequence[ShapeGuess], shapes: list[Shape], dialogue: Dialogue) -> None:
    """Leave out the sheets that repeat another, such as last week's."""
    of_patients = [
        index for index, shape in enumerate(shapes) if shape in _OF_PATIENTS and guesses[index].has(shape, *DOSE_ROLES)
    ]
    groups = {
        "patients": of_patients,
        "adverse events": [index for index, shape in enumerate(shapes) if shape is Shape.EVENT],
        "laboratory values": [index for index, shape in enumerate(shapes) if shape is Shape.LAB],
    }
    for what, indices in groups.items():
        chosen = choose_sheets([guesses[index].frame.sheet for index in indices], f"sheet{SCOPE}{what}", what, dialogue)
        for position, index in enumerate(indices):
            if position not in chosen:
                shapes[index] = Shape.UNUSED


def choose_sheets(
    sheets: Sequence[Sheet], key: str, what: str, dialogue: Dialogue, *, can_join: bool = True
) -> list[int]:
    """Ask which of several sheets holds something, and return the positions of those that do."""
    if len(sheets) < 2:
        return list(range(len(sheets)))
    names = [sheet.name for sheet in sheets]
    if len(set(map(normalize_name, names))) < len(names):
        names = [f"{sheet.place} ({number})" for number, sheet in enumerate(sheets, start=1)]
    options = {name: name for name in names}
    if can_join:
        options[ALL] = "All of them together"
    text = f"Several sheets could hold the {what}. Which is it?"
    answer = dialogue.ask(ImportQuestion(key, text, options, sheets[0].source, lasting=False))
    return [names.index(answer)] if answer in names else list(range(len(sheets)))
