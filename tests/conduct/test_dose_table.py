"""The table that goes with a recommendation. All patients are invented."""

from scipy import stats

from dosefind_gui.conduct.dose_table import dose_table
from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.support.wording import percent
from tests.builders import by_level, template_study


def columns(title, text):
    design = template_study(title).design()
    result = recommend(design, by_level(design, text))
    return result, {column[0]: list(column[1:]) for column in zip(*dose_table(result), strict=True)}


def test_a_rules_table_has_the_counts_and_each_doses_own_interval():
    _, table = columns("BOIN", "1NNNX 2NTNP")
    assert table["Evaluated"] == ["3", "3", "0", "0", "0"]
    assert table["DLTs"] == ["0", "1", "0", "0", "0"]
    assert table["90% interval"][1:3] == ["2% to 86%", "–"]
    assert table["P(overdose)"][1] == percent(stats.beta(2, 3).sf(0.25))
    assert "P(MTD)" not in table


def test_a_models_table_has_its_posterior_until_no_dose_is_safe():
    result, table = columns("CRM", "1NNN 2NTN")
    assert table["P(MTD)"] == list(map(percent, result.summary.mtd_probability))
    assert "P(MTD)" not in columns("CRM", "1TTT")[1]


def test_a_cohort_that_nobody_could_be_evaluated_in_is_repeated():
    assert columns("CRM", "3XXX")[0].next_dose == 30
