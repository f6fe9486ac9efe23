"""Killing a process while it writes to a study. `python -m tests.killed_writer STUDY` is that process."""

import subprocess
import sys
import time
from contextlib import closing
from itertools import count
from pathlib import Path

from msgspec.structs import replace

from dosefind_gui.storage.audit import audit
from dosefind_gui.storage.study_file import open_study


def kill_while_writing(path, delay):
    """The last entry that the writer confirmed, and whether it died in the middle of another."""
    command = [sys.executable, "-m", "tests.killed_writer", path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=Path(__file__).parents[1]) as writer:
        first = writer.stdout.readline()
        time.sleep(delay)
        writer.kill()
        confirmed = int((first + writer.stdout.read()).split()[-1])
    return confirmed, Path(f"{path}-journal").exists()


def is_whole(path, confirmed):
    with closing(open_study(path)) as history:
        last, title = history.entries[-1].id, history.study.title
    *_, found = audit(path)
    return last in (confirmed, confirmed + 1) and title.split()[0] == str(last) and found.passed


if __name__ == "__main__":
    study = open_study(Path(sys.argv[1]))
    for number in count(study.entries[-1].id + 1):
        study.commit("Rename", replace(study.study, title=f"{number} {'x' * 90}"))
        sys.stdout.write(f"{number}\n")
        sys.stdout.flush()
