"""The lock, decisions, seals and backups of a running trial. All patients are invented."""

import json
import random
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from msgspec.structs import replace

from dosefind_gui.cli import main
from dosefind_gui.conduct.confirmed import DoseDecision
from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.simulation.plan import is_same_plan
from dosefind_gui.storage import backups
from dosefind_gui.storage.history import ReasonNeededError, StorageError
from dosefind_gui.storage.study_file import create_study, keep_backups, open_study, save_study_as
from dosefind_gui.study.decision_edits import confirm, instruction_for
from dosefind_gui.study.differences import differences
from dosefind_gui.study.past_decisions import decision_rows
from dosefind_gui.study.plans import main_plan
from dosefind_gui.study.study import Study
from dosefind_gui.study.trial_edits import change_patient, remove_patients
from dosefind_gui.support.errors import InputError
from dosefind_gui.trial.patients import Patient
from tests.builders import by_level, run_as_recommended, template_study
from tests.killed_writer import is_whole, kill_while_writing

DATA = Path(__file__).parents[1] / "data"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "trial.dosefind"


@pytest.fixture
def trial(path):
    study = template_study("CRM with late onset")
    with closing(create_study(path, study, "Create")) as history:
        run_as_recommended(history, by_level(study.design(), "1NNN 2NNN 3NTN"))
        yield history


def verify(path, capsys):
    return main(["verify", str(path), "--json"]), json.loads(capsys.readouterr().out)


def test_after_the_start_amendments_and_corrections_need_a_reason(trial):
    for changed, deed in (
        (trial.study.with_conduct(cohort_size=2), "amends the design"),
        (change_patient(trial.study, 0, dlt=True), "corrects patient 1"),
        (remove_patients(trial.study, [8]), "corrects patient 9"),
        (replace(trial.study, decisions=()), "withdraws a confirmed decision"),
    ):
        with pytest.raises(ReasonNeededError, match=deed):
            trial.commit("Change", changed, " ")
    trial.commit("Note", change_patient(trial.study, 0, note="Seen again"))
    trial.commit("Correct", change_patient(trial.study, 0, dlt=True), "Source data")
    with pytest.raises(ReasonNeededError):
        trial.undo()
    (change,) = differences(trial.study_at(trial.entries[-2].id), trial.study)
    assert (trial.entries[-1].reason, change.what) == ("Source data", "Patient 1, outcome")


def test_another_dose_than_the_recommended_needs_a_reason(trial):
    result = recommend(trial.study.design(), trial.study.patients)
    with pytest.raises(InputError, match="Say why"):
        confirm(trial.study, trial.entries[-1].id, result, DoseDecision(10))


def test_verify_recomputes_each_decision_and_tells_of_a_correction_that_changes_one(trial, path, capsys):
    trial.commit("Correct", change_patient(trial.study, 0, dlt=True), "Source data")
    status, found = verify(path, capsys)
    assert (status, found["fingerprint"]) == (0, trial.entries[-1].fingerprint)
    assert [(one["patients"], one["recomputed"]) for one in found["decisions"]] == [(0, 10), (3, 20), (6, 30)]
    assert "decision 2 (after 3 patients) would have recommended 10 mg, not 20 mg" in found["warnings"][0]


@pytest.mark.parametrize(
    "edit",
    [
        "UPDATE sections SET json = replace(json, 'true', 'false') WHERE name = 'patients'",
        "UPDATE history SET user = 'another' WHERE id = 2",
        "UPDATE seals SET reason = 'Made up' WHERE entry = 3",
        "DELETE FROM history WHERE id = 3",
        "INSERT INTO sections VALUES ('title', 4, '\"Another\"')",
        "DELETE FROM seals",
    ],
)
def test_verify_finds_an_edit_by_another_program(trial, path, capsys, edit):
    with closing(sqlite3.connect(path, isolation_level=None)) as file:
        for (trigger,) in file.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            file.execute(f"DROP TRIGGER {trigger}")
        file.execute(edit)
    status, found = verify(path, capsys)
    assert status == 1 and found["broken_entries"]


