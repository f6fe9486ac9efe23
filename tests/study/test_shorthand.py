import pytest
from hypothesis import given
from hypothesis import strategies as st

from dosefind_gui.design.outcomes import Graded
from dosefind_gui.design.toxicity import Toxicity
from dosefind_gui.study.ctcae import common_terms
from dosefind_gui.study.dose_edits import parse_dose_list
from dosefind_gui.study.notation import Entry
from dosefind_gui.study.shorthand import Shorthand
from dosefind_gui.support.errors import InputError
from dosefind_gui.trial.patients import Status

NAMES = [
    *(term.name for term in common_terms("5.0").terms[::5]),
    "Toxicity 1",
    "Toxicity 2",
    "Pain",
    "Pain, bone",
    "李",
    "=1+1",
    "None of it",
    "N",
    "NE",
    "Ærø",
]
LABELS = [
    "Grade 1",
    "Grade 3",
    "Grade 3 with fever",
    "Grade 3 with fits",
    "Grade 4 without fever",
    "Mild",
    "Moderate",
    "+",
]


@st.composite
def outcomes(draw):
    names = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=12, unique=True))
    levels = st.lists(st.sampled_from(LABELS), min_size=1, max_size=5, unique=True)
    return Graded(tuple(Toxicity(name, tuple(draw(levels))) for name in names))


@given(outcomes())
def test_every_level_has_a_code_that_reads_back_as_itself(outcome):
    shorthand, counts = Shorthand(outcome), outcome.level_counts
    singles = [tuple(k * (i == j) for i in range(len(counts))) for j, n in enumerate(counts) for k in range(n + 1)]
    entries = [Entry(levels, status) for levels in [*singles, counts] for status in Status]
    assert shorthand.read(shorthand.write(entries), statuses=True) == entries


def test_case_spaces_and_longer_names_do_not_matter(sarcoma):
    read = Shorthand(sarcoma.outcome).read
    assert read(" derm 4 ; liver2 + f3,NT, 0") == read("D4, L2+F3, none, none")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("D4, M3", r"Patient 2: “M3” is not complete. Use M3nf \(.*without fever\) or M3f"),
        ("D4, , none", "Patient 2: The outcome is blank"),
        ("D4, none,", "Patient 3: The outcome is blank"),
        ("D2", "“D2” is below the mildest level of Dermatitis, so it counts as none"),
        ("D3+D4", "Dermatitis is there twice"),
        ("none+D3", "cannot be joined"),
        ("D3 L2", "Put a comma between patients"),
        ("D3+", "A code is missing"),
        ("pending", "cannot be pending"),
    ],
)
def test_what_is_unclear_is_refused(sarcoma, text, message):
    with pytest.raises(InputError, match=message):
        Shorthand(sarcoma.outcome).read(text)


@pytest.mark.parametrize("text", ["0.1, 0.2, 0.3", "0.1 0.2  0.3", "0.1;0.2;0.3", "0.1 to 0.3 by 0.1", "0.1\t0.2\t0.3"])
def test_dose_lists(text):
    assert parse_dose_list(text) == (0.1, 0.2, 0.3)


@pytest.mark.parametrize("text", ["500, 1,000", "2,5 5 10", "1,000,2,000", "1 to 10 by 4", "1 to 1e9 by 1", "ten"])
def test_unclear_dose_lists_are_refused(text):
    with pytest.raises(InputError):
        parse_dose_list(text)
