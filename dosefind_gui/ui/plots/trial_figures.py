"""Figures that show the trial's patients."""

from collections.abc import Collection
from itertools import groupby
from statistics import fmean

from dosefind_gui.conduct.recommendation import Recommendation
from dosefind_gui.design.fit import Portrait
from dosefind_gui.design.patients import Patient, Status, Trials
from dosefind_gui.ui.plots.figure import Axis, Figure, Marker, Series, counting_ticks, dose_axis, dose_positions
from dosefind_gui.ui.plots.posterior_figures import BAND, estimate_series, target_rule
from dosefind_gui.wording import counted, fixed

_Point = tuple[float, float, str]
_STYLES: dict[str, tuple[str, Marker, bool]] = {
    Status.EVALUATED: ("series-0", "circle", False),
    Status.PENDING: ("warning", "circle", True),
    Status.NOT_EVALUABLE: ("muted", "cross", False),
    "what if": ("what-if", "star", True),
}


def dose_response_figure(result: Recommendation, prior: Portrait | None, imagined: Collection[Patient]) -> Figure:
    design, curve = result.design, result.portrait.curve
    doses, method, x = design.doses, design.method, dose_positions(design.doses)
    name = f"{'What if' if imagined else 'Estimate' if result.patients else 'Prior'}, with {BAND}"
    drawn = [estimate_series(design, curve, name, "what-if" if imagined else "series-0")]
    if prior:
        tips = estimate_series(design, prior.curve, "").tips
        tips = [f"Prior at {tip}" for tip in tips]
        drawn.append(
            Series("Prior", x, prior.curve.mean, "series-2", "dotted", marker="square", marker_size=4, tips=tips)
        )

    cohorts: dict[bool, list[_Point]] = {False: [], True: []}
    evaluated = [(patient, score) for patient, score in _scored(result) if patient.status is Status.EVALUATED]
    for (label, dose), run in groupby(evaluated, key=lambda pair: (pair[0].cohort, pair[0].dose)):
        patients, scores = zip(*run, strict=True)
        tip = (
            f"Cohort {label} at {doses.label(dose)}: mean {method.score_name.lower()} "
            f"{fixed(fmean(scores), method.target_score)} in {counted(len(scores), 'patient')}"
        )
        cohorts[any(patient in imagined for patient in patients)].append((x[doses.index(dose)], fmean(scores), tip))
    drawn += _points("Observed cohorts", cohorts[False], "series-1", "diamond")
    drawn += _points("What-if cohorts", cohorts[True], *_STYLES["what if"])

    chosen = result.best_dose if result.next_dose is None else result.next_dose
    if chosen is not None:
        at, name = doses.index(chosen), "MTD" if result.next_dose is None else "Next dose"
        drawn.append(
            Series(name, [x[at]], [curve.mean[at]], "text", None, marker="circle", marker_size=17, hollow=True)
        )
    return Figure(dose_axis(doses), Axis(method.quantity, from_zero=True), drawn, [target_rule(method.target_score)])


def course_figures(result: Recommendation, imagined: Collection[Patient]) -> tuple[Figure, Figure]:
    """The dose, and the score, patient by patient."""
    design, patients = result.design, result.patients
    doses, method, heights = design.doses, design.method, dose_positions(design.doses)
    given: dict[str, list[_Point]] = {kind: [] for kind in _STYLES}
    scores: dict[str, list[_Point]] = {kind: [] for kind in _STYLES}
    for number, (patient, score) in enumerate(_scored(result), start=1):
        kind, evaluated = "what if" if patient in imagined else patient.status, patient.status is Status.EVALUATED
        outcome = design.outcome.describe(patient.levels) if evaluated else patient.status.capitalize()
        tip = f"Patient {patient.id}, cohort {patient.cohort}, {doses.label(patient.dose)}\n{outcome}"
        given[kind].append((number, heights[doses.index(patient.dose)], tip))
        if evaluated:
            scores[kind].append((number, score, f"{tip}\n{method.score_name} {fixed(score, method.target_score)}"))

    path = [heights[doses.index(patient.dose)] for patient in patients]
    upper = [Series("", range(1, len(path) + 1), path, "line", width=1.5)]
    lower = []
    for kind, style in _STYLES.items():
        upper += _points(kind.capitalize(), given[kind], *style)
        lower += _points(kind.capitalize(), scores[kind], *style)
    if result.next_dose is not None:
        following = (len(path) + 1, heights[doses.index(result.next_dose)], doses.label(result.next_dose))
        upper += _points("Next dose", [following], "text", "square", hollow=True)
    x = Axis("Patient", counting_ticks([patient.id for patient in patients], most=12), (0.5, len(path) + 1.5))
    score_axis = Axis(method.score_name, from_zero=True)
    return Figure(x, dose_axis(doses), upper), Figure(x, score_axis, lower, [target_rule(method.target_score)])


def _scored(result: Recommendation) -> list[tuple[Patient, float]]:
    design = result.design
    scores = design.method.scores(design.outcome, Trials.of(result.patients, design.doses, design.outcome))
    return list(zip(result.patients, scores[0].tolist(), strict=True))


def _points(name: str, points: list[_Point], colour: str, marker: Marker, hollow: bool = False) -> list[Series]:
    if not points:
        return []
    x, y, tips = zip(*points, strict=True)
    size = {"star": 15, "diamond": 11}.get(marker, 8)
    return [Series(name, x, y, colour, None, marker=marker, marker_size=size, hollow=hollow, tips=tips)]
