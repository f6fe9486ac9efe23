"""Standard scenarios that follow the hypothetical cohorts."""

import numpy as np
import pytest

from dosefind_gui.simulation.recipes import Recipe, elicited_profile, generate, optimum_of


def test_toxicities_keep_the_order_of_their_own_rates_and_the_mtd_lies_on_the_target(sarcoma):
    design = sarcoma.design()
    cohorts = sarcoma.elicitation.cohorts
    scenario = generate(design, Recipe(4), elicited_profile(design, cohorts))
    elicited = np.mean([np.array(levels) > 0 for cohort in cohorts for levels in cohort.patients], axis=0)
    simulated = np.array([1 - rows[4][0] for rows in scenario.graded])
    assert (np.sign(simulated[:, None] - simulated) == np.sign(elicited[:, None] - elicited)).all()
    assert optimum_of(design, scenario).curve[0, 4] == pytest.approx(3.04, abs=0.02)
