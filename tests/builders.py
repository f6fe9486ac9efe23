"""Small invented designs and trials."""

from dosefind_gui.design.design import Design
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import Graded, Toxicity
from dosefind_gui.design.patients import Patient
from dosefind_gui.design.rules import Conduct
from dosefind_gui.elicitation.answers import Decision, HypotheticalCohort
from dosefind_gui.methods.total_burden.settings import BurdenPrior, TotalBurden
from dosefind_gui.study.shorthand import shorthand_for

RASH = Toxicity("Rash", ("Grade 2", "Grade 3"), weights=(1.0, 4.0))
PAIN = Toxicity("Pain", ("Grade 3",), weights=(2.0,))


def small_design(toxicities=(RASH,), target=1.2, doses=(10, 20, 30, 40, 50), start=None, **conduct):
    prior = BurdenPrior(*((value,) * len(toxicities) for value in (0.0, 1.0, 0.7, 1.0)))
    return Design("", Doses(doses, "mg", start), Graded(toxicities), TotalBurden(target, prior), Conduct(**conduct))


def treated(design, *cohorts):
    """Each cohort is (dose, shorthand)."""
    rows = [
        (str(number), dose, entry)
        for number, (dose, text) in enumerate(cohorts, start=1)
        for entry in shorthand_for(design.outcome).read(text, statuses=True)
    ]
    return tuple(Patient(str(n), cohort, dose, *entry) for n, (cohort, dose, entry) in enumerate(rows, start=1))


def hypothetical(outcome, *cohorts):
    """Each cohort is (shorthand, decision) or (shorthand, decision, dose)."""
    read = shorthand_for(outcome).read
    return tuple(
        HypotheticalCohort(str(n), tuple(entry.levels for entry in read(text)), Decision.parse(decision), *dose)
        for n, (text, decision, *dose) in enumerate(cohorts, start=1)
    )
