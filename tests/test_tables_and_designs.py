import pytest
from msgspec.structs import replace

from dosefind_gui.design.outcomes import Graded, Toxicity
from dosefind_gui.storage.cohort_table import cohort_rows, read_cohorts
from dosefind_gui.storage.design_file import read_design, write_design
from dosefind_gui.storage.patient_table import patient_rows, read_patients
from dosefind_gui.storage.table import format_rows, parse_table, write_rows
from dosefind_gui.storage.text_files import read_text
from dosefind_gui.study.elicitation_edits import add_physician, change_cohort, set_answer
from tests.builders import small_design, treated


@pytest.mark.parametrize("name", ["design.toml", "design.json"])
def test_a_design_goes_out_and_in_unchanged(tmp_path, sarcoma, name):
    write_design(tmp_path / name, sarcoma.design())
    assert read_design(tmp_path / name) == sarcoma.design()


def test_patients_go_out_and_in_unchanged_and_formulas_stay_text(tmp_path):
    design = small_design((Toxicity("=Rash, <b>", ("+", "-1"), weights=(1, 2)),))
    first, *others = treated(design, (10, "R1, pending, R2+pending, ne"))
    patients = (replace(first, id="=1+1", recommended=20, reason='O\'Neil & 李\n"so"', note="'@x"), *others)
    write_rows(tmp_path / "out.csv", patient_rows(patients, design.outcome))
    text = read_text(tmp_path / "out.csv")
    assert "'=1+1" in text and "'=Rash" in text
    assert read_patients(parse_table(text), design.doses, design.outcome) == patients


def test_cohorts_go_out_and_in_with_each_physicians_answers(sarcoma):
    study = set_answer(add_physician(sarcoma, "Dr. Ö"), 0, 0, sarcoma.elicitation.cohorts[1].decision)
    cohorts = change_cohort(study, 1, agreed=None, dose=None, note="Asked twice.").elicitation.cohorts
    text = format_rows(cohort_rows(cohorts, ["Dr. Ö"], study.outcome))
    assert read_cohorts(parse_table(text), study.doses, study.outcome) == (cohorts, ("Dr. Ö",))


@pytest.mark.parametrize(("separator", "encoding"), [(";", "utf-8-sig"), ("\t", "utf-16"), (",", "utf-8")])
def test_separators_encodings_case_and_column_order_do_not_matter(tmp_path, sarcoma, separator, encoding):
    rows = [[f" {cell.upper()} " for cell in reversed(row)] for row in patient_rows(sarcoma.patients, sarcoma.outcome)]
    (tmp_path / "in.csv").write_bytes(("\r\n" + format_rows(rows, separator) + "\r\n").encode(encoding))
    table = parse_table(read_text(tmp_path / "in.csv"))
    assert read_patients(table, sarcoma.doses, sarcoma.outcome) == sarcoma.patients


def test_a_toxicity_cannot_take_the_name_of_another_column():
    with pytest.raises(ValueError, match="names another column"):
        Graded((Toxicity("Dose", ("Grade 3",)),))
