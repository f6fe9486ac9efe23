"""Designs that are kept, to be simulated beside the study's own."""

from typing import Any

import msgspec
from msgspec.structs import replace

from dosefind_gui.design.outcomes import Graded
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.forms import swept_question
from dosefind_gui.study.method_edits import choose_method, outcome_kind, template_of, with_clock_of
from dosefind_gui.study.method_rules import changed_rules
from dosefind_gui.study.scenario_edits import unused_name
from dosefind_gui.study.standard import variants_of
from dosefind_gui.study.study import Change, Setup, Study
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import capitalised, join_words, pluralize


def keep_variant(study: Study) -> Change:
    kind = study.method.title if template_of(study.method).is_comparator else "Variant"
    name = unused_name(f"{kind} {chr(ord('A') + len(study.variants))}", (one.title for one in study.variants))
    variant = replace(study.ready_design(), title=name)
    for kept in study.variants:
        require(replace(kept, title=name) != variant, f"{kept.title} is this design already. Change the design first.")
    return Change(f"Keep the design as {name}", replace(study, variants=(*study.variants, variant)))


def use_variant(study: Study, index: int) -> Change:
    variant = variants_of(study)[index]
    now = study.design()
    fits = variant.doses.values == now.doses.values and _labels(variant) == _labels(now)
    require(fits, f"{variant.title} has other doses or another outcome than the study has now.")
    result = with_clock_of(choose_method(study, outcome_kind(study), template_of(variant.method)).study, variant.method)
    graded = variant.outcome if isinstance(variant.outcome, Graded) else study.graded
    setups = (Setup(variant.method), *result.setups[1:])
    result = replace(result, doses=variant.doses, graded=graded, conduct=variant.conduct, setups=setups)
    others = [*study.variants[:index], *study.variants[index + 1 :]]
    former = replace(now, title=unused_name(f"{now.method.title}, as before", (one.title for one in others)))
    result = replace(result, variants=(*others, *[former] * (not study.problem(ready=True))))
    effects = ["It changes places with the study's design, which is kept as a variant.", *changed_rules(study, result)]
    effects += [f"The trial has {pluralize(len(study.patients), 'patient')}. Its next dose may change."] * bool(
        study.patients
    )
    return Change(f"Make {variant.title} the study's design", result, tuple(effects))


def variant_cautions(study: Study) -> list[str]:
    return [f"{one.title}: {caution}" for one in variants_of(study) for caution in one.method.cautions(one)]


def differences(variant: Design, design: Design) -> str:
    """What sets the variant apart, in the words of a design file."""
    if variant.method.title != design.method.title:
        method = variant.method
        size = variant.conduct.max_patients
        parts = [method.title] * (method.title not in variant.title)
        parts += [f"target {swept_question(method, variant.outcome).current}"]
        return capitalised(
            ", ".join([*parts, *[f"up to {size} patients"] * bool(size and size != design.conduct.max_patients)])
        )
    found = []
    for part in ("method", "conduct", "doses", "outcome"):
        own, other = (msgspec.to_builtins(getattr(one, part)) for one in (variant, design))
        found += [_setting(key, value) for key, value in own.items() if value != other.get(key)]
    return capitalised(join_words(found)) or "The same as this design"


def _setting(key: str, value: Any) -> str:
    name = {"values": "doses", "max_patients": "sample size"}.get(key, key.replace("_", " "))
    if isinstance(value, dict | tuple | list):
        return f"another {name}" if not name.endswith("s") else f"other {name}"
    return f"{name} {'off' if value is None else format(value, 'g') if isinstance(value, float) else value}"


def _labels(design: Design) -> object:
    outcome = design.outcome
    return [(one.name, one.levels) for one in outcome.toxicities] if isinstance(outcome, Graded) else type(outcome)
