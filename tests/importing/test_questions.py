"""What can be read in two ways is asked, and a newer export adds nobody twice. All patients are invented."""

from datetime import date
from functools import partial

import pytest
from msgspec.structs import replace

from dosefind_gui.cli import main
from dosefind_gui.design.toxicity import Toxicity
from dosefind_gui.elicitation.answers import CohortAnswer
from dosefind_gui.importing.cells.sources import Source
from dosefind_gui.importing.imports import import_cohorts, import_patients, import_scenarios, read_into
from dosefind_gui.importing.previews import preview_patients
from dosefind_gui.storage.design_file import write_design
from dosefind_gui.study.study import Study
from dosefind_gui.study.trial_edits import change_patient
from dosefind_gui.support.errors import InputError
from dosefind_gui.trial.patients import Status
from tests.builders import imported, small_design, template_study

FEVER = Toxicity("Blood", ("Grade 3 without fever", "Grade 3 with fever", "Grade 4"), weights=(1.0, 1.5, 5.0))
STUDY = Study.from_design(small_design((FEVER,), doses=(1, 20, 1000)))
HEADER = "patient;cohort;dose;Blood\n"


def asked(text, study=STUDY):
    reading = read_into(study, import_patients, [Source.pasted(text)])
    assert reading.change is None
    return [doubt.topic for doubt in reading.dialogue.open]


@pytest.mark.parametrize(
    ("row", "topic", "answer", "field", "value"),
    [
        ("7;1;20;G3", "level", "Grade 3 with fever", "levels", (2,)),
        ("7;1;20;", "blank", "pending", "status", Status.PENDING),
        ("7;1;20;", "blank", "none", "status", Status.EVALUATED),
        ("7;1;1,000;0", "number", "thousands", "dose", 1000),
        ("7;1;1,000;0", "number", "decimals", "dose", 1),
        ("7;1;1 g;0", "unit", "convert", "dose", 1000),
        ("7;1;1 g;0", "unit", "same", "dose", 1),
        ("7;1;20;5", "grade-5", "Grade 4", "levels", (3,)),
    ],
)
def test_it_is_asked_and_the_answer_decides(row, topic, answer, field, value):
    assert asked(HEADER + row) == [topic]
    (patient,) = imported(STUDY, import_patients, HEADER + row, **{topic: answer}).patients
    assert getattr(patient, field) == value


def test_day_and_month_are_asked_unless_another_date_settles_them():
    study, text = template_study("CRM with late onset"), "cohort,dose,dlt,start\n1,10,0,02/03/2025\n"
    assert asked(text, study) == ["dates"]
    assert imported(study, import_patients, text, dates="month-first").patients[0].start == date(2025, 2, 3)
    assert imported(study, import_patients, text + "1,10,0,20/03/2025").patients[0].start == date(2025, 3, 2)


def test_the_command_exits_with_2_and_names_the_place_and_the_key(tmp_path, capsys):
    write_design(design := tmp_path / "design.toml", STUDY.design())
    (table := tmp_path / "site.csv").write_text(HEADER + "7;1;20;G3")
    assert main(["next", str(design), str(table)]) == 2
    said = capsys.readouterr().err
    assert "line 2, column “Blood”" in said and "fits 2 levels" in said and "--answer" in said
    assert main(["next", str(design), str(table), "--answer", "level=Grade 3 with fever"]) == 0


def test_a_newer_export_shows_what_is_new_and_what_changed():
    first = imported(STUDY, import_patients, HEADER + "001;1;20;0\n002;1;20;pending")
    first = replace(first, patients=(replace(first.patients[0], note="kept"), first.patients[1]))
    newer = HEADER + "1;1;20;0\n2;1;20;4\n3;2;20;0"  # a spreadsheet has dropped the zeros
    second = imported(first, import_patients, newer)
    assert [(one.id, one.levels, one.note) for one in second.patients] == [
        ("001", (0,), "kept"), ("002", (3,), ""), ("3", (0,), ""),
    ]  # fmt: skip
    assert preview_patients(first, second).summary == "3 patients: 1 new, 1 changed and 1 as before."
    assert imported(second, import_patients, newer) == second
    assert asked(HEADER + "1;1;20;0\n2;1;20;4", second) == ["absent"]


def test_one_bad_cell_imports_nothing():
    reading = read_into(STUDY, import_patients, [Source.pasted(HEADER + "1;1;20;0\n2;1;25;0")])
    with pytest.raises(InputError, match="line 3, column “dose”: 25 is not one of"):
        reading.settled()


def test_cohorts_and_scenarios_go_through_the_same_reader():
    cohorts = "Cohort\tLikely dose\tAnswer\tblood\nA\t20 mg\tRepeat\tG4\nA\t\t\t0"
    (cohort,) = imported(STUDY, import_cohorts, cohorts).elicitation.cohorts
    assert (cohort.patients, cohort.dose, cohort.decision) == (((3,), (0,)), 20, CohortAnswer.REPEAT)
    rates = "sep=;\nScenario;10 mg;20 mg;30 mg;40 mg;50 mg\nSteep;0,05;0,1;25%;0,5;0,7"
    assert imported(template_study("CRM with late onset"), import_scenarios, rates).scenarios[0].dlt == (
        0.05,
        0.1,
        0.25,
        0.5,
        0.7,
    )


def test_other_columns_that_bear_on_the_outcome_are_never_passed_over():
    study, header = template_study("CRM"), "patient,cohort,dose,dlt,"
    assert (
        imported(study, import_patients, header + "Evaluable\n1,1,10,0,No").patients[0].status is Status.NOT_EVALUABLE
    )
    assert asked(status := header + "State\n1,1,10,0,pending", study) == ["status"]
    assert imported(study, import_patients, status, status="yes").patients[0].status is Status.PENDING
    assert (
        asked(header + "DLT (adjudicated)\n1,1,10,0,1", study)
        == asked(header + "Actual dose\n1,1,20,0,10", study)
        == ["column"]
    )
    with pytest.raises(InputError, match="a date, but no DLT"):
        imported(study, import_patients, header + "DLT date\n1,1,10,0,2025-01-20")
    reading = read_into(study, import_patients, [Source.pasted(header + "Actual dose,Age\n1,1,10,0,10,61")])
    assert reading.change and "“Age”" in reading.dialogue.notes[0]


def test_the_command_does_not_take_a_recent_start_for_a_finished_window():
    text = f"cohort,dose,dlt,start\n1,10,0,{date.today()}"
    with pytest.raises(InputError, match="still inside the window"):
        imported(template_study("CRM with late onset"), partial(import_patients, dated=False), text)


def test_an_old_export_does_not_undo_a_correction_unasked():
    text = HEADER + "1;1;20;0\n2;1;20;0"
    corrected = change_patient(imported(STUDY, import_patients, text), 0, levels=(3,))
    assert asked(text, corrected) == ["corrected"]
    assert imported(corrected, import_patients, text, corrected="study").patients == corrected.patients
    assert imported(corrected, import_patients, text.replace("1;1;20;0", "1;1;20;4")).patients == corrected.patients
