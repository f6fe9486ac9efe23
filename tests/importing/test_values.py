"""A value is understood whole or asked about, and damage is not read past. All patients are invented."""

import io
from datetime import date

import pytest
import xlsxwriter

from dosefind_gui.design.toxicity import Toxicity
from dosefind_gui.importing.imports import import_cohorts
from dosefind_gui.study.study import Study
from tests.builders import RASH, imported, small_design, template_study
from tests.importing.reading import open_topics, patients_of, read

CRM = template_study("CRM")
EX = "USUBJID,EXDOSE,EXSTDTC\nA-1,10,2025-01-06\n"
LISTING = {"window": "21", "term": "3", "cut-off": "2025-06-01"}


def one_event(dosing=EX, answers=None, **cells):
    event = {"USUBJID": "A-1", "AETERM": "Rash", "AETOXGR": "3", "AESTDTC": "2025-01-10"} | cells
    event = {header: cell for header, cell in event.items() if cell is not None}
    listing = f"{','.join(event)}\n{','.join(event.values())}\n"
    return read(CRM, listing, dosing, answers=LISTING | (answers or {}))


@pytest.mark.parametrize("causality", ["Not assessable", "Unlikely", "not excluded", "No information", ""])
def test_a_causality_is_not_read_from_its_first_word(causality):
    assert open_topics(one_event(AEREL=causality, answers={"events": "related"})) == ["related"]


@pytest.mark.parametrize("grade", ["2-3", "2 to 3", "2/3", "2+", ">2", "2 (3 on day 5)", "23", ""])
def test_a_grade_is_not_read_from_its_first_digit(grade):
    assert one_event(AETOXGR=grade).change is None


@pytest.mark.parametrize("cells", [{"AETOXGR": "5"}, {"AEOUT": "FATAL"}, {"AESDTH": "Y"}, {"DTHFL": "Y"}])
@pytest.mark.parametrize("onset", ["2025-01-10", "2025-05-10"], ids=["inside", "after the window"])
def test_a_death_is_always_asked_about(cells, onset):
    assert open_topics(one_event(AESTDTC=onset, **cells)) == ["grade-5"]


def test_a_death_that_the_team_has_not_ruled_on_is_imported_as_such():
    reading = one_event(AETOXGR="5", answers={"grade-5": "hold"})
    assert patients_of(reading, "unruled") == [("Death (Rash), as imported",)]


def test_an_ungraded_event_falls_back_on_its_flag():
    assert patients_of(one_event(AETOXGR="", AEDLT="Y"), "dlt") == [(True,)]


@pytest.mark.parametrize(("day", "is_dlt"), [("14", False), ("15", True), ("35", True), ("36", False)])
def test_study_days_count_from_the_reference_date(day, is_dlt):
    dosing = "USUBJID,EXDOSE,EXSTDTC,RFSTDTC\nA-1,10,2025-01-20,2025-01-06\n"
    assert patients_of(one_event(dosing, AESTDTC=None, AESTDY=day), "dlt") == [(is_dlt,)]


def test_twice_daily_is_not_once():
    dosing = "USUBJID,EXDOSE,EXDOSFRQ,EXSTDTC\nA-1,10,BID,2025-01-06\n"
    assert open_topics(one_event(dosing)) == ["frequency"]
    assert patients_of(one_event(dosing, {"frequency": "2"}), "dose") == [(20,)]


def test_a_first_row_with_no_dose_does_not_move_the_window_unasked():
    dosing = "USUBJID,EXDOSE,EXSTDTC\nA-1,,2025-01-06\nA-1,10,2025-01-27\n"
    assert open_topics(one_event(dosing)) == ["first-row"]
    assert patients_of(one_event(dosing, {"first-row": "yes"}), "dlt") == [(True,)]
    assert patients_of(one_event(dosing, {"first-row": "no"}), "dlt") == [(False,)]


def test_a_dose_with_no_date_could_be_the_first():
    assert open_topics(one_event("USUBJID,EXDOSE,EXSTDTC\nA-1,10,\nA-1,10,2025-01-27\n")) == ["first-row"]


def test_excels_day_numbers_in_a_text_file():
    reading = one_event("USUBJID,EXDOSE,EXSTDTC\nA-1,10,45663\n", AESTDTC="45667")
    assert patients_of(reading, "start", "dlt") == [(date(2025, 1, 6), True)]


def test_a_row_of_units_and_the_blanks_of_r_and_sas():
    table = "patient,cohort,dose,dlt,note\n,,mg,0/1,\n1,1,10,0,NA\n2,1,10,1,.\n"
    assert patients_of(read(CRM, table), "id", "dlt", "note") == [("1", False, ""), ("2", True, "")]


def test_the_worse_of_two_columns_for_one_toxicity_counts():
    study = Study.from_design(small_design((RASH,)))
    assert patients_of(read(study, "patient,cohort,dose,Rash,Rash\n1,1,10,2,3\n2,1,10,2,0"), "levels") == [
        ((2,),),
        ((1,),),
    ]


