"""The workbook that a physician fills in alone."""

import io
from pathlib import Path
from typing import Any

from dosefind_gui.elicitation.answers import CohortAnswer, HypotheticalCohort
from dosefind_gui.storage.text_files import write_bytes
from dosefind_gui.study.elicitation_edits import all_levels
from dosefind_gui.study.study import Study
from dosefind_gui.support.wording import format_number

_MAX_LIST = 255  # characters in a cell's list of choices, in Excel
ABOUT = "Start here"
WEIGHTS = "Weights"
COHORTS = "Cohorts"
STUDY = "Study"
DOSES = "Doses"
NAME = "Your name"
WEIGHT_HEADER = ("Toxicity", "Level", "Your weight", "What the level means")
COHORT_HEADER = ("Cohort", "Its patients, who are invented", "Your decision", "Likely dose")
WEIGHT_QUESTION = (
    "How bad is each level for a patient, if no toxicity is 0? Use any scale: only the ratios matter. "
    "A level with twice the weight of another is as bad as two patients with that other."
)
COHORT_QUESTION = (
    "Were this the trial's first cohort, would you escalate, repeat or de-escalate? "
    "And which dose would most likely give such outcomes?"
)


def patients_in_words(study: Study, cohort: HypotheticalCohort) -> str:
    """Return a line for each patient."""
    return "\n".join(
        f"{number}. {study.graded.describe(levels)}" for number, levels in enumerate(cohort.patients, start=1)
    )


def doses_in_words(study: Study) -> str:
    """Return the study's doses as a list."""
    doses = study.require_doses()
    return ", ".join(map(doses.label, doses.values))


def write_answer_workbook(path: Path, study: Study) -> None:
    """Save a blank workbook, of which each physician fills in a copy. It shows no weight or answer of anyone else."""
    import xlsxwriter

    doses = study.require_doses()
    elicitation = study.elicitation
    toxicities = study.graded.toxicities
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        about = [
            (STUDY, study.title),
            (NAME, None),
            (DOSES, doses_in_words(study)),
            (f"Sheet {WEIGHTS}", WEIGHT_QUESTION),
            (f"Sheet {COHORTS}", COHORT_QUESTION),
        ]
        sheet = _add_sheet(book, ABOUT, [("Please fill in the shaded cells alone", ""), *about], (36, 90))
        sheet.data_validation(2, 1, 2, 1, {"validate": "any", "input_message": ", ".join(elicitation.physicians)[:250]})
        levels = [
            (toxicities[j].name, toxicities[j].label(k), None, elicitation.wording(j, k)) for j, k in all_levels(study)
        ]
        _add_sheet(book, WEIGHTS, [WEIGHT_HEADER, *levels], (36, 24, 14, 90))
        cohorts = [(cohort.label, patients_in_words(study, cohort), None, None) for cohort in elicitation.cohorts]
        sheet = _add_sheet(book, COHORTS, [COHORT_HEADER, *cohorts], (9, 100, 16, 14))
        for column, options in ((2, list(map(str, CohortAnswer))), (3, list(map(format_number, doses.values)))):
            if len(",".join(options)) <= _MAX_LIST:
                sheet.data_validation(1, column, max(len(cohorts), 1), column, {"validate": "list", "source": options})
    write_bytes(path, output.getvalue())


def _add_sheet(book: Any, name: str, rows: list[tuple[str | None, ...]], widths: tuple[int, ...]) -> Any:
    """A cell that is None is to be filled in."""
    sheet = book.add_worksheet(name)
    plain = book.add_format({"text_wrap": True, "valign": "top", "bottom": 4})
    bold = book.add_format({"bold": True, "bottom": 1})
    to_fill = book.add_format({"bg_color": "#FFF4CC", "border": 1, "valign": "top"})
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    for row, cells in enumerate(rows):
        lines = 1
        for column, cell in enumerate(cells):
            if cell is None:
                sheet.write_blank(row, column, None, to_fill)
                continue
            sheet.write_string(row, column, cell, plain if row else bold)
            lines = max(lines, sum(len(line) // widths[column] + 1 for line in cell.splitlines()))
        sheet.set_row(row, 15 * lines + 3)
    sheet.freeze_panes(1, 0)
    return sheet
