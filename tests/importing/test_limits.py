"""Small files that would unfold into a great deal are refused, whichever way they do it."""

import io

import pytest
import xlsxwriter

from dosefind_gui.importing.cells import limits
from dosefind_gui.storage.documents import read_document
from dosefind_gui.support.errors import InputError
from tests.builders import template_study
from tests.importing.reading import read

CRM = template_study("CRM")
TABLE = "patient,cohort,dose,dlt\n1,1,10,0\n"


@pytest.mark.parametrize("form", ["{} = 1", "[{}]", "[[{}]]", "x = {{{} = 1}}"])
@pytest.mark.parametrize("part", ["a", '"a"', "'a.b'", " a "])
def test_a_deeply_dotted_key(tmp_path, form, part):
    (path := tmp_path / "design.toml").write_text(form.format(".".join([part] * 10_000)))
    with pytest.raises(InputError, match="more than the limit of 12 parts"):
        read_document(path)


def test_dots_in_a_text_or_a_comment_are_no_key(tmp_path):
    (path := tmp_path / "design.toml").write_text(f'title = "{"a." * 50}"  # {"b." * 50}')
    assert read_document(path) == {"title": "a." * 50}


def workbook(sheets, row, column):
    with xlsxwriter.Workbook(data := io.BytesIO()) as book:
        for _ in range(sheets):
            sheet = book.add_worksheet()
            sheet.write(0, 0, "patient")
            sheet.write(row, column, 1)
    return data.getvalue()


@pytest.mark.parametrize("extent", [(60, 20_000, 200), (1, 1_000_000, 16_000), (limits.MAX_SHEETS + 1, 1, 1)])
def test_sheets_with_one_far_cell(extent):
    assert "more than the limit" in str(read(CRM, workbook(*extent)).error)


@pytest.mark.parametrize("blank", ["\n", "\r\n", ",,,\n", " \n"])
def test_blank_lines_are_read_past_at_the_end_and_counted_in_between(blank):
    assert read(CRM, TABLE + blank * 2_000_000).change
    assert "more than the limit" in str(read(CRM, TABLE + blank * 2_000_000 + "2,1,10,0").error)
