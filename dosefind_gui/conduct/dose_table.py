"""A recommendation as a table, with a row per dose."""

import numpy as np

from dosefind_gui.conduct.recommendation import Recommendation
from dosefind_gui.methods.fit import CREDIBLE_MASS
from dosefind_gui.support.wording import UNKNOWN, capitalised, percent
from dosefind_gui.trial.patients import Status


def dose_table(result: Recommendation) -> list[list[str]]:
    """Header first."""
    design, summary, evaluated = result.design, result.summary, result.patients_with(Status.EVALUATED)
    doses, curve, show = design.doses.values, summary.curve, design.scale.show
    given, dlts = [one.dose for one in evaluated], [one.dose for one in evaluated if one.had_dlt(design.outcome)]
    chances = {**summary.columns, "P(overdose)": result.overdose, "P(MTD)": summary.mtd_probability}
    if result.chosen_dose is None:  # the lowest dose would get all the probability of there being no MTD
        del chances["P(MTD)"]
    columns = {
        "Dose": list(map(design.doses.label, doses)),
        "Evaluated": [str(given.count(dose)) for dose in doses],
        "DLTs": [str(dlts.count(dose)) for dose in doses] * design.method.needs_dlts,
        capitalised(curve.name): list(map(show, curve.mean)),
        f"{CREDIBLE_MASS:.0%} interval": [
            UNKNOWN if np.isnan(low) else f"{show(low).removesuffix(design.scale.unit).strip()} to {show(high)}"
            for low, high in zip(curve.lower, curve.upper, strict=True)
        ],
        **{title: list(map(percent, own)) for title, own in chances.items() if not np.isnan(own).all()},
    }
    return list(map(list, zip(*([title, *cells] for title, cells in columns.items() if cells), strict=True)))


def dose_table_note(result: Recommendation) -> str:
    if not result.design.method.has_model:
        note = (
            "The rates come from those observed, pooled where they would fall with dose. "
            "The exact interval and P(overdose), under a uniform prior, use each dose's own patients."
        )
    else:
        note = "P(overdose) is the probability that the dose is truly above the target or a tolerance."
        note += " P(MTD) is that of its being the dose which the design seeks." * (result.chosen_dose is not None)
    return note + " The recommended dose is in bold." * (result.chosen_dose is not None)
