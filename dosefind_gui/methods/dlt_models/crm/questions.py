"""Questions for the settings of a CRM, or of a method that is built on one."""

from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace

from dosefind_gui.design.distributions import Beta, Exponential, Lognormal, parse_distribution
from dosefind_gui.design.doses import Doses
from dosefind_gui.methods.dlt_models.crm.calibration import Calibration
from dosefind_gui.methods.dlt_models.crm.curves import CURVE_TITLES, parse_skeleton
from dosefind_gui.methods.late_onset import USUAL_WINDOW, Geometric, Tite
from dosefind_gui.methods.questions import Question, choice, number_question
from dosefind_gui.support.wording import format_number, format_percent, parse_probability

_CURVE_CONSTANTS = {"logistic": ("intercept",), "normal-cdf": ("intercept", "mean", "sd")}


def late_onset_questions(crm: Any) -> list[Question[Any]]:
    """Return the questions for the field `late_onset`, if it is set."""
    if crm.late_onset is None:
        return []
    is_tite = isinstance(crm.late_onset, Tite)
    kinds = {
        "TITE (recommended)": crm.late_onset if is_tite else Tite(USUAL_WINDOW),
        "Geometric, in whole periods": Geometric(),
    }
    kind = choice("Late onset", kinds, crm.late_onset, lambda new: replace(crm, late_onset=new), rare=True)
    if not is_tite:
        return [kind]
    hint = "For how long after the start of treatment does a toxicity count as a DLT?"
    window = number_question(crm.late_onset, "Window (days)", "window", hint)
    return [window.then(lambda new: replace(crm, late_onset=new)), kind]


def skeleton_questions(crm: Any, doses: Doses, skeleton: Sequence[float]) -> list[Question[Any]]:
    """Return the questions for the fields `calibration` and `skeleton`, either of which replaces the other."""
    calibration = crm.calibration or Calibration()

    def calibrate(**changes: float) -> Any:
        return replace(crm, skeleton=None, calibration=replace(calibration, **changes))

    def with_skeleton(text: str) -> Any:
        rates = parse_skeleton(text)
        return replace(crm, skeleton=rates or None, calibration=None if rates or doses.x else calibration)

    likely_mtd = choice(
        "Likely MTD",
        {doses.label(dose): level for level, dose in enumerate(doses.values, start=1)},
        calibration.mtd(doses) + 1 if crm.calibration else None,
        lambda level: calibrate(mtd_level=level),
        hint="In place of guesses: the dose thought to be at the target, around which a skeleton is calibrated.",
        fixes_prior=True,
    )
    half_width = Question(
        "Half-width",
        format_percent(calibration.half_width) if crm.calibration else "",
        lambda text: calibrate(half_width=parse_probability(text)),
        hint="The trial will settle on a dose this near the target.",
        when_blank="such as 5%",
        fixes_prior=True,
    )
    rates = Question("Skeleton", ", ".join(map(format_number, skeleton)), with_skeleton, fixes_prior=True)
    return [likely_mtd, half_width, rates]


def curve_questions(crm: Any) -> list[Question[Any]]:
    """Return the questions for the curve, its constants and its prior."""
    curves = {title: curve for curve, title in CURVE_TITLES.items()}
    curve = choice("Curve", curves, crm.curve, lambda new: replace(crm, curve=new), rare=True)
    constants = [number_question(crm, key.capitalize(), key, rare=True) for key in _CURVE_CONSTANTS.get(crm.curve, ())]
    return [curve, *constants, prior_question(crm)]


def prior_question(method: Any) -> Question[Any]:
    """Return the question for the field `prior`, which is that of the curve's one parameter."""
    return Question(
        "Prior of a",
        str(method.prior),
        lambda text: replace(method, prior=parse_distribution(text, Lognormal, Exponential, Beta)),
        hint="lognormal(mean, sd) of ln a, exponential(rate) or beta(a, b).",
        rare=True,
        fixes_prior=True,
    )
