"""Efficacy beside toxicity, as seen at each dose."""

import numpy as np

from dosefind_gui.conduct.recommendation import Recommendation
from dosefind_gui.design.doses import Doses
from dosefind_gui.methods.dose_figures import dose_axis, dose_positions
from dosefind_gui.methods.fit import CREDIBLE_MASS
from dosefind_gui.methods.rule_based.counts import exact_interval
from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.support.figure import PROBABILITY_TICKS, Axis, CaptionedFigure, Figure, Marker, Series
from dosefind_gui.support.wording import capitalised, pluralize
from dosefind_gui.trial.batch import TrialBatch

_OFFSET = 0.012  # of the axis, by which the two outcomes stand to either side of their dose


def efficacy_figure(result: Recommendation) -> CaptionedFigure:
    """Return the shares of patients with a response and with a toxicity. Only known outcomes count."""
    design = result.design
    assert design.efficacy is not None
    doses = design.doses
    count = len(doses.values)
    trial = TrialBatch.of(result.patients, doses, design.outcome)
    is_known = np.array([[patient.efficacy is not None for patient in result.patients]], dtype=bool)
    has_responded = np.array([[bool(patient.efficacy) for patient in result.patients]], dtype=bool)
    is_toxic = design.objective.toxic(trial) & trial.evaluated
    positions = dose_positions(doses)
    offset = _OFFSET * (np.ptp(positions) or 1)
    responses = (trial.per_dose(has_responded, count)[0], trial.per_dose(is_known, count)[0])
    toxicities = (trial.per_dose(is_toxic, count)[0], trial.per_dose(trial.evaluated, count)[0])
    series = [
        *_shares(capitalised(design.efficacy.name), doses, positions - offset, *responses, "good", "circle"),
        *_shares(design.objective.toxic_name, doses, positions + offset, *toxicities, "series-1", "diamond"),
    ]
    caption = f"Efficacy and toxicity as seen at each dose, with exact {CREDIBLE_MASS:.0%} intervals."
    if unknown := int((~is_known).sum()):
        caption += f" It leaves out the efficacy of {pluralize(unknown, 'patient')}, which is not known yet."
    return CaptionedFigure(Figure(dose_axis(doses), Axis("Patients", PROBABILITY_TICKS, (0, 1)), series), caption)


def _shares(name: str, doses: Doses, x: Floats, events: Ints, known: Ints, colour: str, marker: Marker) -> list[Series]:
    shown = np.flatnonzero(known)
    limits = exact_interval(events[shown], known[shown]).T.ravel()
    tips = [f"{name} at {doses.label(doses.values[dose])}: {events[dose]} of {known[dose]}" for dose in shown]
    return [
        Series("", x[shown].repeat(2), limits, colour, width=1.5, in_pairs=True),
        Series(name, x[shown], events[shown] / known[shown], colour, None, marker=marker, marker_size=11, tips=tips),
    ]
