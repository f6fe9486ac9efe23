"""What version 0.1.0 saved still opens and verifies, and its commands give the same answers under the same keys."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from dosefind_gui.cli import main
from dosefind_gui.methods.burden import posterior
from dosefind_gui.storage.audit import audit

HERE = Path(__file__).parent
CASES = [json.loads(line) for line in (HERE / "answers-0.1.0.jsonl").read_text(encoding="utf-8").splitlines()]


def audited(name, folder):
    *_, finished = audit(Path(shutil.copy(HERE / "studies" / name, folder)))
    return finished


@pytest.mark.parametrize("name", sorted(path.name for path in (HERE / "studies").iterdir()))
def test_a_saved_study_verifies(name, tmp_path):
    found = audited(name, tmp_path)
    assert found.passed
    assert found.decisions


def test_a_close_call_verifies_whatever_the_random_stream(tmp_path, monkeypatch):
    monkeypatch.setattr(posterior, "_recent", type(posterior._recent)())
    verdicts = []
    for seed in range(4):
        monkeypatch.setattr(posterior, "BURDEN_SEED", seed)
        posterior.forget_posteriors()
        verdicts.append(audited("close-call.dosefind", tmp_path).verdict)
        if "close call" in verdicts[-1]:
            break
    assert all(verdict.startswith("Passed") for verdict in verdicts)
    assert "in 1 close call, within Monte Carlo error" in verdicts[-1]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_the_command_answers_as_it_did(case, tmp_path, capsys):
    design = tmp_path / "design.json"
    design.write_text(json.dumps(case["design"]))
    if "table" in case:
        (data := tmp_path / "table.csv").write_text(case["table"], encoding="utf-8")
        options = []
    else:
        (data := tmp_path / "scenario.json").write_text(json.dumps(case["scenario"]))
        options = ["--trials", str(case["trials"]), "--seed", "1"]
    assert main([case["command"], str(design), str(data), "--json", *options]) == 0
    result = json.loads(capsys.readouterr().out)
    assert set(case["keys"]) <= set(result)
    for key, expected in case["expect"].items():
        if isinstance(expected, dict):
            np.testing.assert_allclose(result[key], expected["near"], rtol=0, atol=expected["within"])
        else:
            assert result[key] == expected
