"""The rules that a study gets when it changes its method."""

from msgspec.structs import replace

from dosefind_gui.conduct.rule_sentences import rule_sentences
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.design.rules import Conduct
from dosefind_gui.methods.contract import Template
from dosefind_gui.study.study import Study

_SIZES = ("cohort_size", "max_patients")


def rules_after(
    study: Study, old: Template, new: Template, remembered: Conduct | None, outcome: Outcome, is_apart: bool
) -> Conduct:
    """Return the rules after a change of method: the new template's, except where the user has changed one.

    A standard design is only that design with its own rules. So a change `is_apart` if it goes to, from or by way
    of one, and nothing is then kept but the sizes. Otherwise a trial under way keeps all its rules.
    """
    keeps_all = study.patients and not is_apart
    kept = {}
    for key in _SIZES if is_apart else Conduct.__struct_fields__:
        value = getattr(study.conduct, key)
        if keeps_all or value != getattr(old.conduct, key):
            kept[key] = value
    start = remembered if is_apart and remembered else new.conduct
    conduct = replace(start, **kept)
    if new.method.traits.weighs_pending and not conduct.follow_up_before_escalation:
        conduct = replace(conduct, follow_up_before_escalation=new.conduct.follow_up_before_escalation)
    if is_apart or new.method.objective(outcome).scale.name == study.objective.scale.name:
        return conduct
    # Limits on another scale mean nothing.
    stop = conduct.stop_if_lowest_too_toxic and replace(conduct.stop_if_lowest_too_toxic, limit=None)
    return replace(
        conduct, stop_if_lowest_too_toxic=stop, stop_when_interval_within=None, stop_when_estimate_settles=None
    )


def with_fitting_cohorts(study: Study, template: Template) -> Study:
    """Return the study with the template's cohort size, if the method objects to the study's."""
    usual = study.with_conduct(cohort_size=template.conduct.cohort_size)
    return usual if len(usual.cautions()) < len(study.cautions()) else study


def changed_rules(before: Study, after: Study) -> list[str]:
    """Return which rules are new, and which they replace."""
    if before.conduct == after.conduct:
        return []
    if before.problem() or after.problem():
        return ["The rules change with the method. Check them in the Design panel."]
    old = rule_sentences(before.design())
    new = rule_sentences(after.design())
    groups = {
        "New rules": [rule for rule in new if rule not in old],
        "They replace": [rule for rule in old if rule not in new],
    }
    return [f"{title}: {' '.join(rules)}" for title, rules in groups.items() if rules]
