"""What a user typed comes out as typed, in a workbook, a pipe and a PDF."""

import io

import pytest
from msgspec.structs import replace
from PySide6.QtGui import QTextLayout
from python_calamine import CalamineWorkbook

from dosefind_gui.cli.console import print_to
from dosefind_gui.reports.inputs import ReportInputs
from dosefind_gui.storage.history import History
from dosefind_gui.storage.table_files import write_tables
from tests.builders import template_study


def test_ids_that_look_like_numbers_stay_text_in_excel(tmp_path):
    rows = [["patient", "dose"], ["1e+05", "10"], ["12%", "20"]]
    write_tables(path := tmp_path / "patients.xlsx", {"Patients": rows})
    assert CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()[1:] == [["1e+05", 10], ["12%", 20]]


@pytest.mark.parametrize(("encoding", "expected"), [("cp1252", "35 \N{MICRO SIGN}g >= 2"), ("ascii", "35 ug >= 2")])
def test_a_pipe_that_lacks_a_sign_gets_the_nearest(encoding, expected):
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    print_to(stream, "35 \N{GREEK SMALL LETTER MU}g ≥ 2")
    stream.seek(0)
    assert stream.read().strip() == expected


@pytest.mark.usefixtures("qapp")
def test_a_right_to_left_title_leaves_the_date_after_it_and_in_order():
    inputs = ReportInputs.of(History.in_memory(replace(template_study("CRM"), title="دراسة")))
    subtitle = inputs.start("Report", None).subtitle
    layout = QTextLayout(subtitle)
    layout.beginLayout()
    line = layout.createLine()
    layout.endLayout()
    first = subtitle.index(str(inputs.today))
    title, year, month, day = (line.cursorToX(position)[0] for position in (2, first + 1, first + 6, first + 9))
    assert title < year < month < day
