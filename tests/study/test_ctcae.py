"""CTCAE, from workbooks whose wording is invented."""

import csv
import io

import pytest

from dosefind_gui.importing.cells.sources import Source
from dosefind_gui.importing.ctcae import read_ctcae, term_key
from dosefind_gui.storage.ctcae_files import catalogue_of, keep_catalogue
from dosefind_gui.study.ctcae import VERSIONS, common_terms, use_catalogue
from dosefind_gui.support.errors import InputError
from tests.study.meetings import blank_study


def workbook(version, others=300):
    terms = {term.name: term.grades for term in common_terms(version).terms}
    terms |= {f"Invented term {number}": (1, 2) for number in range(others)}
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["MedDRA Code", "CTCAE Term", *(f"Grade {grade}" for grade in range(1, 6))])
    for name, grades in terms.items():
        writer.writerow([0, name, *(f"{name} at {grade}" if grade in grades else " -" for grade in range(1, 6))])
    return Source("ctcae.csv", text.getvalue().encode())


@pytest.mark.parametrize("version", VERSIONS)
def test_the_version_is_told_from_the_grades_and_kept(version):
    catalogue = read_ctcae(workbook(version))
    assert catalogue.version == version
    assert catalogue_of(version) == common_terms(version)
    keep_catalogue(catalogue)
    assert catalogue_of(version) == catalogue


def test_the_study_keeps_the_wording_until_its_version_changes():
    study = use_catalogue(blank_study(), read_ctcae(workbook("5.0"))).study
    assert study.elicitation.wording(1, 2) == "Dysphagia at 4"
    change = use_catalogue(study, common_terms("6.0"))
    assert (change.study.elicitation.ctcae_version, change.study.elicitation.wordings) == ("6.0", ())
    assert "another grade in another version" in " ".join(change.consequences)


@pytest.mark.parametrize(
    ("source", "message"),
    [(Source("a.csv", b"id,dose\n1,10\n"), "no CTCAE workbook"), (workbook("5.0", others=0), "not the whole of CTCAE")],
)
def test_another_file_is_refused(source, message):
    with pytest.raises(InputError, match=message):
        read_ctcae(source)


def test_spellings_and_synonyms_meet_but_other_terms_do_not():
    assert term_key("DIARRHOEA") == term_key("Diarrhea")
    assert term_key("Neutropenia") == term_key("Neutrophil count decreased")
    assert term_key("Febrile neutropenia") != term_key("Neutrophil count decreased")
    names = [term.name for term in common_terms("5.0").terms]
    assert len(set(map(term_key, names))) == len(names)
