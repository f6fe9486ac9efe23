"""What has been seen at each dose, as counts."""

from collections import Counter

from dosefind_gui.conduct.recommendation import Recommendation
from dosefind_gui.trial.patients import Patient, Status


def toxicity_table(result: Recommendation) -> list[list[str]]:
    """Return the patients at each tried dose by their worst level of each toxicity, header first."""
    design = result.design
    patients = [patient for patient in result.patients if patient.status is not Status.NOT_EVALUABLE]
    doses = sorted({patient.dose for patient in patients})

    def row(title: str, members: list[Patient]) -> list[str]:
        counts = Counter(patient.dose for patient in members)
        return [title, *(str(counts[dose] or "–") for dose in doses)]

    rows = [["Dose", *map(design.doses.label, doses)], row("Patients", patients)]
    groups = {
        "Of those, pending": [patient for patient in patients if patient.status is Status.PENDING],
        "Of those, backfill": [patient for patient in patients if patient.backfill],
    }
    rows += [row(title, members) for title, members in groups.items() if members]
    for index, toxicity in enumerate(design.outcome.graded_toxicities):
        for level in range(1, len(toxicity.levels) + 1):
            rows.append(
                row(toxicity.describe(level), [patient for patient in patients if patient.levels[index] == level])
            )
    if design.outcome.has_dlts:
        rows.append(row("With a DLT", [patient for patient in patients if patient.had_dlt(design.outcome)]))
    if design.efficacy:
        rows.append(row(f"With {design.efficacy.name}", [patient for patient in patients if patient.efficacy]))
    return rows
