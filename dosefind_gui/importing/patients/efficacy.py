"""Whether each patient has responded to the treatment."""

from collections.abc import Iterable, Sequence

from dosefind_gui.importing.columns.table import Table
from dosefind_gui.importing.dialogue import PENDING
from dosefind_gui.importing.patients.subjects import Subject
from dosefind_gui.importing.values import vocabularies as words
from dosefind_gui.importing.values.codes import Codes
from dosefind_gui.importing.values.numbers import Amounts
from dosefind_gui.importing.values.vocabularies import NO, YES

_OPTIONS = {NO: "No response", YES: "A response", PENDING: "Not known yet"}


def read_efficacy(subjects: Sequence[Subject], tables: Iterable[Table]) -> None:
    """Give each subject an efficacy outcome. A response in any row counts, and a blank is not known yet."""
    for table in tables:
        outcomes = Codes(table, "efficacy", words.YES_OR_NO | words.UNFINISHED, _OPTIONS, unknown_is_blank=True)
        times = Amounts(table, "efficacy_follow_up", "days")
        for subject in subjects if table.has("efficacy") else ():
            for row in subject.rows_by_table.get(table, ()):
                codes = outcomes.read(row)
                if subject.efficacy or not codes:
                    continue
                row.use("gives the efficacy")
                subject.efficacy = {YES: True, NO: False}.get(codes[0])
                if row.text("efficacy_follow_up"):
                    with row.checking():
                        days = times.read(row)
                        row.require(days >= 0, "Follow-up cannot be negative.", "efficacy_follow_up")
                        subject.efficacy_follow_up = days
