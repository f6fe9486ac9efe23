"""`dosefind template`."""

import json

import pytest

from dosefind_gui.cli import main
from dosefind_gui.methods.registry import TEMPLATES
from dosefind_gui.storage.design_file import read_design
from dosefind_gui.study.templates import templates_by_name
from tests.builders import template_study


def test_every_template_has_a_name():
    assert len(templates_by_name()) == len(TEMPLATES)
    assert {"crm", "tite-crm", "3+3", "overall-mtd", "total-burden"} <= set(templates_by_name())


@pytest.mark.parametrize("name", templates_by_name())
def test_it_writes_what_the_window_gives_and_says_what_is_left_to_do(name, tmp_path, capsys):
    path = tmp_path / "design.toml"
    assert main(["template", name, "--doses", "5,10,20", "--unit", "mg", "--output", str(path), "--json"]) == 0
    warnings = json.loads(capsys.readouterr().out)["warnings"]
    design = read_design(path)
    study = template_study(templates_by_name()[name].method.title, (5, 10, 20))
    assert (design.doses, design.conduct) == (study.doses, study.conduct)
    assert bool(warnings) == (not design.outcome.is_yes_or_no)
    if not warnings and name != "biased-coin":  # which gets a seed of its own
        assert design.method == study.method


@pytest.mark.parametrize(("doses", "file", "said"), [("10,5", "a.toml", "--doses"), ("5,10", "a.txt", ".toml")])
def test_bad_input_is_named(doses, file, said, tmp_path, capsys):
    assert main(["template", "crm", "--doses", doses, "--output", str(tmp_path / file)]) == 2
    assert said in capsys.readouterr().err


def test_a_file_that_exists_is_left_as_it_is(tmp_path):
    path = tmp_path / "design.toml"
    path.write_text("edited by hand")
    assert main(["template", "crm", "--doses", "5,10", "--output", str(path)]) == 2
    assert path.read_text() == "edited by hand"
