"""The CRM's settings as questions."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeVar

from msgspec.structs import replace

from dosefind_gui.design.distributions import Beta, Exponential, Lognormal, parse_distribution
from dosefind_gui.design.doses import Doses
from dosefind_gui.methods.dlt_models.crm.curves import CURVE_TITLES, parse_skeleton
from dosefind_gui.methods.dlt_models.crm.late_onset import Geometric, Tite
from dosefind_gui.methods.questions import Question, choice
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.wording import format_number, format_percent, parse_number, parse_probability

if TYPE_CHECKING:
    from dosefind_gui.methods.dlt_models.crm.crm import Calibration, Crm

C = TypeVar("C", bound="Crm")


def late_onset_questions(crm: C) -> list[Question[C]]:
    if crm.late_onset is None:
        return []
    kinds = {"TITE (recommended)": Tite(crm.window or 42), "Geometric, as in the thesis": Geometric()}
    kind = choice("Late onset", kinds, crm.late_onset, lambda new: replace(crm, late_onset=new), rare=True)
    if crm.window is None:
        return [kind]
    window = Question(
        "Window (days)",
        format_number(crm.window),
        lambda text: replace(crm, late_onset=Tite(parse_number(text))),
        hint="For how long after the start of treatment does a toxicity count as a DLT?",
    )
    return [window, kind]


def skeleton_questions(crm: C, doses: Doses, default: Calibration) -> list[Question[C]]:
    calibration = crm.calibration or default

    def calibrate(**changes: float) -> C:
        return replace(crm, skeleton=None, calibration=replace(calibration, **changes))

    def set_skeleton(text: str) -> C:
        rates = parse_skeleton(text)
        return replace(crm, skeleton=rates or None, calibration=None if rates or doses.x else calibration)

    try:
        skeleton = crm.skeleton_in_use(doses)
    except InputError:
        skeleton = list(crm.skeleton or ())
    levels = {doses.label(dose): level for level, dose in enumerate(doses.values, start=1)}
    mtd = crm.calibration and crm.calibration.mtd(doses) + 1
    return [
        choice(
            "Likely MTD", levels, mtd, lambda level: calibrate(mtd_level=level), fixes_prior=True,
            hint="In place of guesses: the dose thought to be at the target, around which a skeleton is calibrated.",
        ),
        Question(
            "Half-width", format_percent(calibration.half_width) if crm.calibration else "",
            lambda text: calibrate(half_width=parse_probability(text)), when_blank="such as 5%", fixes_prior=True,
            hint="The trial will settle on a dose this near the target.",
        ),
        Question("Skeleton", ", ".join(map(format_number, skeleton)), set_skeleton, fixes_prior=True),
    ]  # fmt: skip


def curve_questions(crm: C) -> list[Question[C]]:
    def number(label: str, key: str) -> Question[C]:
        return Question(
            label, format_number(getattr(crm, key)), lambda text: replace(crm, **{key: parse_number(text)}), rare=True
        )

    curves = {title: curve for curve, title in CURVE_TITLES.items()}
    constants = [number("Intercept", "intercept"), number("Mean", "mean"), number("Sd", "sd")]
    curve = choice("Curve", curves, crm.curve, lambda new: replace(crm, curve=new), rare=True)
    return [curve, *constants[: {"logistic": 1, "normal-cdf": 3}.get(crm.curve, 0)], prior_question(crm)]


def prior_question(method: Any) -> Question[Any]:
    return Question(
        "Prior of a",
        str(method.prior),
        lambda text: replace(method, prior=parse_distribution(text, Lognormal, Exponential, Beta)),
        hint="lognormal(mean, sd) of ln a, exponential(rate) or beta(a, b).",
        rare=True,
        fixes_prior=True,
    )
