"""`dosefind next`."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from dosefind_gui.cli.output import Output, aligned, amount
from dosefind_gui.cli.tables import read_tables
from dosefind_gui.conduct.dose_table import dose_table
from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.conduct.sentences import NOT_CONVERGED, explanation, headline
from dosefind_gui.importing.imports import import_patients
from dosefind_gui.numerics.arrays import Floats
from dosefind_gui.storage.design_file import read_design
from dosefind_gui.study.account_tables import UNCOUNTED_CAPTION
from dosefind_gui.study.study import Study
from dosefind_gui.support.errors import DosefindError, located
from dosefind_gui.support.wording import join_words


def next_dose(design_path: Path, table_path: Path, dosing: Path | None, answers: list[str]) -> Output:
    design = read_design(design_path)
    with located(str(design_path)):
        design.method.check_ready(design.outcome)
    paths = [table_path, *filter(None, [dosing])]
    change, notes = read_tables(Study.from_design(design), partial(import_patients, dated=False), paths, answers)
    if change.study.import_account and (uncounted := change.study.import_account.uncounted):
        events = (f"{event.event} of patient {event.patient} ({event.why})" for event in uncounted)
        notes.append(f"{UNCOUNTED_CAPTION}: {join_words(events, most=20)}.")
    result = recommend(design, change.study.patients)
    if not result.converged:
        raise DosefindError(NOT_CONVERGED)
    if result.is_held:
        raise DosefindError(" ".join([headline(result), *explanation(result)]))
    sampling, cautions = result.summary.sampling, [*design.method.cautions(design), *notes]
    data = {
        "next_dose": amount(result.next_dose),
        "best_dose": amount(result.best_dose),
        "model_dose": amount(result.model_dose),
        "stop": next(iter(result.stop.codes), None),
        "reasons": explanation(result),
        "reason_codes": result.reasons.codes,
        "left_out": [patient.id for patient in result.left_out],
        "doses": [amount(dose) for dose in design.doses.values],
        "estimates": _listed(result.summary.reported),
        "monte_carlo_error": [dose.error for dose in sampling.estimates] if sampling else None,
        "overdose": _listed(result.overdose),
        "lower": _listed(result.summary.curve.lower),
        "upper": _listed(result.summary.curve.upper),
        "mtd_probability": _listed(result.summary.mtd_probability),
        "mtd_x": result.summary.mtd_x,
        "warnings": cautions,
    }
    return Output(data, [headline(result), *explanation(result), *cautions, "", *aligned(dose_table(result))])


def _listed(values: Floats) -> list[Any]:
    """JSON has no NaN."""
    return list(np.where(np.isnan(values), None, values).tolist())  # type: ignore[call-overload]
