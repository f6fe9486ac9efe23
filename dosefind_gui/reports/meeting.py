"""The report for a dose-escalation meeting, which at the end of the trial gives the MTD."""

import math
from collections.abc import Callable

from dosefind_gui.charts.trial import course_figures, dose_response_figure, timeline_figure
from dosefind_gui.conduct.dose_table import dose_table, dose_table_note
from dosefind_gui.conduct.pathways import pathways
from dosefind_gui.conduct.recommendation import Recommendation, recommend
from dosefind_gui.conduct.sentences import NOT_CONVERGED
from dosefind_gui.design.doses import Doses
from dosefind_gui.design.outcomes import burden
from dosefind_gui.methods.abilities import Bayesian
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import FitOptions
from dosefind_gui.reports.document import Bullets, Callout, Document, Heading, PageBreak, Signatures
from dosefind_gui.reports.import_account import add_import_account
from dosefind_gui.reports.inputs import ReportInputs
from dosefind_gui.study.adoption import out_of_date
from dosefind_gui.study.decision_edits import order_of, planned_dose
from dosefind_gui.study.differences import design_differences, outcome_in_words, patient_differences
from dosefind_gui.study.past_decisions import decision_rows, decisions_changed_by_corrections
from dosefind_gui.study.study import Study
from dosefind_gui.support.errors import DosefindError
from dosefind_gui.support.wording import capitalised, format_number, join_words, named, pluralize, quoted, rounded
from dosefind_gui.trial.patients import Patient, Status


def meeting_report(inputs: ReportInputs, checkpoint: Callable[[], None]) -> Document:
    study = inputs.study
    design = inputs.study.ready_design()
    result = recommend(design, study.followed_patients, FitOptions(checkpoint=checkpoint))
    if not result.converged:
        raise DosefindError(NOT_CONVERGED)
    dose = planned_dose(study, result)
    ended = dose is None and not result.patients_with(Status.PENDING) and not result.is_held
    document = inputs.start(
        "Result of the dose escalation" if ended else "Dose-escalation meeting", design.method.traits.seed
    )
    _add_recommendation(document, inputs, result, checkpoint)
    document.add(PageBreak())
    if result.patients:
        _add_patients(document, study, result)
        _add_curves(document, study, result)
    _add_changes(document, inputs, result)
    add_import_account(document, study)
    if dose is not None:
        _add_pathways(document, result, dose, checkpoint)
    document.add(Heading("Decision of the meeting"))
    document.say("The recommendation supports the investigators' judgement, and does not replace it.")
    document.add(Signatures(["Decision and reason", "Principal investigator", "Statistician"]))
    return document


def _add_recommendation(
    document: Document, inputs: ReportInputs, result: Recommendation, checkpoint: Callable[[], None]
) -> None:
    study = inputs.study
    design = result.design
    order = order_of(study, result)
    document.add(Callout(order.headline, order.detail, order.tone))
    if warnings := [
        *order.warnings,
        *study.cautions(),
        *decisions_changed_by_corrections(inputs.past, study, checkpoint),
    ]:
        document.add(Callout("Please note", "\n".join(warnings), "warning", is_aside=True))
    document.gaps += filter(None, [out_of_date(study)])
    as_of = f"Follow-up counts up to {study.as_of}." if study.as_of and design.window else ""
    method = f"The method is {quoted(design.method.title)}."
    document.say(_enrolment(result), as_of, method, design.method.aim(design.outcome))
    chosen = [index for index, dose in enumerate(design.doses.values) if dose == result.chosen_dose]
    document.tabulate("Each dose, given the patients so far", dose_table(result), dose_table_note(result), chosen)
    document.draw(f"{capitalised(result.summary.curve.name)} by dose.", dose_response_figure(result, None, ()), 0.46)


def _enrolment(result: Recommendation) -> str:
    if not result.patients:
        return "Nobody has been treated yet."
    groups = [f"{len(own)} {status}" for status in Status if (own := result.patients_with(status))]
    planned = result.design.conduct.max_patients
    return (
        f"Treated so far: {pluralize(len(result.patients), 'patient')} ({join_words(groups)})"
        + f", of {planned} planned" * bool(planned)
        + "."
    )


