"""Previewing long listings, and the time and memory that files past the limits take. Each case has its own process."""

import gc
import json
import random
import resource
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from msgspec.structs import replace

from dosefind_gui.importing.cells.sources import Source
from dosefind_gui.importing.examples import example_named
from dosefind_gui.importing.imports import import_patients, read_into
from dosefind_gui.importing.previews import preview_patients
from dosefind_gui.storage.design_file import read_design
from dosefind_gui.storage.table_files import write_tables
from dosefind_gui.support.errors import InputError
from tests.importing.test_limits import workbook

HEADER = "patient,cohort,dose\n"
MEGABYTES_19 = 19_000_000


def listing(count):
    rng = random.Random(1)
    terms = ["Dermatitis", "Liver", "Fatigue", "Cough"]
    rows = [["USUBJID", "AEDECOD", "AETOXGR", "AEREL", "AESTDTC", *(f"X{n}" for n in range(15))]]
    for _ in range(count):
        day = f"2025-03-{rng.randint(1, 31):02}"
        rows.append([f"S-{rng.randrange(60)}", rng.choice(terms), str(rng.randint(1, 4)), "Y", day, *["text"] * 15])
    return {"AE": rows}


def write_cases(folder):
    for count in (10_000, 100_000):
        for suffix in (".csv", ".xlsx"):
            write_tables(folder / f"{count:,} events{suffix}", listing(count))
    write_tables(folder / "150,000 rows.xlsx", {"AE": [row[:5] for row in listing(150_000)["AE"]]})
    contents = {
        "60 KB dotted key.toml": "a." * 30_000 + "a = 1",
        "many tables.toml": "".join(f"[a{n}.b.c.d.e.f.g.h]\n" for n in range(40_000)),
        "60 sheets with a far cell.xlsx": workbook(60, 20_000, 200),
        "60 sheets with a cell at the limit.xlsx": workbook(60, 4_900, 999),
        "19 MB of blank lines.csv": HEADER + "\n" * MEGABYTES_19 + "1,1,400",
        "19 MB of blank lines at the end.csv": HEADER + "1,1,400" + "\n" * MEGABYTES_19,
        "19 MB of separators.csv": HEADER + "," * MEGABYTES_19 + "x",
        "19 MB of spaces.csv": HEADER + (" " * 18 + "\n") * (MEGABYTES_19 // 19) + "x",
        "19 MB in one cell.csv": HEADER + '"' + "x" * MEGABYTES_19 + '"',
        "19 MB of brackets.json": json.dumps({"columns": [], "rows": [[]] * (MEGABYTES_19 // 4)}),
    }
    for name, content in contents.items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)


def measure(path):
    study = replace(example_named("sarcoma").load(), patients=())
    dosing = "USUBJID,EXDOSE,EXSTDTC\n" + "".join(f"S-{n},400,2025-03-03\n" for n in range(60))
    outcome = "refused"
    gc.disable()  # as in the window
    start = time.perf_counter()
    with suppress(InputError):
        if path.suffix == ".toml":
            read_design(path)
        sources = [Source.of(path), Source.pasted(dosing)]
        change = read_into(study, import_patients, sources, {"window": "21", "term": "none"}).settled()
        outcome = preview_patients(study, change.study).summary
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print(f"{path.name}: {time.perf_counter() - start:.2f} s, {megabytes:.0f} MB, {outcome}")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--write"]:  # apart, because a process starts from its parent's peak memory
        write_cases(Path(sys.argv[2]))
    elif sys.argv[1:]:
        measure(Path(sys.argv[1]))
    else:
        command = [sys.executable, "-m", "tests.benchmarks.importing"]
        with tempfile.TemporaryDirectory() as scratch:
            subprocess.run([*command, "--write", scratch], check=True)
            for case in sorted(Path(scratch).iterdir()):
                subprocess.run([*command, case], check=True)