def test_a_column_can_name_a_toxicitys_level():
    blood = Toxicity("Blood", ("Grade 3 without fever", "Grade 3 with fever"), weights=(1.0, 1.5))
    table = "patient,cohort,dose,Blood without fever,Blood with fever\n1,1,10,3,0\n2,1,10,0,3"
    assert patients_of(read(Study.from_design(small_design((blood,))), table), "levels") == [((1,),), ((2,),)]


def test_hidden_rows_are_read_and_named():
    with xlsxwriter.Workbook(data := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([("patient", "cohort", "dose", "dlt"), (1, 1, 10, 0), (2, 1, 10, 1)]):
            sheet.write_row(number, 0, row)
        sheet.set_row(2, options={"hidden": True})
    reading = read(CRM, data.getvalue())
    assert patients_of(reading, "dlt") == [(False,), (True,)]
    assert "1 hidden row, read like the others: 3." in reading.dialogue.notes[0]


def test_01_and_1_are_one_cohort_only_if_the_user_says_so():
    study = Study.from_design(small_design((RASH,)))
    table = "cohort,dose,decision,Rash\n1,10,repeat,3\n01,10,repeat,0\n"
    for answer, sizes in (("yes", [2]), ("no", [1, 1])):
        cohorts = imported(study, import_cohorts, table, same=answer).elicitation.cohorts
        assert [len(cohort.patients) for cohort in cohorts] == sizes
    assert open_topics(read(CRM, "cohort,dose,dlt\n1,10,0\n01,10,0\n")) == ["same"]


def test_a_slip_in_a_cohorts_label_does_not_split_the_cohort():
    table = "patient,cohort,dose,dlt\n1,1,10,1\n2,1,10,0\n3,1?,10,0\n"
    assert open_topics(read(CRM, table)) == ["odd"]
    assert set(patients_of(read(CRM, table, answers={"odd": "1"}), "cohort")) == {("1",)}


def test_a_row_that_lost_a_cell_is_asked_about_but_one_with_no_note_is_not():
    assert "short" in open_topics(read(CRM, "cohort,dose,dlt,patient\n1,10,0,1\n1,10,1\n1,10,0,3"))
    assert read(CRM, "patient,cohort,dose,dlt,note\n1,1,10,0,fine\n2,1,10,1\n3,1,10,0,well").change


def test_all_errors_come_at_once_by_row():
    reading = read(CRM, "patient,cohort,dose,dlt\n1,1,15,0\n2,1,10,#N/A\n3,1,10,0\n4,1,ten,0\n")
    assert [problem.line for problem in reading.dialogue.problems] == [2, 3, 5]


def test_order_comes_from_the_cohorts_numbers_and_is_asked_where_the_rows_end_otherwise():
    table = "patient,cohort,dose,dlt\n3,10,20,1\n1,2,10,0\n"
    assert open_topics(read(CRM, table)) == ["order"]
    assert patients_of(read(CRM, table, answers={"order": "cohorts"}), "id") == [("1",), ("3",)]


@pytest.mark.parametrize(
    ("remark", "topics"),
    [
        ("DLT: G4 neutropenia", ["flagged"]),
        ("Died on day 9", ["grade-5"]),
        ("Not evaluable - withdrew on day 3", ["remark"]),
        ("No DLT; DLT period completed", []),
    ],
)
def test_a_remark_that_says_more_than_the_outcome_is_asked_about(remark, topics):
    reading = read(CRM, f"patient,cohort,dose,dlt,Comments\n1,1,10,0,{remark}")
    assert [question.topic for question in reading.dialogue.open] == topics


def test_a_second_causality_counts_where_only_related_events_do():
    cells = {"AEREL": "NOT RELATED", "Relationship to ABC-123": "Related"}
    assert open_topics(one_event(answers={"events": "related"}, **cells)) == ["role"]
    assert patients_of(one_event(answers={"events": "related", "role": "related"}, **cells), "dlt") == [(True,)]


@pytest.mark.parametrize(
    ("cells", "topic"),
    [
        ({"AETERM": "Sudden death", "AESTDTC": "2025-05-10"}, "grade-5"),
        ({"AETERM": "Rash worsened to grade 4", "AETOXGR": "2"}, "ungraded"),
        ({"AESTDTC": "2025-01-02", "TRTEMFL": "Y"}, "emergent"),
        ({"AESTDTC": None, "Cycle": "4", "Day": "8"}, "days-from"),
    ],
)
def test_an_event_whose_cells_disagree_is_asked_about(cells, topic):
    assert open_topics(one_event(**cells)) == [topic]


def test_yes_under_dlt_free_is_not_taken_for_a_dlt():
    assert open_topics(read(CRM, "cohort,dose,DLT-free\n1,10,Yes", answers={"column:dlt": "DLT-free"})) == ["dlt"]


def test_struck_through_rows_are_asked_about():
    with xlsxwriter.Workbook(data := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ("cohort", "dose", "dlt"), book.add_format({"bold": True}))
        sheet.write_row(1, 0, (1, 10, 1))
        sheet.write_row(2, 0, (1, 10, 0), book.add_format({"font_strikeout": True}))
    assert "in row 3." in read(CRM, data.getvalue()).dialogue.open[0].text
