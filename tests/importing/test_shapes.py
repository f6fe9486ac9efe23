"""What a row is, and what each column is. All patients are invented."""

import json

import pytest

from dosefind_gui.support.errors import InputError
from dosefind_gui.trial.patients import Status
from tests.builders import template_study
from tests.importing.reading import open_topics, patients_of, read

CRM = template_study("CRM")
PLAIN = "patient,cohort,dose,dlt\n1,1,10,0\n2,1,10,0\n3,2,20,1\n"
EX = "USUBJID,EXDOSE,EXSTDTC\nA-1,10,2025-01-06\nA-2,20,2025-02-10\n"
LISTING = {"window": "21", "term": "3", "cut-off": "2025-06-01", "no-event": "none"}


def with_column(header, *cells):
    lines = PLAIN.splitlines()
    return "\n".join(f"{line},{cell}" for line, cell in zip(lines, (header, *cells), strict=True))


def test_a_clean_table_takes_no_question():
    assert read(CRM, PLAIN).dialogue.open == []


@pytest.mark.parametrize(
    "column",
    [
        ("DLT per committee", "Y", "N", "Y"),
        ("Q17", "Y", "N", "N"),
        ("Worst grade", "4", "1", "3"),
        ("Q18", "severe", "mild", "mild"),
        ("Replaced", "Y", "N", "N"),
        ("Vital status", "Dead", "Alive", "Alive"),
        ("Q19", "fatal", "", ""),
        ("Limiting event", "Febrile neutropenia", "", ""),
        ("Actually received (mg)", "10", "10", "10"),
        ("Regimen", "QD", "BID", "QD"),
        ("Q20", "Cycle 1", "Cycle 2", "Cycle 2"),
    ],
    ids=lambda column: column[0],
)
def test_a_column_that_could_bear_on_the_dose_is_asked_about(column):
    reading = read(CRM, with_column(*column))
    assert reading.change is None
    assert column[0] in reading.dialogue.open[0].text


@pytest.mark.parametrize("column", [("Age", "61", "48", "70"), ("Sex", "F", "M", "F"), ("Tumour", "a", "b", "c")])
def test_a_harmless_column_is_named_and_not_asked_about(column):
    reading = read(CRM, with_column(*column))
    assert reading.change
    assert f"not used: “{column[0]}”" in reading.dialogue.notes[0]


def test_unheard_of_headers_import_once_named_and_the_study_remembers_them():
    table = PLAIN.replace("patient,cohort,dose,dlt", "wer,gruppe,menge,ereignis")
    names = {"column:patient": "wer", "column:cohort": "gruppe", "column:dose": "menge", "column:dlt": "ereignis"}
    study = read(CRM, table, answers=names).settled().study
    assert study.patients == read(CRM, PLAIN).settled().study.patients
    assert patients_of(read(study, table + "4,2,20,0"), "id", "dose")[-1] == ("4", 20)


@pytest.mark.parametrize("answer", [{"column:dose": "Amount"}, {"column:dosis": "dose"}, {"windwo": "21"}])
def test_an_answer_that_is_not_used_is_an_error(answer):
    with pytest.raises(InputError, match="was not used"):
        read(CRM, PLAIN, answers=answer).settled()


def test_a_row_per_cycle_counts_up_to_the_cycle_that_is_named():
    table = "patient,cohort,dose,cycle,dlt\n1,1,10,1,0\n1,1,10,2,1\n2,1,10,1,0\n2,1,10,2,0\n"
    assert open_topics(read(CRM, table)) == ["last-cycle"]
    assert patients_of(read(CRM, table, answers={"last-cycle": "2"}), "dlt") == [(True,), (False,)]
    study = read(CRM, table, answers={"last-cycle": "1"}).settled().study
    assert not any(patient.dlt for patient in study.patients)
    assert [event.event for event in study.import_account.uncounted] == ["A DLT, cycle 2"]


@pytest.mark.parametrize("table", ["dose,n,dlt\n10,3,0\n20,6,2\n", "dose,DLTs\n10,0/3\n20,2/6\n"])
def test_counts_become_patients(table):
    assert open_topics(read(CRM, table)) == ["last-dose"]
    patients = patients_of(read(CRM, table, answers={"last-dose": "10"}), "dose", "dlt")
    assert patients == [(20, False)] * 4 + [(20, True)] * 2 + [(10, False)] * 3


def test_counts_under_an_unknown_header_are_not_taken_for_single_patients():
    assert open_topics(read(CRM, "cohort,dose,Anzahl,dlt\n1,10,3,1\n2,10,3,1\n")) == ["shape"]


def test_an_adam_listing_has_treatment_and_dates_in_one_table():
    adae = (
        "USUBJID,TRT01A,TRTSDT,AEDECOD,ATOXGR,ASTDT,TRTEMFL\n"
        "A-1,Drug 10 mg,2025-01-06,Rash,3,2025-01-27,Y\n"
        "A-2,Drug 20 mg,2025-02-10,Rash,3,2025-03-02,Y\n"
        "A-3,Placebo,2025-02-10,Rash,4,2025-02-12,Y\n"
    )
    reading = read(CRM, adae, answers=LISTING | {"dose:Drug 10 mg": "10", "dose:Drug 20 mg": "20"})
    assert patients_of(reading, "id", "dose", "dlt") == [("A-1", 10, False), ("A-2", 20, True)]
    assert "Left out (placebo): patient A-3." in reading.dialogue.notes


