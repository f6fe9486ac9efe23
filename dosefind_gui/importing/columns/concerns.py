"""The ways in which an unused column could bear on the dose, and how each shows."""

from collections.abc import Callable
from typing import NamedTuple

from dosefind_gui.importing.values import vocabularies as words
from dosefind_gui.importing.values.grades import parse_grade, severity_grade, whole_grade
from dosefind_gui.importing.values.numbers import split_frequency, split_quantity
from dosefind_gui.importing.values.vocabularies import phrase_of

TOXICITIES = "toxicities"  # among a concern's roles, it stands for each of the study's


class Concern(NamedTuple):
    """What an unused column could be.

    header: what the header of such a column has in it.
    value: says whether one cell is enough to suspect it.
    matters: says whether a cell would change anything. A column with no such cell is harmless.
    moot_with_a_dlt: whether such a cell changes nothing in a row that has a DLT anyway.
    """

    words: str
    roles: tuple[str, ...]
    header: str = ""
    value: Callable[[str], bool] = lambda _text: False
    matters: Callable[[str], bool] = lambda _text: True
    moot_with_a_dlt: bool = False


def _is_not_no(text: str) -> bool:
    return words.DLT.get(phrase_of(text)) != words.NO and phrase_of(text) not in words.NO_EVENT


def _is_a_spelled_grade(text: str) -> bool:
    return severity_grade(text) is not None or (text[:1] in "gG" and parse_grade(text)[0] is not None)


def _could_be_a_grade_that_counts(text: str) -> bool:
    grade = whole_grade(text)
    return (severity_grade(text) if grade is None else grade) not in (0, 1) and _is_not_no(text)


def _frequency_in(text: str) -> str:
    return words.FREQUENCIES.get(phrase_of(split_frequency(split_quantity(text)[1] or text)[1]), "")


GRADE = Concern(
    "hold a grade",
    roles=("grade", "severity", TOXICITIES, "dlt"),
    header=r"grade|toxgr|ctc|sever|sev\b|intensity",
    value=_is_a_spelled_grade,
    matters=_could_be_a_grade_that_counts,
    moot_with_a_dlt=True,
)
# Any column of any table can raise these. The first that fits is asked about.
CONCERNS = (
    Concern(
        "record a death",
        roles=("death", "fatal"),
        header=r"death|died|dead|fatal|dth|\bdod\b|vital.?status|surviv",
        value=words.mentions_death,
        matters=lambda text: words.FATAL.get(phrase_of(text)) != words.NO,
    ),
    Concern(
        "say who is evaluable",
        roles=("evaluable", "excluded"),
        header=r"evalua|\beval|evfl",
        matters=lambda text: words.EVALUABLE.get(phrase_of(text)) != words.EVALUATED,
    ),
    Concern(
        "say who is not evaluable",
        roles=("excluded", "evaluable"),
        header=r"(in|un|non|not).?eval|replace|exclu|withdr",
        matters=_is_not_no,
    ),
    Concern(
        "flag a DLT",
        roles=("dlt", "evaluable"),
        header=r"dlt|dose.?limit",
        value=words.mentions_dlt,
        matters=_is_not_no,
        moot_with_a_dlt=True,
    ),
    Concern(
        "say who is backfill",
        roles=("backfill",),
        header=r"back.?fill",
        value=lambda text: phrase_of(text) in ("backfill", "back fill"),
        matters=lambda text: words.BACKFILL.get(phrase_of(text)) != words.NO,
    ),
    Concern("say when an event became worse", roles=("onset",), header=r"date.*(grade|worse)|(grade|worse).*date"),
    GRADE,
    Concern(
        "flag a serious event",
        roles=("serious", "dlt"),
        header=r"serious|\bsae",
        matters=_is_not_no,
        moot_with_a_dlt=True,
    ),
    Concern(
        "record a toxicity",
        roles=("dlt", "term", TOXICITIES),
        header=r"\btox|adverse|\baes?\b",
        matters=_is_not_no,
        moot_with_a_dlt=True,
    ),
    Concern(
        "say how often the dose is given",
        roles=("frequency",),
        header=r"freq|frq|regimen|per.?day|times",
        value=lambda text: _frequency_in(text).isdecimal(),
        matters=lambda text: _frequency_in(text) != words.ONCE,
    ),
    Concern(
        "say who had placebo",
        roles=("treatment", "arm"),
        header=r"placebo",
        value=lambda text: words.why_untreated(text) == words.PLACEBO,
        matters=_is_not_no,
    ),
)

# These depend on the rest of the table.
ANY_FLAG = Concern(
    "be a flag that bears on the dose",
    roles=("dlt", "evaluable", "excluded", "serious", "death", "backfill", "efficacy"),
    matters=_is_not_no,
)
CYCLE = Concern("name a cycle", roles=("visit",), header=r"cycle|course|visit|period")
COUNT = Concern(
    "count patients",
    roles=("patients",),
    header=r"^(n|num|number|count|total|freq|weight)$|^n\b|patients|subjects|\bpts",
)
SITE = Concern(
    "tell apart patients with the same ID", roles=("site",), header=r"site|cent(er|re)|hospital|institut|clinic"
)
OTHER_DOSE = Concern("hold the dose", roles=("dose",), header=r"dos(e|age)")
REPEATING_ID = Concern("be an ID that repeats", roles=("patient",))
CAUSALITY = Concern(
    "say that an event is related",
    roles=("related",),
    header=r"relat|causal|attrib|(ae|a|\b)rel(gr)?\d?\b",
    value=lambda text: phrase_of(text) in words.RELATED.keys() - words.YES_OR_NO.keys() - {"none"},
    matters=lambda text: words.RELATED.get(phrase_of(text)) != words.NO,
)
RARELY_FILLED = Concern(
    "record what happened to some patients",
    roles=("dlt", "death", "excluded"),
    matters=_is_not_no,
    moot_with_a_dlt=True,
)
PART_OF_A_LEVEL = Concern("change a toxicity's level", roles=(), matters=_is_not_no)
OTHER_COUNT = Concern("count patients", roles=("pending", "patients", "dlt"), matters=_is_not_no)
