"""A recommendation in words."""

from dosefind_gui.conduct.reasons import Reason
from dosefind_gui.conduct.recommendation import Recommendation
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import CREDIBLE_MASS
from dosefind_gui.support.wording import format_percent, named, percent, pluralize
from dosefind_gui.trial.patients import Status

NOT_CONVERGED = (
    "The fit did not converge, so no dose is given. This usually means that the prior is far too wide, "
    "or far from the data."
)


def headline(result: Recommendation) -> str:
    label = result.design.doses.label
    if result.is_held:
        return "Treat nobody until the team has ruled."
    if result.next_dose is not None:
        return f"Treat the {'next' if result.patients else 'first'} cohort at {label(result.next_dose)}."
    if result.best_dose is None:
        stopped = Reason.TOO_TOXIC in result.reasons
        return "Stop the trial: no dose is safe enough." if stopped else "Enrolment is complete, with no MTD."
    if result.patients_with(Status.PENDING):
        return f"Enrolment is complete. The MTD so far is {label(result.best_dose)}."
    return f"The trial is complete. The MTD is {label(result.best_dose)}."


def explanation(result: Recommendation) -> list[str]:
    """Why this dose, then who was left out."""
    if result.is_held:
        events = [f"Patient {patient.id}: {patient.unruled}." for patient in result.patients if patient.unruled]
        return [*events, "The design has no level for that, so no dose is recommended until it is given one or none."]
    last = [*_counted_early(result), *result.summary.remarks, *_left_out(result)]
    if Reason.TOO_TOXIC in result.reasons:
        return [_too_toxic(result), *last]
    return [_why(result), *_completions(result), *_overdose_remains(result), *unguarded(result), *last]


def unguarded(result: Recommendation) -> list[str]:
    """A warning where the usual safety stop would have ended the trial."""
    if result.design.can_stop_for_safety or not result.overdose[0] > 0.9 or not result.patients:
        return []
    likely = percent(result.overdose[0])
    return [f"The design has no safety stop, and even the lowest dose is {likely} likely to be an overdose."]


def unsafe_start(design: Design) -> str:
    """The event that the safety stop watches for."""
    lowest, limit = design.doses.label(design.doses.values[0]), design.conduct.safety_limit
    if limit is None:
        return f"{lowest}, the lowest dose, is an overdose"
    return f"the {design.method.guessed(design.outcome)} at {lowest} is above {design.scale.typed(limit)}"


def limit_clauses(design: Design, reasons: Reason) -> list[str]:
    conduct = design.conduct
    follow_up = "finished follow-up"
    if design.method.window:
        follow_up = f"been followed for {format_percent(conduct.follow_up_before_escalation or 0)} of the window"
    clauses = {
        Reason.NO_SKIPPING: "no untried dose may be skipped"
        if conduct.escalation == "one-above-highest"
        else "the dose may rise by only one step from the last evaluable cohort's",
        Reason.RELATIVE_STEP: f"the dose may rise by at most {format_percent(conduct.max_relative_step or 0)}",
        Reason.PENDING: "there is no escalation past the dose of a pending patient",
        Reason.FOLLOW_UP: f"there is no escalation past a dose until a cohort there has {follow_up}",
        Reason.COHERENCE: "the last cohort's toxicity reached the target, which rules out escalation"
        if conduct.coherence == "last-cohort"
        else "the toxicity seen at the current dose is above the target, which rules out escalation",
        Reason.OVERDOSE_CONTROL: f"that is more than {format_percent(conduct.max_overdose_probability or 0)} "
        "likely to be an overdose",
        Reason.HIGHEST_TRIED: "the MTD must be a dose that was tried",
    }
    return [clause for reason, clause in clauses.items() if reason in reasons]


def _why(result: Recommendation) -> str:
    design, doses = result.design, result.design.doses
    limits, index = "; also, ".join(limit_clauses(design, result.reasons)), doses.index(result.model_dose)
    if Reason.STARTING_DOSE in result.reasons:
        start = doses.label(doses.values[doses.start_index])
        return f"The starting dose is {start}, but {limits}." if limits else "This is the starting dose."
    if limits:
        source = "model" if design.method.has_model else "design"
        return f"The {source} points to {doses.label(result.model_dose)}, but {limits}."
    if Reason.KNOWN_TOXICITY in result.reasons and result.chosen_dose != result.model_dose:
        return "The dose is lowered for what is already known."
    if Reason.CLOSE_CALL in result.reasons:
        return f"It was a close call with {doses.label(doses.values[index + 1])}, so the lower dose is taken."
    if result.next_dose is None:
        return design.method.justify_end(design, result.summary, None if result.best_dose is None else index)
    return design.method.justify(design, result.summary, index)


def _completions(result: Recommendation) -> list[str]:
    conduct, typed = result.design.conduct, result.design.scale.typed
    sentences = {
        Reason.SAMPLE_SIZE: f"The sample size of {pluralize(conduct.max_patients or 0, 'patient')} is reached.",
        Reason.ENOUGH_AT_DOSE: f"The MTD has {conduct.stop_when_dose_has} or more evaluated patients.",
        Reason.PRECISE: f"The MTD's {CREDIBLE_MASS:.0%} interval is no wider than "
        f"{typed(conduct.stop_when_interval_within or 0)}.",
        Reason.SETTLED: "The estimate has settled: between the last two cohorts it moved by under "
        f"{typed(conduct.stop_when_estimate_settles or 0)}.",
    }
    return [sentence for reason, sentence in sentences.items() if reason in result.reasons]


def _overdose_remains(result: Recommendation) -> list[str]:
    most = result.design.conduct.max_overdose_probability
    if most is None or not result.overdose[0] > most or Reason.STARTING_DOSE in result.reasons:
        return []
    return [f"No dose passes overdose control: even the lowest is {percent(result.overdose[0])} likely to be one."]


def _too_toxic(result: Recommendation) -> str:
    rule = result.design.conduct.stop_if_lowest_too_toxic
    if rule is None or result.lowest_over_limit <= rule.probability:
        return result.design.method.justify_end(result.design, result.summary, None)
    return (
        f"The probability that {unsafe_start(result.design)} is {percent(result.lowest_over_limit)}. "
        f"The safety rule stops the trial past {format_percent(rule.probability)}."
    )


def _counted_early(result: Recommendation) -> list[str]:
    if not result.counted_early:
        return []
    who = named("patient", (patient.id for patient in result.counted_early))
    return [f"What has been seen so far in pending {who} lowers the dose, so it is counted as if nothing more came."]


def _left_out(result: Recommendation) -> list[str]:
    counted_early = result.counted_early
    groups = {
        status: named("patient", (patient.id for patient in patients))
        for status in (Status.PENDING, Status.NOT_EVALUABLE)
        if (patients := [patient for patient in result.patients_with(status) if patient not in counted_early])
    }
    sentences = []
    if result.design.method.uses_pending and Status.PENDING in groups:
        sentences.append(f"Counted by their follow-up so far: {groups.pop(Status.PENDING)}.")
    if groups:
        sentences.append(f"Left out of the fit: {'; '.join(f'{who} ({status})' for status, who in groups.items())}.")
    return sentences
