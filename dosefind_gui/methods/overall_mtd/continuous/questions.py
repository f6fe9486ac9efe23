"""The tolerance as questions, and as something to drag."""

import math
import re

import numpy as np
from msgspec.structs import replace

from dosefind_gui.design.outcomes import Continuous
from dosefind_gui.methods.overall_mtd.continuous.tolerance import Tolerance
from dosefind_gui.methods.questions import Question, choice
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_number, format_percent, parse_number, parse_probability, rounded


def tolerance_questions(outcome: Continuous, tolerance: Tolerance) -> list[Question[Tolerance]]:
    """Return the questions that set the curve, or the steps."""
    unit = f" ({outcome.unit})" if outcome.unit else ""
    shapes = {"A curve": False, "Steps": True}
    shape = choice("Tolerance", shapes, tolerance.is_steps, lambda steps: _reshaped(tolerance, steps))
    if tolerance.is_steps:
        steps = ", ".join(f"{format_number(at)}: {format_percent(limit)}" for at, limit in tolerance.steps)
        hint = f"Each is a response{unit} and the most patients who may reach it, such as 30: 20%, 60: 5%."
        return [shape, Question("Steps", steps, _parse_steps, hint=hint)]
    lower, upper, floor, power = tolerance.curve
    middle = rounded((lower + upper) / 2, 6)
    return [
        shape,
        Question(
            f"Harmless up to{unit}", format_number(lower), lambda text: replace(tolerance, lower=parse_number(text))
        ),
        Question(f"Severe from{unit}", format_number(upper), lambda text: replace(tolerance, upper=parse_number(text))),
        Question(
            "Severe in at most",
            format_percent(floor),
            lambda text: replace(tolerance, floor=parse_probability(text)),
            hint="Of 100 patients at the right dose, how many may have a severe response?",
        ),
        Question(
            "A point between",
            f"{format_number(middle)}: {format_percent(rounded(float(tolerance.at(np.array(middle)))))}",
            lambda text: tolerance.through(*_parse_point(text)),
            hint="Any response between the two, and the most patients who may reach it. "
            "The curve bends through it, and this line then shows the curve's middle.",
        ),
        Question("Power", format_number(power), lambda text: replace(tolerance, power=parse_number(text)), rare=True),
    ]


def dragged(tolerance: Tolerance, handle: int, response: float, limit: float) -> Tolerance:
    """Return the tolerance with one of its handles moved to this response and limit."""
    lower, upper = tolerance.range
    response = round(response, 1 - math.floor(math.log10(upper - lower))) + 0.0
    limit = min(max(round(limit, 2), 0.01), 0.99)
    if tolerance.is_steps:
        steps = tolerance.steps
        steps[handle] = response, limit
        return _from_steps(steps)
    if handle == 1:
        return replace(tolerance, power=rounded(tolerance.through(response, limit).curve[3]))
    return replace(tolerance, upper=response, floor=limit) if handle else replace(tolerance, lower=response)


def _reshaped(tolerance: Tolerance, steps: bool) -> Tolerance:
    lower, upper = tolerance.range
    middle = rounded((lower + upper) / 2, 6)
    at_middle, at_end = (rounded(limit, 2) for limit in tolerance.at(np.array([middle, upper])))
    if steps:
        return _from_steps([(middle, at_middle), (upper, at_end)])
    curve = Tolerance(lower, upper, at_end, 1.0)
    return curve.through(middle, at_middle) if at_end < at_middle < 1 else curve


def _from_steps(steps: list[tuple[float, float]]) -> Tolerance:
    return Tolerance(thresholds=tuple(at for at, _ in steps), tolerances=tuple(limit for _, limit in steps))


def _parse_steps(text: str) -> Tolerance:
    return _from_steps([_parse_point(part) for part in re.split("[,;]", text) if part.strip()])


def _parse_point(text: str) -> tuple[float, float]:
    response, colon, limit = text.partition(":")
    require(bool(colon), "Write a response, a colon and a percentage, such as 30: 20%.")
    return parse_number(response), parse_probability(limit)
