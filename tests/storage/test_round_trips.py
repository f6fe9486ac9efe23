import pytest
from msgspec.structs import replace

from dosefind_gui.design.outcomes import Graded
from dosefind_gui.design.toxicity import Toxicity
from dosefind_gui.importing.cohorts import cohort_rows
from dosefind_gui.importing.imports import import_cohorts, import_patients
from dosefind_gui.importing.patients.export import patient_rows
from dosefind_gui.storage.design_file import read_design, write_design
from dosefind_gui.storage.table_files import format_rows, write_tables
from dosefind_gui.storage.text_files import read_text
from dosefind_gui.study.elicitation_edits import add_physician, change_cohort, set_answer
from dosefind_gui.study.study import Study
from tests.builders import imported, small_design, treated


@pytest.mark.parametrize("name", ["design.toml", "design.json"])
def test_a_design_goes_out_and_in_unchanged(tmp_path, sarcoma, name):
    write_design(tmp_path / name, sarcoma.design())
    assert read_design(tmp_path / name) == sarcoma.design()


def test_patients_go_out_and_in_unchanged_and_formulas_stay_text(tmp_path):
    design = small_design((Toxicity("=Rash, <b>", ("+", "-1"), weights=(1, 2)),))
    first, *others = treated(design, (10, "R1, pending, R2+pending, ne"))
    patients = (replace(first, id="=1+1", recommended=20, reason='O\'Neil & 李\n"so"', note="'@x"), *others)
    write_tables(tmp_path / "out.csv", {"": patient_rows(patients, design.outcome)})
    text = read_text(tmp_path / "out.csv")
    assert "'=1+1" in text and "'=Rash" in text
    assert imported(Study.from_design(design), import_patients, text).patients == patients


def test_cohorts_go_out_and_in_with_each_physicians_answers(sarcoma):
    study = set_answer(add_physician(sarcoma, "Dr. Ö"), 0, 0, sarcoma.elicitation.cohorts[1].decision)
    cohorts = change_cohort(study, 1, agreed=None, dose=None, note="Asked twice.").elicitation.cohorts
    text = format_rows(cohort_rows(cohorts, ["Dr. Ö"], study.outcome))
    read = imported(Study.from_design(study.design()), import_cohorts, text).elicitation
    assert (read.cohorts, read.physicians) == (cohorts, ("Dr. Ö",))


def test_a_toxicity_cannot_take_the_name_of_another_column():
    with pytest.raises(ValueError, match="names another column"):
        Graded((Toxicity("Dose", ("Grade 3",)),))