def test_verify_finds_a_decision_that_does_not_recompute(trial, path, capsys):
    wrong = replace(trial.study.decisions[-1], recommended=DoseDecision(50), reason="Invented")
    trial.commit("As by a faulty version", replace(trial.study, decisions=(*trial.study.decisions, wrong)))
    status, found = verify(path, capsys)
    assert (status, [one["agrees"] for one in found["decisions"]]) == (1, [True, True, True, False])


def test_a_killed_writer_loses_nothing_that_it_confirmed(path):
    create_study(path, Study.blank(), "Create").close()
    for delay in random.Random(1).choices(range(30), k=4):
        assert is_whole(path, kill_while_writing(path, delay / 1000)[0])


def test_a_full_disk_is_reported_and_the_work_can_be_saved_elsewhere(trial, tmp_path):
    before = trial.study
    trial._file.execute("PRAGMA max_page_count = 1")
    with pytest.raises(StorageError, match="the disk is full"):
        trial.commit("Note", change_patient(before, 0, note="x" * 50_000))
    with closing(save_study_as(trial, tmp_path / "elsewhere.dosefind")) as copy:
        assert (copy.study, copy.entries) == (before, trial.entries)


def test_backups_roll_and_each_opens(trial, path):
    keep_backups(trial, path, pytest.fail)
    for number in range(backups.KEPT + 2):
        trial.commit("Note", change_patient(trial.study, 0, note=str(number)))
    newest, *older = backups.all_backups()
    with closing(open_study(newest.path)) as restored:
        assert (restored.study, len(older)) == (trial.study, backups.KEPT - 1)


def test_a_file_in_format_2_opens_whole_and_verifies(path, capsys):
    shutil.copy(DATA / "format-2.dosefind", path)
    status, found = verify(path, capsys)
    assert (status, len(found["decisions"]), len(found["warnings"])) == (0, 3, 2)
    with closing(open_study(path)) as history:
        study = history.study
        assert (len(study.patients), study.patients[0].dlt, history.entries[-1].reason) == (9, True, "Invented")
        assert dict(study.import_answers) == {"term:rash": "3"}
        assert is_same_plan(history.results["characteristics"].plan, main_plan(study).description)


def decide_on(trial, chosen):
    result = recommend(trial.study.design(), trial.study.patients)
    change = confirm(trial.study, trial.entries[-1].id, result, chosen, "Invented")
    trial.commit(change.action, change.study)
    return result


def test_what_was_decided_comes_before_what_is_recommended(trial):
    result = decide_on(trial, DoseDecision(10))
    order = instruction_for(trial.study, result)
    assert order.headline == "Decision 4: Treat at 10 mg." and "recommends 30 mg instead" in order.detail
    decide_on(trial, DoseDecision(None, ends=True))
    trial.commit("Correct", change_patient(trial.study, 7, dlt=False), "Source data")
    order = instruction_for(trial.study, recommend(trial.study.design(), trial.study.patients))
    assert order.headline == "Decision 5: Stop, with no MTD." and "has changed since" in order.warnings[0]
    assert "(replaced)" in decision_rows(trial.past_decisions())[4][5]


@pytest.mark.parametrize("chosen", [DoseDecision(30), DoseDecision(None, ends=True)])
def test_patients_who_were_not_treated_as_decided_need_a_reason_and_stay_flagged(trial, chosen):
    result = decide_on(trial, chosen)
    later = trial.study.with_patients([*trial.study.patients, Patient("New", "4", 50)])
    with pytest.raises(ReasonNeededError, match="patient New then had 50 mg"):
        trial.commit("Import", later)
    trial.commit("Import", later, "A mistake at the site")
    order = instruction_for(trial.study, result)
    assert "Decision 4 chose" in order.warnings[0] and order.headline.startswith("Decision 4: Stop") == chosen.ends
