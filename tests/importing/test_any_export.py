"""However a trial is exported, it comes back or raises a question. Damage never raises the dose in silence."""

from random import Random

import pytest

from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.study.study import Study
from dosefind_gui.trial.patients import Status
from tests.builders import PAIN, RASH, small_design, template_study
from tests.importing.invented_exports import answer_truthfully, invent_trial, write_out

STUDIES = {False: template_study("CRM"), True: Study.from_design(small_design((RASH, PAIN)))}
GARBLED = ("", "#N/A", "?", "NA", "2-3", "see note", "{}?", "x{}", "{} {}", "<{}", "unknown")


def assert_is_the_trial(patients, people, is_graded):
    outcomes = [patient.levels if is_graded else patient.dlt for patient in patients]
    read = [(patient.dose, outcome) for patient, outcome in zip(patients, outcomes, strict=True)]
    written = [(person.dose, person.outcome(is_graded)) for person in people]
    for first in range(0, len(people), 3):
        assert sorted(read[first : first + 3]) == sorted(written[first : first + 3])
    assert len(read) == len(written)
    assert {patient.status for patient in patients} == {Status.EVALUATED}


def next_dose(study):
    return recommend(study.design(), study.patients).next_dose or 0


@pytest.mark.parametrize("seed", range(30))
def test_an_export_gives_its_trial_back_once_its_questions_are_answered(seed):
    random = Random(seed)
    for _ in range(10):
        is_graded = random.random() < 0.5
        people = invent_trial(random)
        export = write_out(people, is_graded, random)
        *questioning, last = answer_truthfully(export, STUDIES[is_graded])
        assert all(reading.change is None for reading in questioning)
        assert last.change, (last.error, last.dialogue.problems, export)
        assert_is_the_trial(last.change.study.patients, people, is_graded)


@pytest.mark.parametrize("seed", range(30))
def test_a_removed_or_garbled_cell_never_gives_a_higher_dose_without_a_question(seed):
    random = Random(1000 + seed)
    is_graded = seed % 3 == 0
    export = write_out(invent_trial(random), is_graded, random)
    intact = answer_truthfully(export, STUDIES[is_graded])[-1].change.study
    for _ in range(60):
        row = random.choice(random.choice(export.tables).rows)
        before = list(row)
        column = random.randrange(len(row))
        if random.random() < 0.2:
            del row[column]
        else:
            row[column] = random.choice(GARBLED).replace("{}", row[column])
        change = export.read(STUDIES[is_graded]).change
        if change and change.study.patients != intact.patients:
            assert next_dose(change.study) <= next_dose(intact), (before, row, export)
        row[:] = before
