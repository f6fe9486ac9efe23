import json
import subprocess
import sys
from pathlib import Path

import pytest

from dosefind_gui.cli import main
from dosefind_gui.methods.burden import burdens
from dosefind_gui.self_test import run
from dosefind_gui.self_test.check import Check
from dosefind_gui.self_test.published import published_checks

WITHOUT_SOCKETS = """
import os, sys
sys.addaudithook(lambda event, _: event.startswith("socket.") and event != "socket.gethostname" and os._exit(9))
from dosefind_gui.cli import main
sys.exit(main(["self-test", "--json"]))
"""


def only(monkeypatch, *checks):
    monkeypatch.setattr(run, "published_checks", lambda: checks)
    monkeypatch.setattr(run, "installation_checks", list)


def test_it_passes_for_every_method_opens_no_socket_and_keeps_a_dated_record():
    done = subprocess.run([sys.executable, "-c", WITHOUT_SOCKETS], capture_output=True)
    result = json.loads(done.stdout)
    assert (done.returncode, [check for check in result["checks"] if not check["passed"]]) == (0, [])

    record = Path(result["record"])
    text = record.read_text("utf-8")
    assert f"Run on {record.name.split()[1]}" in text and f"numba: {result['versions']['numba']}" in text
    assert "expected  3.04, within 0.005\n      obtained  3.0417" in text


def test_a_kernel_that_is_a_tenth_out_fails_it(monkeypatch, tmp_path, capsys):
    sound = burdens.add_burdens

    def broken(draws, x, counts, steps, *results):
        sound(draws, x, counts, 1.1 * steps, *results)

    monkeypatch.setattr(burdens, "add_burdens", broken)
    only(monkeypatch, *(check for check in published_checks() if check.name == "Expected burden at the MTD"))
    assert main(["self-test", "--output", str(tmp_path / "record.txt")]) == 1
    assert "FAILED: 1 check of 1 missed" in capsys.readouterr().out
    assert "MISS  Total toxicity burden" in (tmp_path / "record.txt").read_text("utf-8")


@pytest.mark.parametrize("compute", [lambda _: [float("nan")], lambda _: [], lambda _: [1 / 0], lambda _: ["1"]])
def test_anything_but_the_expected_value_is_a_miss_and_the_rest_still_run(monkeypatch, capsys, compute):
    only(monkeypatch, Check("A", "a", "a", [1], compute, 0.5), Check("B", "b", "b", [1], lambda _: [1]))
    assert main(["self-test", "--json"]) == 1
    assert [check["passed"] for check in json.loads(capsys.readouterr().out)["checks"]] == [False, True]


def test_a_record_that_cannot_be_saved_is_no_success(monkeypatch, tmp_path, capsys):
    only(monkeypatch, Check("A", "a", "a", [1], lambda _: [1]))
    assert main(["self-test", "--output", str(tmp_path / "missing" / "record.txt")]) == 2
    assert "The record is not saved" in capsys.readouterr().out
