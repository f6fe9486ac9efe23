"""What is known on a day, for a patient who started on day 10 of a window of 21 days."""

import numpy as np
import pytest

from dosefind_gui.trial.observation import Timeline, observe

NAN = float("nan")


def known(now, *, onset=None, start=10.0, status="evaluated", recorded=NAN):
    has_dlt = onset is not None
    values = (start, has_dlt, onset or NAN, has_dlt, onset or recorded)
    history = Timeline(*(np.array([value]) for value in (*values, status == "evaluated", status == "pending")))
    found = observe(history, now, window=21)
    state = "evaluated" if found.evaluated[0] else "pending" if found.pending[0] else "not evaluable"
    return state, float(found.follow_up[0]), has_dlt and not found.observed[0]


@pytest.mark.parametrize(("now", "expected"), [(5, ("pending", 0)), (30, ("pending", 20)), (31, ("evaluated", 21))])
def test_with_no_dlt_a_patient_is_pending_until_the_window_has_passed(now, expected):
    assert known(now)[:2] == expected


def test_a_dlt_is_hidden_until_its_day():
    assert known(16, onset=7.0) == ("pending", 6, True)
    assert known(17, onset=7.0) == ("evaluated", 7, False)
    assert known(99, onset=7.0) == ("evaluated", 7, False)


def test_time_alone_does_not_evaluate_a_patient_who_is_recorded_as_pending():
    assert known(99, status="pending") == ("pending", 89, False)


def test_a_patient_who_is_not_evaluable_stays_so():
    assert known(15, status="not evaluable", recorded=3.0) == ("not evaluable", 3, False)


def test_with_no_start_the_recorded_follow_up_counts():
    assert known(99, start=NAN, recorded=20.0) == ("pending", 20, False)
    assert known(99, start=NAN)[0] == "evaluated"
