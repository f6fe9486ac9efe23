"""The design that a template gives for some doses, with nothing else entered."""

from msgspec.structs import replace

from dosefind_gui.methods.contract import Design, OutcomeKind, Template
from dosefind_gui.methods.registry import METHODS
from dosefind_gui.study.adoption import weighted
from dosefind_gui.study.dose_edits import set_doses
from dosefind_gui.study.method_edits import new_study
from dosefind_gui.study.toxicity_edits import add_levels

_EXAMPLE_LEVELS = ("Grade 2", "Grade 3", "Grade 4")


def templates_by_name() -> dict[str, Template]:
    """Return each template under its `method.kind`, marked if it has late onset or is for a measurement."""
    named = {}
    for method in METHODS:
        for template in method.templates():
            prefix = "tite-" if template.method.traits.weighs_pending else ""
            suffix = "-continuous" if template.outcomes == (OutcomeKind.MEASUREMENT,) else ""
            named[f"{prefix}{method.__struct_config__.tag}{suffix}"] = template
    return named


def template_design(template: Template, doses: tuple[float, ...], unit: str = "") -> Design:
    """Return the design that a new study has once these doses are entered.

    A graded design also needs a toxicity. It gets one to rename, with each grade as heavy as its rank.
    """
    study = set_doses(new_study("", template), doses, unit).study
    if not study.ungraded:
        study = add_levels(study, "Toxicity", _EXAMPLE_LEVELS).study
    if study.method.traits.uses_weights:
        ranks = tuple(float(rank) for rank in range(1, len(_EXAMPLE_LEVELS) + 1))
        study = replace(study, graded=weighted(study.graded, (ranks,)))
    return study.design()
