"""Bad input to the methods, through the command, and the notations for their outcomes."""

import json

import pytest

from dosefind_gui.cli import main
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import Binary, Continuous
from dosefind_gui.importing.examples import FOLDER
from dosefind_gui.study.shorthand import notation_for
from dosefind_gui.support.errors import InputError

CALIBRATION = "calibration = {half_width = 0.05, mtd_level = 3}"


def next_dose(tmp_path, capsys, stem, design=("", ""), table=("", "")):
    for name, (old, new) in {f"{stem}.toml": design, f"{stem}-patients.csv": table}.items():
        text = (FOLDER / name).read_text(encoding="utf-8")
        assert old in text
        (tmp_path / name).write_text(text.replace(old, new, 1), encoding="utf-8")
    status = main(["next", str(tmp_path / f"{stem}.toml"), str(tmp_path / f"{stem}-patients.csv"), "--json"])
    return status, *capsys.readouterr()


@pytest.mark.parametrize(
    ("stem", "old", "new", "message"),
    [
        ("tite", CALIBRATION, "skeleton = [0.1, 0.2, 0.2, 0.3, 0.4]", "method.skeleton: The skeleton must rise"),
        ("tite", CALIBRATION, "skeleton = [0.1, 0.2]", "method.skeleton: The skeleton has 2"),
        ("tite", CALIBRATION, "", "method.skeleton: The CRM needs a skeleton"),
        ("tite", "window = 42", "window = 0", "method.late_onset.window"),
        ("tite", '"binary"', '"continuous"', "outcome.kind: CRM with late onset needs DLTs"),
        ("tite", "probability = 0.9", "probability = 0.9, limit = 30", "limit: The safety limit on the DLT rate"),
        ("ordinal", "0.1, 0.05]", "0.1, 0]", "method.tolerances: A tolerance must be above 0 and at most 1"),
        ("ordinal", "[1, 0.3,", "[1.5, 0.3,", "method.tolerances: A tolerance must be above 0 and at most 1"),
        ("ordinal", "[1, 0.3,", "[0.3,", "method.tolerances: There are 3 tolerances, but 4 levels"),
        ("probit", 'dist = "normal", mean = 0, sd = 10', 'dist = "flat"', "method.prior.intercept.dist: “flat”"),
        ("probit", "sd = 10", "sd = inf", "method.prior.intercept.sd"),
        ("probit", "rate = 1", "rate = 0", "slope.rate: The rate must be above 0, or the prior is improper"),
        ("probit", "sd = 10", "variance = 100", "Unknown key “variance”"),
        ("continuous", "floor = 0.1", "floor = 0", "method.tolerance.floor"),
        ("continuous", ", power = 1", "", "method.tolerance.power: Give lower, upper"),
        ("continuous", '"continuous"', '"binary"', "outcome.kind: A tolerance curve needs a continuous outcome"),
    ],
)  # fmt: skip
def test_a_bad_design_names_its_field(tmp_path, capsys, stem, old, new, message):
    status, _, error = next_dose(tmp_path, capsys, stem, design=(old, new))
    assert status == 2 and message in error


@pytest.mark.parametrize(
    ("stem", "old", "new", "message"),
    [
        ("tite", "pending,39", "pending,-1", "line 10, column “follow_up”: Follow-up cannot be negative"),
        ("tite", "pending,39", "pending,", "line 10, column “follow_up”: A pending patient needs"),
        ("tite", "2025-05-12", "2999-05-12", "line 12, column “start”: 2999-05-12 is in the future"),
        ("tite", "2025-05-12", "12/05/2025", "line 12, column “start”: The order of day and month is not"),
        ("probit", "1,1,1,0", "1,1,1,", "line 2, column “dlt”: The outcome is blank"),
        ("probit", "1,1,1,0", "1,1,1,2", "line 2, column “dlt”: Column “dlt” has “2”"),
        ("continuous", "response", "dlt", "There is no column “response”"),
    ],
)
def test_a_bad_table_names_its_cell(tmp_path, capsys, stem, old, new, message):
    status, _, error = next_dose(tmp_path, capsys, stem, table=(old, new))
    assert status == 2 and message in error


def test_a_dlt_method_runs_on_graded_data_through_dlt_from(tmp_path, capsys):
    graded = 'kind = "graded"\ntoxicities = [{name = "dlt", levels = ["0", "1"], dlt_from = "1"}]'
    expected = json.loads(next_dose(tmp_path, capsys, "probit")[1])
    assert json.loads(next_dose(tmp_path, capsys, "probit", design=('kind = "binary"', graded))[1]) == expected


def test_cohorts_can_be_written_by_dose_level():
    notation, doses = notation_for(Binary()), Doses((5, 10, 20))
    cohorts = notation.read_cohorts(' "1NNN 3ntp" ', doses)
    assert [(dose, notation.write(entries)) for dose, entries in cohorts] == [(5, "NNN"), (20, "NTP")]
    for text, message in [
        ("4NN", "dose level"),
        ("NN 2N", "before every cohort"),
        ("1NEN", "cannot be read"),
        ("1", "letter"),
    ]:
        with pytest.raises(InputError, match=message):
            notation.read_cohorts(text, doses)


def test_a_comma_inside_a_measurement_is_never_guessed_at():
    notation = notation_for(Continuous("QTc change", "ms"))
    assert notation.write(notation.read("12.5 ms; -3 7, not evaluable")) == "12.5, -3, 7, not evaluable"
    with pytest.raises(InputError, match="two ways"):
        notation.read("12,5, 30")
