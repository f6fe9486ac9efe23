"""Reading the workbooks that the physicians have filled in."""

from collections.abc import Iterator, Sequence

from dosefind_gui.elicitation.answers import CohortAnswer
from dosefind_gui.importing.cells.sheets import Sheet
from dosefind_gui.importing.cells.sources import Source, read_sheets
from dosefind_gui.importing.columns.headers import key_of
from dosefind_gui.importing.dialogue import Dialogue
from dosefind_gui.storage import answer_workbook as layout
from dosefind_gui.study.elicitation_edits import add_physician, all_levels, set_answer, set_own_dose
from dosefind_gui.study.physicians import set_own_weights
from dosefind_gui.study.study import Change, Study
from dosefind_gui.support.errors import InputError, located
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import join_words, named, normalize_name, parse_number, pluralize, quoted

_ANOTHER_STUDY = "The workbook is from another study, or from before this one changed."


def import_answer_workbooks(study: Study, sources: Sequence[Source]) -> Change:
    """Return the edit that takes in what each physician has filled in. A blank cell changes nothing."""
    effects = []
    names: dict[str, str] = {}
    for source in sources:
        sheets = _sheets(source)
        about = {key_of(line.cells[0]): "".join(line.cells[1:2]) for line in sheets[layout.ABOUT].lines}
        name = " ".join(about.get(key_of(layout.NAME), "").split())
        with located(source.name):
            require(bool(name), f"The cell {quoted(layout.NAME)}, on the first sheet, is blank.")
            require(key_of(name) not in map(key_of, names), f"Two of the workbooks are from {name}.")
            if key_of(name) not in map(key_of, study.elicitation.physicians):
                study = add_physician(study, name)
                effects.append(f"{name} is not among the study's physicians, and will be added.")
        names[name] = source.name
        title = about.get(key_of(layout.STUDY), "")
        if normalize_name(title) != normalize_name(study.title):
            effects.append(f"{source.name} was made for a study titled {quoted(title)}. Check that it belongs here.")
        doses = about.get(key_of(layout.DOSES), "")
        if key_of(doses) != key_of(layout.doses_in_words(study)):
            effects.append(f"{source.name} was made for other doses: {doses}. Check its likely doses.")
        physician = list(map(key_of, study.elicitation.physicians)).index(key_of(name))
        before = study
        study = _with_cohorts(
            _with_weights(study, physician, sheets[layout.WEIGHTS]), physician, sheets[layout.COHORTS]
        )
        effects.append(_account(before, study, physician))
    return Change(f"Import the answers of {join_words(names)}", study, tuple(effects))


def _sheets(source: Source) -> dict[str, Sheet]:
    sheets = {sheet.title: sheet for sheet in read_sheets([source], Dialogue())}
    headers = {layout.ABOUT: (), layout.WEIGHTS: layout.WEIGHT_HEADER[:3], layout.COHORTS: layout.COHORT_HEADER}
    for title, header in headers.items():
        if title not in sheets:
            raise InputError(f"This is not a physician's workbook: it has no sheet {quoted(title)}.", place=source.name)
        if tuple(sheets[title].lines[0].cells[: len(header)]) != header:
            raise InputError(f"Its first columns must be {join_words(map(quoted, header))}.", place=sheets[title].place)
    return sheets


def _rows(sheet: Sheet) -> Iterator[tuple[str, list[str]]]:
    for line in sheet.lines[1:]:
        yield sheet.at(line.number), [*line.cells, "", "", "", ""][:4]


def _with_weights(study: Study, physician: int, sheet: Sheet) -> Study:
    toxicities = study.graded.toxicities
    levels = {
        (normalize_name(toxicities[j].name), normalize_name(toxicities[j].label(k))): (j, k)
        for j, k in all_levels(study)
    }
    weights = {}
    for place, (toxicity, label, weight, _) in _rows(sheet):
        with located(place):
            level = levels.get((normalize_name(toxicity), normalize_name(label)))
            if level is None:
                raise InputError(f"The study has no {quoted(f'{toxicity}, {label}')}. {_ANOTHER_STUDY}")
            if weight:
                weights[level] = parse_number(weight)
    with located(sheet.place):
        return set_own_weights(study, physician, weights) if weights else study


def _with_cohorts(study: Study, physician: int, sheet: Sheet) -> Study:
    cohorts = study.elicitation.cohorts
    known = {
        (cohort.label, key_of(layout.patients_in_words(study, cohort))): index for index, cohort in enumerate(cohorts)
    }
    for place, (label, patients, decision, dose) in _rows(sheet):
        with located(place):
            index = known.get((label, key_of(patients.replace("_x000D_", ""))))
            if index is None:
                raise InputError(f"The study has no cohort {quoted(label)} with these patients. {_ANOTHER_STUDY}")
            if decision:
                study = set_answer(study, index, physician, CohortAnswer.parse(decision))
            if dose:
                study = set_own_dose(study, index, physician, study.require_doses().parse(dose))
    return study


def _account(before: Study, after: Study, physician: int) -> str:
    """Return what the physician has now given, what is still blank, and what replaces an earlier answer."""
    cohorts = after.elicitation.cohorts
    weights = sum(own.physician == physician for own in after.elicitation.own_weights)
    undecided = [cohort.label for cohort in cohorts if cohort.answers[physician] is None]
    undosed = [cohort.label for cohort in cohorts if cohort.likely_doses[physician] is None]
    pairs = zip(before.elicitation.cohorts, cohorts, strict=True)
    replaced = [new.label for old, new in pairs if old.answers[physician] not in (None, new.answers[physician])]
    sentences = [
        f"{after.elicitation.physicians[physician]}: {weights} of {pluralize(len(all_levels(after)), 'weight')}, "
        f"and {len(cohorts) - len(undecided)} of {pluralize(len(cohorts), 'decision')}.",
        f"No decision for {named('cohort', undecided)}." if undecided else "",
        f"No likely dose for {named('cohort', undosed)}." if undosed else "",
        f"It replaces their earlier answer to {named('cohort', replaced)}." if replaced else "",
    ]
    return " ".join(filter(None, sentences))
