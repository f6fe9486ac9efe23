from dosefind_gui import cli
from dosefind_gui.support.fault_log import log_path, report_fault


def fail_on_a_patient(*_, **__):
    patient = "Jane " + "Invented"
    try:
        {}[patient]
    except KeyError as error:
        raise RuntimeError(f"{patient} had grade 4") from error


def test_the_log_says_where_and_holds_no_data(monkeypatch, capsys):
    monkeypatch.setattr("dosefind_gui.cli.arguments.run_next", fail_on_a_patient)
    assert cli.main(["next", "design.toml", "patients.csv"]) == 1
    said, log = capsys.readouterr().err, log_path().read_text("utf-8")
    assert str(log_path()) in said and "Traceback" not in said
    assert "RuntimeError" in log and "after KeyError" in log and "in fail_on_a_patient" in log
    assert not any(word in log for word in ("Jane", "grade", "patients.csv"))


def test_a_log_that_cannot_be_written_is_said(tmp_path):
    (tmp_path / "home").write_text("a file, where a folder should be")
    assert "could not be written" in report_fault(ValueError())
