"""Taking the elicited weights, target and prior into the design, and noticing when they drift apart."""

import hashlib
from collections.abc import Callable

from msgspec.structs import replace

from dosefind_gui.design.outcomes import Graded, Weights
from dosefind_gui.elicitation.obstacles import prior_obstacles
from dosefind_gui.elicitation.prior import derive_prior
from dosefind_gui.elicitation.target import NO_REPEAT, order_cohorts
from dosefind_gui.methods.burden.prior import BurdenPrior, PriorRecipe
from dosefind_gui.methods.burden.total_burden import TotalBurden
from dosefind_gui.methods.contract import Design
from dosefind_gui.study.study import Study
from dosefind_gui.support.errors import InputError
from dosefind_gui.support.records import require
from dosefind_gui.support.wording import join_words, rounded


def adopted(study: Study) -> TotalBurden:
    """Return the study's total-burden settings, even while it uses another method."""
    return next((setup.method for setup in study.setups if isinstance(setup.method, TotalBurden)), TotalBurden())


def with_adopted(study: Study, settings: TotalBurden) -> Study:
    """Return the study with these total-burden settings."""
    return study.with_methods(lambda method: settings if isinstance(method, TotalBurden) else method)


def elicited_target(study: Study) -> float | None:
    """Return the target to three digits, so that the number in the protocol is the number in use."""
    weights = study.elicitation.complete_weights
    target = order_cohorts(study.elicitation.cohorts, weights).target if weights else None
    return None if target is None else rounded(target)


def proposed_target(study: Study) -> float | None:
    """Return the typed target, or else the elicited one. A design that came without cohorts keeps its own."""
    if study.elicitation.typed_target is not None:
        return study.elicitation.typed_target
    answered = any(cohort.decision for cohort in study.elicitation.cohorts)
    return elicited_target(study) if answered else adopted(study).target


def given_prior(study: Study) -> BurdenPrior | None:
    """Return the prior to propose, or None if it has to be derived from the cohorts."""
    dosed = any(cohort.dose is not None for cohort in study.elicitation.cohorts)
    return study.elicitation.edited_prior or (None if dosed else adopted(study).prior)


def standing_prior(study: Study) -> BurdenPrior | None:
    """Return the given prior, or else the adopted one if it was derived from just these cohorts."""
    unchanged = _digest(study) == study.elicitation.adopted_from
    return given_prior(study) or (adopted(study).prior if unchanged else None)


def weighted(outcome: Graded, weights: Weights) -> Graded:
    """Return the outcome with these weights."""
    pairs = zip(outcome.toxicities, weights, strict=True)
    return Graded(tuple(replace(toxicity, weights=of_levels) for toxicity, of_levels in pairs))


def adopt(study: Study, prior: BurdenPrior) -> Study:
    """Put the weights, target and prior into the design.

    They go together, as a target means nothing on other weights.
    """
    weights = study.elicitation.complete_weights
    target = proposed_target(study)
    if weights is None:
        raise InputError("Give every level a weight first.")
    require(target is not None, NO_REPEAT)
    settings = replace(adopted(study), target=target, prior=prior)
    result = with_adopted(replace(study, graded=weighted(study.graded, weights)), settings)
    adopted(result).check_ready(result.graded)
    return result.with_elicitation(adopted_from="" if given_prior(study) else _digest(study))


def derived_prior(study: Study, checkpoint: Callable[[], None] = lambda: None) -> BurdenPrior:
    """Return the prior that the cohorts imply, by the study's recipe."""
    elicitation = study.elicitation
    weights = elicitation.complete_weights
    if weights is None:
        raise InputError("Give every level a weight first.")
    outcome = weighted(study.graded, weights)
    recipe = adopted(study).prior_recipe
    return derive_prior(
        study.require_doses(), outcome, elicitation.cohorts, checkpoint, recipe=recipe, borrow=elicitation.borrows
    )


def as_if_adopted(study: Study, checkpoint: Callable[[], None] = lambda: None) -> Study:
    """Return the study as it would be with the working weights, target and prior adopted."""
    return adopt(study, standing_prior(study) or derived_prior(study, checkpoint))


def prior_source(study: Study) -> str:
    """Return where the prior comes from, in a sentence or two."""
    if given_prior(study):
        return "It was set by the statistician."
    recipe = "the centred recipe" if adopted(study).prior_recipe == "centred" else "Bekele and Thall's recipe"
    source = (
        f"It is derived from the cohorts at their likely doses, by {recipe}, and weighs about as much as one cohort."
    )
    if adopted(study).prior_recipe != "centred":
        source += (
            " It is very wide, and so its mean can lie far from the cohorts' own burdens. "
            "The consistency check shows what it decides."
        )
    at_fault = [obstacle.toxicity for obstacle in prior_obstacles(study.graded, study.elicitation.cohorts)]
    names = [study.graded.toxicities[index].name for index in at_fault if index is not None]
    if not names or not study.elicitation.borrows:
        return source
    return f"{source} The cohorts give no slope for {join_words(names)}, so that is borrowed from the other toxicities."


def set_prior_recipe(study: Study, recipe: PriorRecipe) -> Study:
    """Return the study with another recipe for the prior. The adopted prior stays until it is adopted anew."""
    return with_adopted(study, replace(adopted(study), prior_recipe=None if recipe == "paper" else recipe))


def is_adopted(study: Study) -> bool:
    """Say whether the trial runs on adopted weights."""
    method = adopted(study)
    complete = method.target and method.prior and study.graded.has_weights
    return bool(complete) and study.method is method


def out_of_date(study: Study) -> str:
    """Return a sentence on what has changed since the adoption, if anything has."""
    if not is_adopted(study):
        return ""
    method = adopted(study)
    changed = {
        "weights": study.elicitation.weights != study.graded.weights(),
        "target": proposed_target(study) != method.target,
        "prior": standing_prior(study) != method.prior,
    }
    parts = [name for name, differs in changed.items() if differs]
    return f"The design is out of date: the elicitation has changed its {join_words(parts)}." if parts else ""


def _digest(study: Study) -> str:
    doses = study.require_doses()
    x = doses.model_x.tolist()
    dosed = [
        (x[doses.index(cohort.dose)], sorted(cohort.patients))
        for cohort in study.elicitation.cohorts
        if cohort.dose is not None
    ]
    parts: tuple[object, ...] = (study.graded.level_counts, sorted(dosed))
    if adopted(study).prior_recipe == "centred":  # which also follows the weights
        parts += (tuple(tuple(float(weight or 0) for weight in of_levels) for of_levels in study.elicitation.weights),)
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def exported_design(study: Study) -> Design:
    """Return the adopted design. Before any adoption it has the working weights, for `dosefind elicit`."""
    weights = study.elicitation.complete_weights
    if weights and study.method is adopted(study) and adopted(study).target is None and adopted(study).prior is None:
        study = replace(study, graded=weighted(study.graded, weights))
    return study.design()
