"""The standard designs, matched to a study, as variants to simulate beside it."""

from statistics import fmean

from msgspec.structs import replace

from dosefind_gui.design.outcomes import Graded, Outcome
from dosefind_gui.methods.abilities import FollowsGuesses
from dosefind_gui.methods.burden.objective import target_burden
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.dlt_models.crm.crm import Crm
from dosefind_gui.methods.dlt_objectives import target_rate
from dosefind_gui.methods.rule_based.boin import Boin
from dosefind_gui.methods.rule_based.three_plus_three import ThreePlusThree
from dosefind_gui.simulation.recipes import optimum_of
from dosefind_gui.study.method_edits import with_dlts, with_usual_dlts
from dosefind_gui.study.study import Change, Study
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import format_percent, join_words, normalize_name, percent, quoted

_STANDARD = (ThreePlusThree, Boin, Crm)
_LOWEST_TARGET = 0.1
_HIGHEST_TARGET = 0.6
_USUAL_TARGET = 0.25


def comparisons(study: Study) -> dict[str, Change]:
    """Return the edit that adds the standard designs, once for each way in which a DLT could be defined."""
    design = study.ready_design()
    require(not design.outcome.is_measurement, "The standard designs count DLTs, and a measurement has none.")
    return {name: _compared(study, design, outcome) for name, outcome in _definitions(design).items()}


def _definitions(design: Design) -> dict[str, Outcome]:
    if design.outcome.has_dlts:
        return {"": design.outcome}
    outcome = design.graded
    found = {}
    if target := target_burden(design.objective):
        is_heavy = [[weight >= target for weight in of_levels] for of_levels in outcome.weights()]
        found["A DLT is a level that weighs as much as the target"] = with_dlts(outcome, is_heavy)
    found["A DLT is grade 3 or worse"] = with_usual_dlts(outcome)
    if len(outcome.toxicities) == 1:
        (toxicity,) = outcome.toxicities
        for label in toxicity.levels:
            from_this_level = Graded((replace(toxicity, dlt_from=label),))
            if from_this_level not in found.values():
                found[f"A DLT is {quoted(label)} or worse"] = from_this_level
    usable: dict[str, Outcome] = {name: defined for name, defined in found.items() if defined.has_dlts}
    require(bool(usable), "No level is of grade 3, or weighs as much as the target, so nothing would count as a DLT.")
    return usable


def _compared(study: Study, design: Design, outcome: Outcome) -> Change:
    target, source = _target(study, design, outcome)
    sizes = {"cohort_size": design.conduct.cohort_size, "max_patients": design.conduct.max_patients or 30}
    new = []
    for template in (kind.templates()[0] for kind in _STANDARD):
        method = replace(template.method, target=target)
        if isinstance(method, FollowsGuesses):
            method = method.calibrated(design.doses, outcome, ())
        variant = Design(method.title, design.doses, outcome, method, replace(template.conduct, **sizes))
        if method.cautions(variant):  # the 3+3 has its own cohorts
            variant = replace(variant, conduct=replace(variant.conduct, cohort_size=template.conduct.cohort_size))
        if method.title != design.method.title:
            new.append(variant)
    names = [variant.title for variant in new]
    kept = (variant for variant in study.variants if normalize_name(variant.title) not in map(normalize_name, names))
    effects = [
        "They follow the study's doses and sample size, and meet the same simulated patients. "
        "All are judged by the study's own target.",
        *outcome.dlt_definition,
        f"Their target DLT rate is {format_percent(target)}{source}.",
    ]
    result = replace(study, variants=(*kept, *new))
    return Change(f"Compare with {join_words(names)}", result, tuple(filter(None, effects)))


def _target(study: Study, design: Design, outcome: Outcome) -> tuple[float, str]:
    """Return a target DLT rate, and a clause on its source.

    A graded design has none of its own. The fairest is the DLT rate that its right answers have.
    """
    if stated := target_rate(design.objective):
        return min(stated, 0.7), ""  # which is the most that BOIN takes
    counting = replace(design, outcome=outcome, method=Boin(target=_USUAL_TARGET))
    rates = []
    for scenario in study.scenarios:
        if (truth := scenario.fixed_truth(counting)) is not None:
            optimum = optimum_of(design, scenario)
            if optimum.curve.min() < 1.2 * optimum.target[0] and optimum.curve.max() > 0.8 * optimum.target[0]:
                rates.append(truth.dlt_rates[0, optimum.best[0]])
    if not rates:
        return _USUAL_TARGET, ", as is usual"
    rate = min(max(round(fmean(rates), 2), _LOWEST_TARGET), _HIGHEST_TARGET)
    return rate, f". At the true MTDs of the scenarios, the DLT rate is {percent(fmean(rates))} on average"
