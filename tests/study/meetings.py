"""Invented elicitations, before and after their meeting."""

from functools import cache

import xlsxwriter
from python_calamine import CalamineWorkbook

from dosefind_gui.elicitation.answers import CohortAnswer
from dosefind_gui.study.ctcae import add_from_catalogue, common_terms
from dosefind_gui.study.dose_edits import set_doses
from dosefind_gui.study.elicitation_edits import add_physician, add_starter_set, set_answer, set_own_dose
from dosefind_gui.study.physicians import set_own_weights
from dosefind_gui.study.study import Study

PHYSICIANS = ("A", "B", "C")
NAMES = ("Mucositis oral", "Dysphagia", "Diarrhea", "Neutrophil count decreased", "Creatinine increased")
LONG_NAMES = (
    "Electrocardiogram QT corrected interval prolonged",
    "Alanine aminotransferase increased",
    "Aspartate aminotransferase increased",
    "Peripheral sensory neuropathy",
    "Left ventricular systolic dysfunction",
    "Neutrophil count decreased",
    "Reversible posterior leukoencephalopathy syndrome",
    "Activated partial thromboplastin time prolonged",
)
DOSES = (10, 20, 30, 40, 50, 60)


def blank_study(names=NAMES):
    study = set_doses(Study.blank("An invented study"), DOSES, "mg").study
    for name in names:
        study = add_from_catalogue(study, common_terms("5.0"), name, ["Grade 3", "Grade 4"]).study
    for name in PHYSICIANS:
        study = add_physician(study, name)
    return study


@cache
def answered(names=NAMES):
    """Three physicians with weights on scales of their own, who agree on each cohort."""
    study = add_starter_set(blank_study(names)).study
    for physician, scale in enumerate((1, 10, 0.5)):
        weights = {
            (j, level): scale * (2 + 0.3 * ((j + physician) % 3)) * level**1.5
            for j in range(len(names))
            for level in (1, 2)
        }
        study = set_own_weights(study, physician, weights)
    burdens = [cohort.mean_burden(study.elicitation.complete_weights) for cohort in study.elicitation.cohorts]
    for index, burden in enumerate(burdens):
        share = sorted(burdens).index(burden) / len(burdens)
        answer = CohortAnswer.ESCALATE if share < 0.4 else CohortAnswer.REPEAT
        for physician in range(len(PHYSICIANS)):
            study = set_answer(study, index, physician, answer if share < 0.6 else CohortAnswer.DE_ESCALATE)
            study = set_own_dose(study, index, physician, DOSES[int(share * len(DOSES))])
    return study


def fill_in(path, cells):
    """Type into a workbook. `cells` has the values by sheet and address."""
    old = CalamineWorkbook.from_path(path)
    sheets = {name: old.get_sheet_by_name(name).to_python() for name in old.sheet_names}
    old.close()
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            for address, value in cells.get(name, {}).items():
                sheet.write(address, value)
