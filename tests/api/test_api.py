"""The Python interface: its manual page, and its agreement with the command. Patients not from papers are invented."""

import doctest
import json
import os
import subprocess
import sys
import tomllib
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dosefind_gui import api
from dosefind_gui.cli import main
from dosefind_gui.support.bundled import RESOURCES

EXAMPLES = RESOURCES / "examples"


@pytest.fixture(autouse=True)
def _among_the_examples(monkeypatch):
    monkeypatch.chdir(EXAMPLES)


def command(capsys, *arguments):
    assert main([*map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_manuals_examples_run():
    page = RESOURCES / "manual" / "python.md"
    result = doctest.testfile(str(page), module_relative=False, optionflags=doctest.ELLIPSIS, encoding="utf-8")
    assert result.failed == 0
    assert result.attempted > 10


@pytest.mark.parametrize("stem", ["tite", "continuous", "ordinal"])
def test_a_path_a_data_frame_and_dicts_all_give_the_commands_json(stem, capsys):
    design = f"{stem}.toml"
    table = f"{stem}-patients.csv"
    expected = command(capsys, "next", design, table)
    as_dict = tomllib.loads(Path(design).read_text("utf-8"))
    frame = pd.read_csv(table, keep_default_na=False, na_values=[""])
    assert api.recommend(design, table).to_dict() == expected
    assert api.recommend(api.read_design(design), frame).to_dict() == expected
    assert api.recommend(as_dict, frame.convert_dtypes().to_dict("records")).to_dict() == expected


def test_eliciting_and_simulating_give_the_commands_json(capsys):
    elicited = api.elicit("sarcoma.toml", Path("sarcoma-cohorts.csv"))
    assert elicited.to_dict() == command(capsys, "elicit", "sarcoma.toml", "sarcoma-cohorts.csv")
    scenario = min(Path("tite-scenarios").iterdir())
    simulated = api.simulate("tite.toml", scenario, trials=50, seed=np.int64(7))
    assert simulated.to_dict() == command(capsys, "simulate", "tite.toml", scenario, "--trials", 50, "--seed", 7)
    assert simulated.mean_score is None
    assert "mean_score" not in simulated.to_dict()


def test_a_listing_in_data_frames_with_dates_and_answers():
    events = pd.DataFrame(
        {"USUBJID": ["A"], "AETERM": ["Rash"], "AETOXGR": [3.0], "ASTDT": pd.to_datetime(["2025-01-09"])}
    )
    dosing = [{"USUBJID": "A", "EXDOSE": 1, "EXSTDTC": date(2025, 1, 6)}]
    with pytest.raises(api.InputError, match="On which study day"):
        api.recommend("probit.toml", events, dosing=dosing)
    result = api.recommend("probit.toml", events, dosing=dosing, answers={"window": 21, "term": 3})
    assert result.estimates == api.recommend("probit.toml", "1T").estimates


@pytest.mark.parametrize("nobody", ["", []])
def test_with_no_patients_it_is_the_starting_dose(nobody):
    assert api.recommend("probit.toml", nobody).reason_codes == ["starting-dose"]


def test_bad_input_raises_the_commands_message(capsys):
    assert main(["next", "sarcoma.toml", "tite-patients.csv"]) == 2
    with pytest.raises(api.InputError) as raised:
        api.recommend("sarcoma.toml", "tite-patients.csv")
    assert capsys.readouterr().err == f"dosefind: {raised.value}\n"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: api.recommend(3, "1N"), "A design is a path"),
        (lambda: api.recommend("probit.toml", 3), "A table is a path"),
        (lambda: api.recommend("probit.toml", [[1, 0]]), "A table is a path"),
        (lambda: api.recommend("sarcoma.toml", "1NNN"), "needs more than DLTs"),
        (lambda: api.recommend({"doses": {"values": [2, 1]}, "outcome": {}, "method": {}}, ""), "Doses must rise"),
        (lambda: api.simulate("tite.toml", {"dlt": np.array([0.1, 0.2])}), "It has 2 doses"),
        (lambda: api.simulate("tite.toml", {"truth": "prior"}, trials=1.5), "whole numbers"),
    ],
)
def test_every_kind_of_bad_input_is_an_input_error(call, message):
    with pytest.raises(api.InputError, match=message):
        call()


def test_using_it_loads_no_qt_and_leaves_the_environment_alone():
    program = (
        "import os, sys; before = dict(os.environ); from dosefind_gui import api; "
        "api.recommend('ordinal.toml', 'ordinal-patients.csv'); "
        "print(dict(os.environ) == before, any(name.startswith('PySide6') for name in sys.modules))"
    )
    environment = {key: value for key, value in os.environ.items() if key != "OPENBLAS_NUM_THREADS"}
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["True", "False"]


BOIN = {"doses": {"values": [1, 2, 3]}, "outcome": {"kind": "binary"}, "method": {"kind": "boin", "target": 0.3}}


def test_cohorts_may_be_separated_by_commas():
    assert api.recommend(BOIN, "1NNN, 2NNN").next_dose == 3


@pytest.mark.parametrize(
    ("patients", "answers", "cause"),
    [
        ("NNN", None, "dose level before"),
        ([{"dose": 1, "dlt": 0}], ["yes"], "are a dict"),
        ({"dose": [1]}, None, "each row"),
    ],
)
def test_a_slip_in_the_arguments_is_named(patients, answers, cause):
    with pytest.raises(api.InputError, match=cause):
        api.recommend(BOIN, patients, answers=answers)