def _add_patients(document: Document, study: Study, result: Recommendation) -> None:
    design = result.design
    patients = result.patients
    doses = result.design.doses
    weights = design.graded.weights() if design.method.traits.uses_weights else None
    dated = design.window is not None
    columns = {
        "Patient": [one.id for one in patients],
        "Cohort": [one.cohort for one in patients],
        "Dose": [doses.label(one.dose) for one in patients],
        "Started": [str(one.start or "") * dated for one in patients],
        "Outcome": [outcome_in_words(study, one) for one in patients],
        "Burden": [
            format_number(rounded(burden(weights, one.levels), 4)) if weights and one.status is Status.EVALUATED else ""
            for one in patients
        ],
        "DLT": [
            "yes" * (design.method.traits.needs_dlts and not study.ungraded and one.had_dlt(design.outcome))
            for one in patients
        ],
        "Days" if dated else "Periods": [_follow_up(design, one) for one in patients],
        "Remark": [_remark(doses, one) for one in patients],
    }
    shown = [[title, *cells] for title, cells in columns.items() if any(cells)]
    document.add(Heading("Patients"))
    note = "Days are those to the DLT, or else those followed, up to the end of the window." * dated
    document.tabulate("All patients, in order of treatment", list(zip(*shown, strict=True)), note)


def _follow_up(design: Design, patient: Patient) -> str:
    if patient.follow_up is None or not design.is_timed:
        return ""
    return format_number(
        patient.follow_up if patient.had_dlt(design.outcome) else min(patient.follow_up, design.window or math.inf)
    )


def _remark(doses: Doses, patient: Patient) -> str:
    departs = patient.recommended not in (None, patient.dose)
    advised = f"{capitalised(doses.label(patient.recommended or 0))} was recommended." * departs
    return " ".join(filter(None, [advised, patient.reason, patient.note]))


def _add_curves(document: Document, study: Study, result: Recommendation) -> None:
    design = result.design
    (doses, scores) = course_figures(result, ())
    document.add(Heading("Curves"))
    document.draw("The dose that each patient had.", doses, 0.4)
    if scores:
        document.draw("Each patient's outcome.", scores, 0.36)
    if design.is_timed:
        document.draw("Each patient's follow-up.", timeline_figure(result, study.as_of, ()), 0.55)
    for tab, figures in design.method.figures(design, result.summary).items():
        for name, captioned in figures.items():
            document.draw(f"{': '.join(filter(None, [tab, name]))}. {captioned.caption}", captioned.figure, 0.38)


def _add_changes(document: Document, inputs: ReportInputs, result: Recommendation) -> None:
    study = inputs.study
    past = inputs.past
    document.add(Heading("What has changed"))
    if not past:
        document.say("The trial has not been started in Dosefind, so there is no earlier decision to compare with.")
        return
    last = next((one for one in reversed(past) if one.decision.patients != len(study.patients)), past[-1])
    then = last.study
    known = {patient.id for patient in last.study.patients}
    document.say(
        f"This compares with {last.name} of {last.time[:10]},",
        f"which chose {last.decision.chosen.in_words(then.require_doses())}.",
    )
    new = [patient.id for patient in study.patients if patient.id not in known]
    items = [f"New: {named('patient', new)}." if new else "There is no new patient."]
    if then.doses == study.doses and then.method.title == study.method.title and result.chosen_dose is not None:
        index = result.design.doses.index(result.chosen_dose)
        scale = result.design.scale
        before = last.decision.estimates[index]
        now = result.summary.curve.mean[index]
        if before is not None and not math.isnan(now):
            dose = result.design.doses.label(result.chosen_dose)
            items.append(f"The estimate at {dose} was {scale.show(before)}, and is now {scale.show(now)}.")
    changes = [*design_differences(then, study), *patient_differences(then, study)]
    changes = [one for one in changes if one.what not in {f"Patient {label}" for label in new}]
    document.add(Bullets(items + ["The design and the earlier patients' data are unchanged."] * (not changes)))
    if changes:
        document.tabulate(
            "Amendments, corrections and outcomes that have come in", [["What", "Before", "Now"], *changes]
        )
    if reasons := [entry for entry in inputs.explained if entry.id > last.decision.entry]:
        document.add(
            Bullets([f"{one.local_time[:10]}, {one.user}. {one.deed}. Reason: {one.reason}" for one in reasons])
        )
    document.tabulate("All confirmed decisions", decision_rows(past))


def _add_pathways(document: Document, result: Recommendation, dose: float, checkpoint: Callable[[], None]) -> None:
    is_short = result.design.method.traits.needs_dlts and result.design.conduct.cohort_size <= 4
    found = pathways(result, dose, 2 if is_short else 1, checkpoint)
    document.add(Heading("What could come next"))
    document.say(found.summary())
    for caption, rows in (
        {} if isinstance(result.design.method, Bayesian) else result.design.method.tables(result.design)
    ).items():
        document.tabulate(caption, rows)
    document.tabulate("Dose pathways", found.rows(), " ".join(found.notes))
