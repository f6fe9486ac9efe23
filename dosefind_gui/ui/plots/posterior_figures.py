"""Figures of a posterior, or a prior, against dose."""

import numpy as np

from dosefind_gui.design.design import Design
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.fit import CREDIBLE_MASS, Curve, Monitored, Portrait
from dosefind_gui.ui.plots.figure import (
    MARKERS,
    PROBABILITY_TICKS,
    Axis,
    Figure,
    Rule,
    Series,
    Stroke,
    dose_axis,
    dose_positions,
)
from dosefind_gui.ui.theme import series
from dosefind_gui.wording import fixed, percent, plain

BAND = f"{CREDIBLE_MASS:.0%} band"


def target_rule(target: float) -> Rule:
    return Rule(f"Target {plain(target)}", target)


def estimate_series(design: Design, curve: Curve, name: str, colour: str = "series-0") -> Series:
    doses, scale = design.doses, design.method.target_score
    tips = [
        f"{doses.label(dose)}: {fixed(mean, scale)} ({BAND} {fixed(lower, scale)} to {fixed(upper, scale)})"
        for dose, mean, lower, upper in zip(doses.values, curve.mean, curve.lower, curve.upper, strict=True)
    ]
    band = (curve.lower, curve.upper)
    return Series(name, dose_positions(doses), curve.mean, colour, marker="circle", marker_size=5, band=band, tips=tips)


def shares_figure(design: Design, portrait: Portrait) -> Figure:
    """Stacked, so that the top line is the whole."""
    doses, target = design.doses, design.method.target_score
    floor, layers = np.zeros(len(doses.values)), []
    for index, (name, share) in enumerate(portrait.shares.items()):
        tips = [
            f"{name} at {doses.label(dose)}: {fixed(part, target)} of {fixed(whole, target)}"
            for dose, part, whole in zip(doses.values, share, portrait.curve.mean, strict=True)
        ]
        top, marker = floor + share, MARKERS[index % len(MARKERS)]
        layers.append(
            Series(name, dose_positions(doses), top, series(index), width=1, marker=marker, marker_size=6,
                   band=(floor, top), band_opacity=0.45, tips=tips)
        )  # fmt: skip
        floor = top
    y = Axis(f"{design.method.quantity}, stacked", from_zero=True)
    return Figure(dose_axis(doses), y, layers, [target_rule(target)])


def levels_figure(doses: Doses, curves: tuple[Curve, ...], caveats: bool = True) -> Figure:
    lines = []
    for index, curve in enumerate(curves):
        name = curve.name + (" or worse" if index < len(curves) - 1 else "")
        tips = [
            f"{name} at {doses.label(dose)}: {percent(mean)} ({BAND} {percent(lower)} to {percent(upper)})"
            for dose, mean, lower, upper in zip(doses.values, curve.mean, curve.lower, curve.upper, strict=True)
        ]
        stroke: Stroke = "dotted" if caveats and curve.caveat else "solid"
        lines.append(
            Series(name, dose_positions(doses), curve.mean, series(index), stroke,
                   marker=MARKERS[index], marker_size=7, band=(curve.lower, curve.upper), band_opacity=0.11, tips=tips)
        )  # fmt: skip
    return Figure(dose_axis(doses), Axis(f"Probability, with {BAND}", PROBABILITY_TICKS, (0, 1)), lines)


def trace_figure(monitored: Monitored, sweeps: int) -> Figure:
    chains, length = monitored.trace.shape
    x = np.linspace(0, sweeps / chains, length)
    lines = [Series(f"Chain {n + 1}", x, chain, series(n), width=1) for n, chain in enumerate(monitored.trace)]
    return Figure(Axis("Sweep"), Axis("Value"), lines)
