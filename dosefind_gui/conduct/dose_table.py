"""A recommendation as a table, with a row per dose."""

from dosefind_gui.conduct.recommendation import Recommendation
from dosefind_gui.design.fit import CREDIBLE_MASS
from dosefind_gui.design.patients import Status
from dosefind_gui.wording import fixed, percent


def dose_table(result: Recommendation) -> list[list[str]]:
    """Header first."""
    design, curve = result.design, result.portrait.curve
    method, target = design.method, design.method.target_score
    given = [patient.dose for patient in result.patients_with(Status.EVALUATED)]
    header = [
        "Dose",
        "Evaluated",
        method.quantity,
        f"{CREDIBLE_MASS:.0%} interval",
        "P(above target)",
        "P(MTD)",
    ]
    return [header] + [
        [
            design.doses.label(dose),
            str(given.count(dose)),
            fixed(curve.mean[index], target),
            f"{fixed(curve.lower[index], target)} to {fixed(curve.upper[index], target)}",
            percent(result.overdose[index]),
            percent(result.portrait.mtd_probability[index]),
        ]
        for index, dose in enumerate(design.doses.values)
    ]
