"""Opening a long history, checking its seals and writing reports. `--kills N` kills the writer N times."""

import argparse
import random
import statistics
import tempfile
import time
from contextlib import closing
from functools import partial
from pathlib import Path

from msgspec.structs import replace

from dosefind_gui.importing.examples import example_named
from dosefind_gui.printing.saving import save_report, start_qt
from dosefind_gui.reports import REPORTS
from dosefind_gui.reports.inputs import ReportInputs
from dosefind_gui.simulation.runner import simulate
from dosefind_gui.storage.history import History
from dosefind_gui.storage.study_file import create_study, open_study, save_study_as
from dosefind_gui.study.plans import main_plan
from dosefind_gui.study.study import Study
from dosefind_gui.study.trial_edits import change_patient
from tests.builders import run_as_recommended
from tests.killed_writer import is_whole, kill_while_writing


def seconds(action, runs=3):
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return f"{statistics.median(times):.2f} s"


def long_history(folder):
    history = History.in_memory(example_named("sarcoma").load())
    for number in range(9999):
        history.commit("Edit", change_patient(history.study, number % 36, note=str(number)))
        if len(history.entries) == 3000:
            print("Checking the seals of 3,000 entries:", seconds(history.seal_warning))
    save_study_as(history, path := folder / "long.dosefind").close()
    print("Opening 10,000 entries:", seconds(lambda: open_study(path).close()))


def reports(folder):
    start_qt()
    for stem in ("sarcoma", "ordinal", "tite"):
        study = example_named(stem).load()
        with closing(History.in_memory(replace(study, patients=(), runs=replace(study.runs, trials=20)))) as history:
            run_as_recommended(history, study.patients[:-4])
            if study.scenarios:
                history.keep("characteristics", list(simulate(main_plan(history.study)))[-1])
            for kind, report in REPORTS.items():
                write = partial(report.write, ReportInputs.of(history), lambda: None)
                saved = seconds(lambda write=write: save_report(write(), folder / "report.docx"))
                print(f"The {kind} report of {stem}, as Word:", saved)


def kills(folder, times):
    rng, lost, inside = random.Random(1), 0, 0
    for number in range(times):
        if number % 20 == 0:
            create_study(path := folder / f"{number}.dosefind", Study.blank(), "Create").close()
        confirmed, was_writing = kill_while_writing(path, rng.uniform(0, 0.03))
        lost, inside = lost + (not is_whole(path, confirmed)), inside + was_writing
    print(f"{times} kills, {inside} inside a write: {lost} lost an entry or left a damaged file")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int)
    count = parser.parse_args().kills
    with tempfile.TemporaryDirectory() as scratch:
        for part in [partial(kills, times=count)] if count else [long_history, reports]:
            part(Path(scratch))
