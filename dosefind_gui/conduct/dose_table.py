"""A recommendation as a table, with a row per dose."""

from dosefind_gui.conduct.recommendation import Recommendation
from dosefind_gui.design.fit import CREDIBLE_MASS
from dosefind_gui.design.patients import Status
from dosefind_gui.wording import capitalised, percent


def dose_table(result: Recommendation) -> list[list[str]]:
    """Header first."""
    design, curve = result.design, result.portrait.curve
    given, show = [patient.dose for patient in result.patients_with(Status.EVALUATED)], design.scale.show
    header = ["Dose", "Evaluated", capitalised(curve.name), f"{CREDIBLE_MASS:.0%} interval", "P(overdose)", "P(MTD)"]
    return [header] + [
        [
            design.doses.label(dose),
            str(given.count(dose)),
            show(curve.mean[index]),
            f"{show(curve.lower[index]).removesuffix(design.scale.unit).strip()} to {show(curve.upper[index])}",
            percent(result.overdose[index]),
            percent(result.portrait.mtd_probability[index]),
        ]
        for index, dose in enumerate(design.doses.values)
    ]


def dose_table_note(result: Recommendation) -> str:
    return (
        "P(overdose) is the probability that the dose is truly above the target or a tolerance, and P(MTD) that it "
        "is truly the dose which the design seeks. The dose chosen is in bold."
    )
