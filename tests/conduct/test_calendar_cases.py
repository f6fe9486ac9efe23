"""Late onset, backfill and the rules of conduct, against other programs and independent computations.

Each case in the file names its source. All patients are invented.
"""

import csv
import io
import json
from pathlib import Path

import pytest

from dosefind_gui import api

LINES = (Path(__file__).parents[1] / "data" / "calendar-cases.jsonl").read_text(encoding="utf-8").splitlines()
CASES = [json.loads(line) for line in LINES]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_the_answer_is_that_of_the_source(case):
    if case["command"] == "next":
        found = api.recommend(case["design"], list(csv.DictReader(io.StringIO(case["table"]))))
    else:
        found = api.simulate(case["design"], case["scenario"], trials=case["trials"])
    for key, expected in case["expect"].items():
        if isinstance(expected, dict):
            expected = pytest.approx(expected["near"], abs=expected["within"])
        assert getattr(found, key) == expected, key
