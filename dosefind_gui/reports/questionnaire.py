"""The questionnaire that a physician fills in on paper."""

from dosefind_gui.reports.document import Document, Heading, Signatures
from dosefind_gui.reports.inputs import ReportInputs
from dosefind_gui.storage.answer_workbook import COHORT_QUESTION, WEIGHT_QUESTION, patients_in_words
from dosefind_gui.study.elicitation_edits import all_levels

_TO_FILL = "\u00a0" * 8 + "…………"


def questionnaire(inputs: ReportInputs) -> Document:
    """Return the questionnaire. It shows no weight or answer of anyone else."""
    study = inputs.study
    doses = study.require_doses()
    elicitation = study.elicitation
    toxicities = study.graded.toxicities
    document = inputs.start("Questionnaire for the physicians", None)
    grading = f"Grades are those of CTCAE {elicitation.ctcae_version}." if elicitation.ctcae_version else ""
    document.say("Please answer alone. The answers are compared and discussed at the meeting.", grading)

    document.add(Heading("Weights"))
    document.say(WEIGHT_QUESTION)
    rows = [["Level", "What it means", "Your weight"]]
    rows += [[toxicities[j].describe(k), elicitation.wording(j, k), _TO_FILL] for j, k in all_levels(study)]
    document.tabulate("The levels", rows if elicitation.wordings else [row[::2] for row in rows])

    if elicitation.cohorts:
        document.add(Heading("Cohorts"))
        document.say(COHORT_QUESTION, f"The doses are {', '.join(map(doses.label, doses.values))}.")
        choices = "○ Escalate\n○ Repeat\n○ De-escalate"
        rows = [[cohort.label, patients_in_words(study, cohort), choices, _TO_FILL] for cohort in elicitation.cohorts]
        document.tabulate("Invented cohorts", [["Cohort", "Patients", "Your decision", "Likely dose"], *rows])
    document.add(Signatures(["Your name"]))
    return document
