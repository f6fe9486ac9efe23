"""The example studies that come with Dosefind."""

from dataclasses import dataclass
from functools import cache

from msgspec.structs import replace

from dosefind_gui.bundled import RESOURCES
from dosefind_gui.storage.cohort_table import read_cohorts
from dosefind_gui.storage.design_file import read_design
from dosefind_gui.storage.patient_table import read_patients
from dosefind_gui.storage.table import Table, parse_table
from dosefind_gui.storage.text_files import read_text
from dosefind_gui.study.adoption import adopt, adopted
from dosefind_gui.study.elicitation_edits import replace_cohorts
from dosefind_gui.study.study import Study

FOLDER = RESOURCES / "examples"


@dataclass(frozen=True)
class Example:
    name: str
    description: str
    stem: str
    patients: int

    @cache  # noqa: B019 (the examples live as long as the process)
    def load(self) -> Study:
        design = read_design(FOLDER / f"{self.stem}.toml")
        cohorts, physicians = read_cohorts(self._table("cohorts"), design.doses, design.outcome)
        patients = read_patients(self._table("patients"), design.doses, design.outcome)
        study = replace_cohorts(Study.from_design(design), cohorts, physicians)
        if prior := adopted(study).prior:  # the file's prior was derived from these cohorts
            study = adopt(study, prior)
        return replace(study, patients=patients[: self.patients])

    def _table(self, kind: str) -> Table:
        return parse_table(read_text(FOLDER / f"{self.stem}-{kind}.csv"))


EXAMPLES = (
    Example(
        "Sarcoma trial, first cohort",
        "Bekele and Thall (2004): the elicitation done and four patients treated. Log the next cohort yourself.",
        "sarcoma",
        patients=4,
    ),
    Example(
        "Sarcoma trial, complete",
        "The same trial with all 36 patients. The first 11 were real; the paper's authors invented the rest.",
        "sarcoma",
        patients=36,
    ),
)
