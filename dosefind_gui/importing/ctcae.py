"""Reading NCI's CTCAE workbook, and telling when two names are one term."""

import re

from dosefind_gui.importing.cells.sheets import LINES_ABOVE_A_HEADER, Sheet
from dosefind_gui.importing.cells.sources import Source, read_sheets
from dosefind_gui.importing.columns.headers import key_of
from dosefind_gui.importing.dialogue import Dialogue
from dosefind_gui.study.ctcae import SYNONYMS, VERSIONS, Catalogue, Term, common_terms
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.wording import join_words, pluralize

_GRADES = (1, 2, 3, 4)
_MIN_TERMS = 300  # every version has over twice as many
_MAX_WORDING = 1000  # characters


def read_ctcae(source: Source) -> Catalogue:
    """Return the terms and grades of the workbook. Its codes are not read."""
    tables = [(sheet, terms) for sheet in read_sheets([source], Dialogue()) if (terms := _terms(sheet))]
    if not tables:
        cause = "This is no CTCAE workbook: no sheet has a column of terms and the columns Grade 1 to Grade 4."
        raise InputError(cause, place=source.name)
    sheet, terms = max(tables, key=lambda table: ("clean" in table[0].title.casefold(), len(table[1])))
    if len(terms) < _MIN_TERMS:
        raise InputError(f"It has {pluralize(len(terms), 'term')}, so it is not the whole of CTCAE.", place=sheet.place)
    return Catalogue(_version(terms, sheet), terms)


def term_key(name: str) -> str:
    """Return what a term's British and American spellings, and its usual synonyms, have in common."""
    synonyms = {_spelled(other): _spelled(term) for other, term in SYNONYMS.items()}
    return synonyms.get(_spelled(name), _spelled(name))


def _spelled(name: str) -> str:
    return re.sub("[ao]e", "e", key_of(name)).replace("tumour", "tumor").replace("leuco", "leuko")


def _terms(sheet: Sheet) -> tuple[Term, ...]:
    for position, line in enumerate(sheet.lines[:LINES_ABOVE_A_HEADER]):
        keys = list(map(key_of, line.cells))
        name_column = next((column for column, key in enumerate(keys) if key.endswith("term")), None)
        if name_column is not None and all(f"grade{grade}" in keys for grade in _GRADES):
            columns = [keys.index(f"grade{grade}") for grade in _GRADES]
            rows = ([*row.cells, *[""] * len(keys)] for row in sheet.lines[position + 1 :])
            terms = (_term(row[name_column], [row[column] for column in columns]) for row in rows)
            return tuple(term for term in terms if term.name and term.grades)
    return ()


def _term(name: str, cells: list[str]) -> Term:
    texts = {grade: " ".join(cell.split())[:_MAX_WORDING] for grade, cell in zip(_GRADES, cells, strict=True)}
    existing = {grade: text for grade, text in texts.items() if text.strip("-–")}
    return Term(" ".join(name.split()), tuple(existing), tuple(existing.values()))


def _version(terms: tuple[Term, ...], sheet: Sheet) -> str:
    """Go by the common terms' grades, which differ between the versions. A file's name can be changed."""
    grades = {key_of(term.name): term.grades for term in terms}

    def share_matched(version: str) -> float:
        common = common_terms(version).terms
        return sum(grades.get(key_of(term.name)) == term.grades for term in common) / len(common)

    version = max(VERSIONS, key=share_matched)
    if share_matched(version) < 0.97:
        raise InputError(
            f"Its terms and grades are not those of CTCAE {join_words(VERSIONS, 'or')}.", place=sheet.place
        )
    return version
