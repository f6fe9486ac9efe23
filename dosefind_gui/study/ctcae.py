"""CTCAE's terms, and toxicities that are made from them."""

import csv
from collections.abc import Sequence
from functools import cache

from dosefind_gui.design.toxicity import Toxicity
from dosefind_gui.study.level_codes import grades_of
from dosefind_gui.study.study import Change, LevelWording, Study
from dosefind_gui.study.terms import split_grade
from dosefind_gui.study.toxicity_edits import add_levels
from dosefind_gui.support.bundled import RESOURCES
from dosefind_gui.support.records import Record
from dosefind_gui.support.wording import join_words, normalize_name

VERSIONS = ("4.03", "5.0", "6.0")
USUAL_VERSION = "5.0"
# Names that another version, or MedDRA, gives to the same finding.
SYNONYMS = {
    "Neutropenia": "Neutrophil count decreased",
    "Thrombocytopenia": "Platelet count decreased",
    "Lymphopenia": "Lymphocyte count decreased",
    "Leukopenia": "White blood cell decreased",
    "White blood cell count decreased": "White blood cell decreased",
    "Pneumonia": "Lung infection",
    "Pyrexia": "Fever",
    "Stomatitis": "Mucositis oral",
    "Decreased appetite": "Anorexia",
    "Blood creatinine increased": "Creatinine increased",
    "Electrocardiogram QT prolonged": "Electrocardiogram QT corrected interval prolonged",
}


class Term(Record, frozen=True):
    """A term, with those of the grades 1 to 4 that exist. Their wording is blank unless NCI's workbook is loaded."""

    name: str
    grades: tuple[int, ...]
    wordings: tuple[str, ...]

    @property
    def with_synonym(self) -> str:
        """Its name as a search offers it, as in "Platelet count decreased (thrombocytopenia)"."""
        synonym = next((other for other, name in SYNONYMS.items() if name == self.name), "")
        return f"{self.name} ({synonym.lower()})" if synonym else self.name


class Catalogue(Record, frozen=True):
    """The terms of one version."""

    version: str
    terms: tuple[Term, ...]

    def find(self, name: str) -> Term | None:
        """Return the term of this name."""
        wanted = normalize_name(name)
        return next(
            (term for term in self.terms if wanted in map(normalize_name, (term.name, term.with_synonym))), None
        )


@cache
def common_terms(version: str) -> Catalogue:
    """Return the terms that commonly limit doses, which come with Dosefind."""
    rows = csv.DictReader((RESOURCES / "ctcae-terms.csv").read_text("utf-8").splitlines())
    terms = (Term(row["term"], tuple(map(int, row[version])), ("",) * len(row[version])) for row in rows)
    return Catalogue(version, tuple(term for term in terms if term.grades))


def add_from_catalogue(study: Study, catalogue: Catalogue, name: str, labels: Sequence[str]) -> Change:
    """Return the edit that adds levels. If they are grades of a term, it records the version and their wording."""
    term = catalogue.find(name)
    change = add_levels(study, term.name if term else name, labels)
    if term is None:
        return change
    grades = [split_grade(label)[0] for label in labels]
    if all(grade in term.grades for grade in grades):
        return Change(change.action, _with_wordings(change.study, catalogue), change.consequences)
    misfit = _misfit(Toxicity(term.name, tuple(labels)), catalogue) if study.elicitation.ctcae_version else ""
    return Change(change.action, change.study, (*change.consequences, *filter(None, [misfit])))


def use_catalogue(study: Study, catalogue: Catalogue) -> Change:
    """Return the edit after which the study follows this version, with its wording if that is loaded."""
    old = study.elicitation
    is_other = old.ctcae_version not in ("", catalogue.version)
    result = _with_wordings(study.with_elicitation(wordings=()) if is_other else study, catalogue)
    effects = [_misfit(toxicity, catalogue) for toxicity in study.graded.toxicities]
    if is_other and study.graded.toxicities:
        effects.append(
            "The same finding can have another grade in another version. Check the weights and any patients."
        )
        earlier = common_terms(old.ctcae_version)
        if gone := [t.name for t in study.graded.toxicities if earlier.find(t.name) and not catalogue.find(t.name)]:
            effects.append(f"CTCAE {catalogue.version} has no term {join_words(gone, 'or')}.")
    if old.wordings and not result.elicitation.wordings:
        effects.append(f"The grades' wording will be gone until you load the workbook of version {catalogue.version}.")
    return Change(f"Use CTCAE {catalogue.version}", result, tuple(filter(None, effects)))


def _misfit(toxicity: Toxicity, catalogue: Catalogue) -> str:
    term = catalogue.find(toxicity.name)
    missing = [str(grade) for grade in grades_of(toxicity) if term and grade and grade < 5 and grade not in term.grades]
    return f"{toxicity.name} has no grade {join_words(missing, 'or')} in CTCAE {catalogue.version}." if missing else ""


def _with_wordings(study: Study, catalogue: Catalogue) -> Study:
    """Wording that the study has already stays, since the physicians may have judged by it."""
    wordings = list(study.elicitation.wordings)
    for index, toxicity in enumerate(study.graded.toxicities):
        term = catalogue.find(toxicity.name)
        texts = dict(zip(term.grades, term.wordings, strict=True)) if term else {}
        for level, grade in enumerate(grades_of(toxicity), start=1):
            if (text := texts.get(grade or 0)) and not study.elicitation.wording(index, level):
                wordings.append(LevelWording(index, level, text))
    return study.with_elicitation(ctcae_version=catalogue.version, wordings=tuple(wordings))