def test_severity_in_words_is_asked_about_and_a_partial_time_keeps_its_day():
    ae = "USUBJID,AETERM,AESEV,AESTDTC\nA-1,Rash,MODERATE,2025-01-15T-:15\nA-2,Rash,SEVERE,2025-02-11T10\n"
    assert open_topics(read(CRM, ae, EX, answers=LISTING)) == ["severity"]
    assert patients_of(read(CRM, ae, EX, answers=LISTING | {"severity": "usual"}), "dlt") == [(False,), (True,)]


def dataset_json(text, version):
    names, *rows = (line.split(",") for line in text.splitlines())
    columns = [{"name": name, "label": name.title()} for name in names]
    rows = [[int(cell) if cell.isdecimal() else cell or None for cell in row] for row in rows]
    if version == "1.0":
        group = {"records": len(rows), "items": columns, "itemData": rows}
        return json.dumps({"clinicalData": {"itemGroupData": {"IG.AE": group}}})
    if version == "lines":
        return "\n".join(map(json.dumps, [{"records": len(rows), "columns": columns}, *rows]))
    return json.dumps({"datasetJSONVersion": "1.1.0", "records": len(rows), "columns": columns, "rows": rows})


@pytest.mark.parametrize("version", ["1.0", "1.1", "lines"])
def test_dataset_json(version):
    ae = "USUBJID,AETERM,AEDECOD,AETOXGR,AESTDTC\nA-1,rash,,2,2025-01-15\nA-2,rash,Rash,3,2025-02-11\n"
    reading = read(CRM, dataset_json(ae, version), dataset_json(EX, version), answers=LISTING)
    assert patients_of(reading, "id", "dose", "dlt") == [("A-1", 10, False), ("A-2", 20, True)]


def test_dataset_json_that_lost_a_record_is_refused():
    text = dataset_json(PLAIN, "lines").rpartition("\n")[0]
    assert "says that it has 3 records, but it has 2" in str(read(CRM, text).error)


def test_redcaps_longitudinal_export():
    export = (
        "record_id,redcap_event_name,cohort,dose,dlt,dlt_assessment_complete\n"
        "1,baseline_arm_1,1,10,,\n1,cycle_1_arm_1,,,0,2\n2,baseline_arm_1,1,10,,\n2,cycle_1_arm_1,,,1,2\n"
    )
    assert patients_of(read(CRM, export), "id", "dose", "dlt") == [("1", 10, False), ("2", 10, True)]


LABS = (
    "USUBJID,LBTESTCD,LBSTRESN,LBDTC\n"
    "A-1,ALT,20,2025-01-02\nA-1,ALT,50,2025-01-10\nA-1,ALT,35,2025-01-26\nA-1,ALT,400,2025-01-27\nA-1,AST,99,2025-01-10\n"
    "A-2,ALT,30,2025-02-01\nA-2,ALT,10,2025-02-12\nA-2,ALT,70,2025-02-20\n"
)


@pytest.fixture
def measured():
    return template_study("Overall MTD for a measurement")


@pytest.mark.parametrize(
    ("value", "responses"),
    [
        ("highest", [50, 70]),
        ("lowest", [35, 10]),
        ("last", [35, 70]),
        ("mean", [42.5, 40]),
        ("rise", [30, 40]),
        ("fall", [-15, 20]),
    ],
)
def test_a_laboratory_listing_gives_one_response_for_each_patient(measured, value, responses):
    answers = {"window": "21", "cut-off": "2025-06-01"}
    assert open_topics(read(measured, LABS, EX, answers=answers)) == ["test", "value"]
    reading = read(measured, LABS, EX, answers=answers | {"test": "ALT", "value": value})
    assert [response for (response,) in patients_of(reading, "response")] == responses


def test_a_listing_alone_updates_the_patients_in_the_study():
    ae = "USUBJID,AETERM,AETOXGR,AESTDTC\nA-1,Rash,1,2025-01-15\nA-2,Rash,{},2025-02-11\n"
    study = read(CRM, ae.format(2), EX, answers=LISTING).settled().study
    newer = read(study, ae.format(3), answers={"cut-off": "2025-06-01"})
    assert patients_of(newer, "dlt", "status") == [(False, Status.EVALUATED), (True, Status.EVALUATED)]


@pytest.mark.parametrize(("included", "evaluated"), [("yes", 2), ("no", 4)])
def test_counts_with_percentages_and_pending_patients(included, evaluated):
    reading = read(CRM, "dose,n,DLT,Pending\n10,4,1 (25%),2", answers={"shape": "counts", "pending-included": included})
    assert patients_of(reading, "status") == [(Status.PENDING,)] * 2 + [(Status.EVALUATED,)] * evaluated


def test_a_table_with_nothing_that_could_be_a_cohort_takes_no_question():
    table = "patient,dose,dlt,Age\n1,10,0,61\n2,20,0,55"
    assert patients_of(read(CRM, table), "cohort") == [("1",), ("2",)]
    assert read(CRM, table, answers={"column:cohort": "derive"}).settled()
