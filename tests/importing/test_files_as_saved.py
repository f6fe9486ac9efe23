"""However a table was saved, it reads as the clean one does. All patients are invented."""

import csv
import io
import zipfile
from datetime import date

import pytest
import xlsxwriter
import xlwt
from hypothesis import given
from hypothesis import strategies as st
from odf import opendocument, table, text

from dosefind_gui.importing.cells import limits
from dosefind_gui.importing.cells.sources import Source
from dosefind_gui.importing.imports import import_patients, read_into
from dosefind_gui.importing.patients.export import patient_rows
from dosefind_gui.storage.table_files import write_tables
from dosefind_gui.study.study import Study
from dosefind_gui.support.errors import InputError
from dosefind_gui.trial.patients import Patient
from tests.builders import PAIN, RASH, imported, small_design, template_study

STUDY = Study.from_design(small_design((RASH, PAIN), doses=(0.5, 1.5, 3, 6)))
CLEAN = [
    ["patient", "cohort", "dose", "Rash", "Pain", "note"],
    ["Zoé", "1", "0.5", "None", "None", ""],
    ["A-2", "1", "0.5", "Grade 2", "None", "seen, twice; fine"],
    ["A-3", "2", "1.5", "Grade 3", "Grade 3", ""],
]
EXPECTED = [("Zoé", "1", 0.5, (0, 0)), ("A-2", "1", 0.5, (1, 0)), ("A-3", "2", 1.5, (2, 1))]


def facts(data, study=STUDY):
    patients = read_into(study, import_patients, [Source("site", data)]).settled().study.patients
    return [(one.id, one.cohort, one.dose, one.levels) for one in patients]


def as_text(rows, separator=",", ending="\r\n"):
    csv.writer(written := io.StringIO(), delimiter=separator, lineterminator=ending).writerows(rows)
    return written.getvalue()


def typed(cell):
    """As a spreadsheet stores what is typed into it."""
    return float(cell) if isinstance(cell, str) and cell.replace(".", "").isdecimal() else cell


def as_xlsx(rows):
    with xlsxwriter.Workbook(data := io.BytesIO(), {"default_date_format": "dd/mm/yy"}) as book:
        book.add_worksheet("Read me").write(0, 0, "Exported on a Monday")
        sheet = book.add_worksheet("Data")
        for number, row in enumerate(rows):
            sheet.write_row(number, 1, list(map(typed, row)))
    return data.getvalue()


def as_xls(rows):
    sheet = (book := xlwt.Workbook()).add_sheet("Data")
    for r, row in enumerate(rows):
        for c, cell in enumerate(map(typed, row)):
            sheet.write(r, c, cell, xlwt.easyxf(num_format_str="dd/mm/yy" if isinstance(cell, date) else "General"))
    book.save(data := io.BytesIO())
    return data.getvalue()


def as_ods(rows):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Data")
    for row in rows:
        sheet.addElement(line := table.TableRow())
        for value in map(typed, row):
            kinds = {float: {"valuetype": "float", "value": value}, date: {"valuetype": "date", "datevalue": value}}
            line.addElement(cell := table.TableCell(**kinds.get(type(value), {"valuetype": "string"})))
            cell.addElement(text.P(text=str(value)))
    book.spreadsheet.addElement(sheet)
    book.write(data := io.BytesIO())
    return data.getvalue()


WORKBOOKS = [as_xlsx, as_xls, as_ods]


@pytest.mark.parametrize("save", WORKBOOKS)
def test_a_workbook_with_a_title_and_an_empty_row(save):
    assert facts(save([["Site 4, March"], [""], *CLEAN[:2], [""], *CLEAN[2:]])) == EXPECTED


@pytest.mark.parametrize("save", WORKBOOKS)
def test_a_workbooks_dates_need_no_question(save):
    rows = [["patient", "cohort", "dose", "dlt", "start"], ["1", "1", "10", "0", date(2025, 2, 3)]]
    study = (
        read_into(template_study("CRM with late onset"), import_patients, [Source("site", save(rows))]).settled().study
    )
    assert study.patients[0].start == date(2025, 2, 3)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("separator", ",;\t|")
