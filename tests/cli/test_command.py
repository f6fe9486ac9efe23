import json

import pytest

from dosefind_gui.cli import main
from dosefind_gui.importing.examples import FOLDER
from dosefind_gui.numerics import convergence

DESIGN, COHORTS, PATIENTS = (FOLDER / name for name in ("sarcoma.toml", "sarcoma-cohorts.csv", "sarcoma-patients.csv"))


@pytest.fixture
def run(capsys):
    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return call


@pytest.fixture
def altered(tmp_path):
    def alter(path, old, new, times=1):
        text = path.read_text("utf-8")
        assert old in text
        (tmp_path / path.name).write_text(text.replace(old, new, times), "utf-8")
        return tmp_path / path.name

    return alter


def test_next(run):
    status, out, _ = run("next", DESIGN, PATIENTS, "--json")
    result = json.loads(out)
    assert (status, result["next_dose"], result["best_dose"], result["stop"]) == (0, None, 700, "sample-size")
    assert result["estimates"][6] == pytest.approx(2.97655, abs=0.02)  # from an independent sampler
    assert len(result["overdose"]) == 10
    assert run("next", DESIGN, PATIENTS)[1].startswith("The trial is complete. The MTD is 700 mg/m².")


def test_elicit(run):
    result = json.loads(run("elicit", DESIGN, COHORTS, "--json")[1])
    assert (result["admissible"], result["conflicts"], round(result["target"], 2)) == (True, [], 3.04)
    assert set(result["prior"]) == {"intercept_mean", "intercept_sd", "slope_mean", "slope_sd"}
    assert run("elicit", DESIGN, COHORTS)[1].startswith("The target burden is 3.04.")


def test_elicit_reports_conflicts_and_a_missing_repeat(run, altered):
    result = json.loads(run("elicit", DESIGN, altered(COHORTS, "9,400,repeat", "9,400,escalate", -1), "--json")[1])
    assert (result["admissible"], result["conflicts"]) == (False, [["9", "1"], ["9", "16"]])
    result = json.loads(run("elicit", DESIGN, altered(COHORTS, "repeat", "escalate", -1), "--json")[1])
    assert result["target"] is None
    assert "“repeat”" in result["warnings"][0]


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        (PATIENTS, "5,2,500", "5,2,450", "line 6, column “dose”: 450 is not one of the study's doses"),
        (PATIENTS, "Grade 2", "Grade X", "line 9, column “Liver”: “Grade X” is not a level of Liver"),
        (PATIENTS, "4,1,400,None", "4,1,400,", "line 5, column “Myelosuppression”: Myelosuppression is blank"),
        (
            PATIENTS,
            "4,1,400,None,None,None,None,None",
            "4,1,400,None,,,,",
            "line 5, column “Dermatitis”: Dermatitis is",
        ),
        (PATIENTS, "\n4,1,400", "\n3,1,400", "line 5, column “patient”: Patient “3” is already on line 4"),
        (PATIENTS, "Liver", "Lever", "There is no column “Liver”"),
        (PATIENTS, "\n4,1,400", "\n4,1,4,00", "line 5: It has 9 cells"),
        (PATIENTS, "\n4,1,400", '\n"4,1,400', "not valid CSV"),
        (COHORTS, "1,400,repeat,None,Grade 4", "1,400,escalate,None,Grade 4", "line 3, column “decision”"),
        (COHORTS, "repeat", "stay", "“stay” is not a decision"),
        (DESIGN, "[2.5, 6.0]", "[6.0, 2.5]", "outcome.toxicities[2].weights: Weights must rise within Dermatitis"),
        (DESIGN, "[2.5, 6.0]", "[6.0, 6.0]", "Grade 3 and Grade 4 weigh the same"),
        (
            DESIGN,
            "cohort_size",
            "cohort_sise",
            "conduct: Unknown key “cohort_sise”. The nearest known one is “cohort_size”",
        ),
        (DESIGN, "start = 400", "start = 450", "doses.start: 450 is not one"),
        (DESIGN, "target = 3.04", 'target = "3"', "method.target: Expected a number, got text"),
        (DESIGN, "target = 3.04", "target = nan", "method.target: nan is too large or not a number"),
        (DESIGN, "target = 3.04", "", "no target yet"),
        (DESIGN, "[1.23,", "[0,", "method.prior.intercept_sd: A standard deviation must be above 0"),
        (DESIGN, '"any"', '"all"', "conduct.final: “all” is not known. Use “any” or “tried”"),
        (DESIGN, '"total-burden"', '"burden"', "method.kind: “burden” is not known"),
        (DESIGN, "format = 1", "format = 2", "newer Dosefind"),
        (DESIGN, "[doses]", "[doses", "not valid TOML"),
    ],
)
def test_bad_input_exits_2_and_names_the_file_the_place_and_the_cause(run, altered, file, old, new, message):
    bad = altered(file, old, new)
    command, table = ("elicit", bad) if file is COHORTS else ("next", bad if file is PATIENTS else PATIENTS)
    status, out, err = run(command, bad if file is DESIGN else DESIGN, table)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert bad.name in err and message in err


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "cannot be read"),
        (b"", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\xff", "neither text nor a workbook"),
        (b"PK\x03\x04", "workbook"),
    ],
)
def test_a_table_that_cannot_be_read(run, tmp_path, content, message):
    if content is not None:
        (tmp_path / "table.csv").write_bytes(content)
    status, _, err = run("next", DESIGN, tmp_path / "table.csv")
    assert status == 2 and message in err


def test_a_fit_that_does_not_converge_gives_no_dose(run, monkeypatch):
    monkeypatch.setattr(convergence, "MIN_EFFECTIVE_SIZE", 10**9)
    status, out, err = run("next", DESIGN, PATIENTS, "--json")
    assert (status, out) == (1, "")
    assert "did not converge" in err


def test_wrong_arguments_exit_2(run):
    assert run("next")[0] == 2
