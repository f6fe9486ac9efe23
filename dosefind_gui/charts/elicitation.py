"""Figures of the physicians' answers."""

from dosefind_gui.elicitation.answers import CohortAnswer
from dosefind_gui.elicitation.target import Judged, Ordering
from dosefind_gui.support.figure import Axis, Figure, Marker, Rule, Series, counting_ticks
from dosefind_gui.support.wording import fixed, format_number

_MARKERS: dict[CohortAnswer, Marker] = {
    CohortAnswer.ESCALATE: "up",
    CohortAnswer.REPEAT: "circle",
    CohortAnswer.DE_ESCALATE: "down",
}
_COLOURS = {CohortAnswer.ESCALATE: "series-2", CohortAnswer.REPEAT: "series-0", CohortAnswer.DE_ESCALATE: "series-1"}
_BURDEN = Axis("Mean burden", from_zero=True)


def ordering_figure(ordering: Ordering, target: float | None) -> Figure:
    """Return the cohorts in order of burden, with their answers, their conflicts and the target."""
    placed = list(enumerate(ordering.cohorts, start=1))
    drawn = _by_decision([(float(x), cohort) for x, cohort in placed], ordering.scale)
    clashing = {cohort for conflict in ordering.conflicts for cohort in (conflict.milder, conflict.harsher)}
    if clashing:
        x, y = zip(*((x, cohort.mean) for x, cohort in placed if cohort in clashing), strict=True)
        drawn.append(Series("In conflict", x, y, "error", None, marker="square", marker_size=21, hollow=True))
    ticks = counting_ticks([cohort.label for cohort in ordering.cohorts], most=25)
    x_axis = Axis("Hypothetical cohort, in order of burden", ticks, (0.5, len(placed) + 0.5))
    return Figure(x_axis, _BURDEN, drawn, [] if target is None else [Rule(f"Target {format_number(target)}", target)])


def physicians_figure(orderings: list[tuple[str, Ordering]]) -> Figure:
    """Return a column of answers for each person, with their target across it. The consensus comes first."""
    scale = orderings[0][1].scale
    placed = [
        (x + 0.14 * (cohort.decision.rank - 1), cohort)
        for x, (_, ordering) in enumerate(orderings, start=1)
        for cohort in ordering.cohorts
    ]
    drawn = _by_decision(placed, scale, size=9)
    legend_name = "Own target"
    for x, (name, ordering) in enumerate(orderings, start=1):
        if ordering.target is not None:
            tips = [f"{name}: target {fixed(ordering.target, scale)}"] * 2
            drawn.append(Series(legend_name, [x - 0.32, x + 0.32], [ordering.target] * 2, "text", tips=tips))
            legend_name = ""  # once is enough
    ticks = counting_ticks([name if len(name) < 13 else name[:11] + "…" for name, _ in orderings])
    return Figure(Axis("", ticks, (0.5, len(orderings) + 0.5)), _BURDEN, drawn)


def _by_decision(placed: list[tuple[float, Judged]], scale: float, size: float = 12) -> list[Series]:
    drawn = []
    for decision, marker in _MARKERS.items():
        answered = [(x, cohort) for x, cohort in placed if cohort.decision is decision]
        tips = [f"Cohort {cohort.label}: mean burden {fixed(cohort.mean, scale)}, {decision}" for _, cohort in answered]
        x = [x for x, _ in answered]
        y = [cohort.mean for _, cohort in answered]
        colour = _COLOURS[decision]
        drawn.append(Series(decision.capitalize(), x, y, colour, None, marker=marker, marker_size=size, tips=tips))
    return drawn