def test_encodings_and_separators(encoding, separator):
    assert facts(as_text(CLEAN, separator).encode(encoding)) == EXPECTED


SPELLINGS = {
    "patient": ["Subject ID", "USUBJID", "Patient No."],
    "cohort": ["Cohort no."],
    "dose": ["Dose (mg)", "Assigned dose"],
    "Rash": ["Worst rash grade"],
    "0.5": ["0,5", "0.5 mg", "0,50mg"],
    "1.5": ["1,5", "1.5\N{NO-BREAK SPACE}MG"],
    "None": ["0", "G1", "grade 0", "none"],
    "Grade 2": ["2", "G2", "gr. 2", "II"],
    "Grade 3": ["3", "g3", "GRADE 3", "3 - Severe"],
}


@given(st.data())
def test_any_mix_of_untidiness_gives_the_same_patients(data):
    def pick(*options):
        return data.draw(st.sampled_from(options))

    order, space = data.draw(st.permutations(range(7))), pick("", " ", "\N{NO-BREAK SPACE}")
    rows = [[pick(cell, *SPELLINGS.get(cell, ())) for cell in row] for row in CLEAN]
    rows = [[*map(pick(str, str.upper, str.lower), rows[0]), "Age"], *([*row, "61"] for row in rows[1:])]
    rows = [[space + row[index] + space for index in order] for row in rows]
    rows.insert(pick(1, 2, 4), pick([], [""] * 7))
    separator = pick(*",;\t")
    above = pick("", f"sep={separator}\n", "Toxicity export, site 4\n\n")
    saved = (above + as_text(rows, separator, pick("\n", "\r\n", "\r"))).encode(pick("utf-8", "utf-8-sig", "utf-16"))
    assert facts(saved) == EXPECTED


@given(st.one_of(st.binary(max_size=200), st.text(',;"\n\t 01.5adose', max_size=80).map(str.encode)), st.booleans())
def test_any_bytes_give_patients_a_question_or_a_message(noise, below_a_header):
    data = as_text(CLEAN[:1]).encode() * below_a_header + noise
    reading = read_into(STUDY, import_patients, [Source("site", data)])
    assert reading.change or reading.dialogue.open or reading.dialogue.problems or "site" in str(reading.error)


@pytest.mark.parametrize("save", WORKBOOKS)
def test_a_workbook_that_was_cut_short_is_refused(save):
    with pytest.raises(InputError, match="damaged"):
        facts(save(CLEAN)[:900])


@pytest.mark.parametrize("day", ["2025-03-14", "14/03/2025", "3/14/25", "14MAR2025", "March 14th, 2025", "20250314"])
def test_spellings_of_a_date(day):
    study = imported(
        template_study("CRM with late onset"), import_patients, f"cohort\tdose\tDLT\tstart\n1\t10\tno\t{day}"
    )
    assert study.patients[0].start == date(2025, 3, 14)


def test_too_many_rows_and_too_much_to_unpack_are_refused():
    with pytest.raises(InputError, match="limit of 120,000 rows"):
        facts(as_text([CLEAN[0], *[CLEAN[1]] * limits.MAX_ROWS]).encode())
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(limits.MAX_UNPACKED_BYTES + 1))
    with pytest.raises(InputError, match="Unpacked"):
        facts(data.getvalue())
    with pytest.raises(InputError, match="limit of 120,000 rows"):
        facts(as_xlsx([*CLEAN, *[[]] * 900_000, ["far"]]))


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_names_stay_text_and_come_back(tmp_path, suffix):
    names = ["=1+1", "<b>x</b>", "O'Neil & 李", "@A1", "007"]
    patients = [Patient(name, "1", 0.5, (0, 0)) for name in names]
    write_tables(path := tmp_path / f"out{suffix}", {"Patients": patient_rows(patients, STUDY.outcome)})
    assert [one[0] for one in facts(path.read_bytes())] == names
    if suffix == ".csv":
        assert "\n'=1+1," in path.read_text("utf-8-sig")
    else:
        assert b"<f>" not in zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml")
