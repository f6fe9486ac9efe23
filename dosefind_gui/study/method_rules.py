"""The rules that a study gets when it changes its method."""

from msgspec.structs import replace

from dosefind_gui.conduct.rule_sentences import rule_sentences
from dosefind_gui.design.outcomes import Outcome
from dosefind_gui.design.rules import Conduct
from dosefind_gui.methods.contract import Method, Template
from dosefind_gui.methods.late_onset import LateOnset
from dosefind_gui.study.study import Study

_SIZES = ("cohort_size", "max_patients", "window", "backfill")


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
    if remembered and remembered.window and study.conduct.window:  # it was the study's before it was a template's
        kept["window"] = study.conduct.window
    start = remembered if is_apart and remembered else new.conduct
    conduct = replace(start, **kept)
    if new.method.traits.weighs_pending and not conduct.follow_up_before_escalation:
        conduct = replace(
            conduct,
            follow_up_before_escalation=new.conduct.follow_up_before_escalation,
            wait_to_escalate=new.conduct.wait_to_escalate,
        )
    if new.conduct.window and not study.conduct.window:
        conduct = replace(conduct, window=study.window or new.conduct.window)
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


def with_window(method: Method, window: float | None) -> Method:
    """Return the method with this window for its late onset, if it has late onset with a window."""
    if window and method.traits.late_onset_window and isinstance(method, LateOnset):
        return method.with_late_onset(window)
    return method


def without_misfits(conduct: Conduct, method: Method, outcome: Outcome) -> Conduct:
    """Return the rules without those that the method or the outcome cannot have."""
    traits = method.traits
    if traits.weighs_pending and conduct.window:
        conduct = replace(conduct, window=traits.late_onset_window)
    if not (conduct.window or traits.late_onset_window):
        conduct = replace(conduct, backfill=None, close_cohort_at=None, wait_to_escalate=False)
    if not traits.weighs_pending:
        conduct = replace(conduct, wait_to_escalate=False)
    if not traits.needs_dlts:
        conduct = replace(conduct, close_dose=None)
    return conduct if outcome.has_dlts else replace(conduct, cohort_size_until_first_dlt=None)
