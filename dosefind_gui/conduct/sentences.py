"""A recommendation in words."""

from dosefind_gui.conduct.reasons import Reason
from dosefind_gui.conduct.recommendation import Recommendation
from dosefind_gui.design.patients import Status
from dosefind_gui.wording import counted, fixed, listed, named, percent, plain

NOT_CONVERGED = (
    "The sampler did not converge, so no dose is given. This usually means that the prior is far too wide, "
    "or far from the data."
)


def headline(result: Recommendation) -> str:
    label = result.design.doses.label
    if result.next_dose is not None:
        return f"Treat the {'next' if result.patients else 'first'} cohort at {label(result.next_dose)}."
    if result.best_dose is None:
        return "Stop the trial: no dose is safe enough."
    if result.patients_with(Status.PENDING):
        return f"Enrolment is complete. The MTD so far is {label(result.best_dose)}."
    return f"The trial is complete. The MTD is {label(result.best_dose)}."


def explanation(result: Recommendation) -> list[str]:
    """Why this dose, then who was left out."""
    return [*_why(result), *_left_out(result)]


def _why(result: Recommendation) -> list[str]:
    design, reasons = result.design, result.reasons
    if Reason.TOO_TOXIC in reasons:
        return [_too_toxic(result)]
    sentences = []
    if Reason.SAMPLE_SIZE in reasons:
        sentences.append(f"The sample size of {counted(design.conduct.max_patients or 0, 'patient')} is reached.")
    limits = listed(_limits(result))
    if Reason.STARTING_DOSE in reasons:
        start = design.doses.label(design.doses.values[design.doses.start_index])
        sentences.append(f"The starting dose is {start}, but {limits}." if limits else "This is the starting dose.")
    elif limits:
        sentences.append(f"The model points to {design.doses.label(result.model_dose)}, but {limits}.")
    else:
        sentences.append(_nearest(result))
    return sentences


def _nearest(result: Recommendation) -> str:
    method, doses = result.design.method, result.design.doses
    index, target = doses.index(result.model_dose), method.target_score
    estimates = result.portrait.curve.mean
    estimate = f"{method.quantity.lower()}, {fixed(estimates[index], target)},"
    if Reason.CLOSE_CALL in result.reasons:
        higher = doses.label(doses.values[index + 1])
        return f"It was a close call: {higher} is as near the target of {plain(target)}, so the lower dose is taken."
    if estimates[0] > target:
        return f"It is the lowest dose, and even its {estimate} is above the target of {plain(target)}."
    if estimates[-1] < target:
        return f"It is the highest dose, and its {estimate} is still below the target of {plain(target)}."
    return f"Its {estimate} is the nearest to the target of {plain(target)}."


def _limits(result: Recommendation) -> list[str]:
    conduct, score = result.design.conduct, result.design.method.score_name.lower()
    clauses = {
        Reason.NO_SKIPPING: "no untried dose may be skipped"
        if conduct.escalation == "one-above-highest"
        else "the dose may rise by only one step from the last evaluable cohort's",
        Reason.PENDING: "there is no escalation past the dose of a pending patient",
        Reason.COHERENCE: f"the last cohort's mean {score} reached the target, which rules out escalation"
        if conduct.coherence == "last-cohort"
        else f"the mean {score} at the current dose is above the target, which rules out escalation",
        Reason.HIGHEST_TRIED: "the MTD must be a dose that was tried",
    }
    return [clause for reason, clause in clauses.items() if reason in result.reasons]


def _too_toxic(result: Recommendation) -> str:
    design = result.design
    rule = design.conduct.stop_if_lowest_too_toxic
    assert rule is not None
    return (
        f"At the lowest dose, {design.doses.label(design.doses.values[0])}, the probability that the "
        f"{design.method.quantity.lower()} is above {plain(design.safety_limit)} is "
        f"{percent(result.lowest_over_limit)}. The safety rule stops the trial past {plain(100 * rule.probability)}%."
    )


def _left_out(result: Recommendation) -> list[str]:
    groups = [
        f"{named('patient', (patient.id for patient in patients))} ({status})"
        for status in (Status.PENDING, Status.NOT_EVALUABLE)
        if (patients := result.patients_with(status))
    ]
    return [f"Left out of the fit: {'; '.join(groups)}."] if groups else []
