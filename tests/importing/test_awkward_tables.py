"""Invented tables in the shapes that sites export, each beside the same trial written plainly (`same-trial.csv`)."""

import json
from pathlib import Path

import pytest

from dosefind_gui.cli import main

TABLES = Path(__file__).parents[1] / "data" / "tables"


def run(capsys, *arguments):
    status = main(["next", *arguments, "--json"])
    printed = capsys.readouterr()
    if status:
        return status, printed.err
    result = json.loads(printed.out)
    return status, [result[key] for key in ("next_dose", "best_dose", "stop", "estimates")]


@pytest.mark.parametrize("name", sorted(folder.name for folder in TABLES.iterdir()))
def test_the_table_gives_the_plain_trials_answer_or_asks_about_its_trap(name, capsys, monkeypatch):
    monkeypatch.chdir(TABLES / name)
    case = json.loads(Path("case.json").read_text(encoding="utf-8"))
    status, said = run(capsys, *case["arguments"])
    if status:
        assert status == 2
        assert any(word in said.lower() for word in case["or_asks_about"]), said
    else:
        assert (status, said) == run(capsys, "design.toml", "same-trial.csv")
