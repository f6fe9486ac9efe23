"""The names that people give to columns."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

# Each column's usual headers, without spaces or signs. Dose levels are left out: they are no amounts.
_SYNONYMS = {
    "patient": "usubjid subjid id patientid patientno patientnumber patid ptid pt ptno subject subjectid subjectno "
    "subjectnumber participant participantid participantno recordid uniquesubjectidentifier",
    "cohort": "cohortno cohortnumber cohortid dosecohort",
    "dose": "exdose dosegiven dosage doseamount assigneddose administereddose doseadministered actualdose likelydose "
    "doseperadministration",
    "dose unit": "exdosu unit units doseunits",
    "dlt": "aedlt doselimitingtoxicity dltyn dltobserved haddlt",
    "response": "measurement",
    "follow_up": "followupdays followuptime daysfollowed days periods",
    "start": "exstdtc started startdate firstdose firstdosedate dateoffirstdose treatmentstart treatmentstartdate "
    "dosedate dosingdate trtsdt rfxstdtc c1d1 startdatetimeoftreatment",
    "dlt_date": "dlton dateofdlt",
    "assessment": "",
    "evaluable": "dltevaluable evaluablefordlt evaluableyn evaluablefortoxicity",
    "recommended": "recommendeddose",
    "reason": "",
    "note": "notes comment comments remark remarks",
    "decision": "answer",
    "term": "aedecod aeterm preferredterm adverseevent adverseeventterm aename ctcaeterm event toxicity ae "
    "dictionaryderivedterm",
    "grade": "aetoxgr aegrade ctcaegrade toxicitygrade adverseeventgrade standardtoxicitygrade",
    "onset": "aestdtc aestdat astdt aeonset aeonsetdate aestart aestartdate aedate onsetdate dateofonset eventdate "
    "startdatetimeofadverseevent",
    "study day": "aestdy astdy onsetday",
    "related": "aerel aerelated aerelationship relationship relatedness causality attribution aeattribution",
    "treatment": "extrt drug",
    "repeating form": "redcaprepeatinstrument repeatinstrument",
    "scenario": "name scenarioname",
    "level": "",
}
PREFERRED = ("usubjid", "aedecod")  # where CDISC has two columns for one thing
_FILLERS = re.compile(r"\b(worst|max|maximum|ctcae|grade|gr|level|toxicity)\b")
_UNIT = re.compile(r"(.+?)\s*(?:[(\[](.+)[)\]]|[ _,](?:in )?([mµμun]c?g\b.*|gy))\s*:?", re.IGNORECASE)

Vocabulary = dict[str, str]  # from a header's key to the column that it means


def vocabulary(columns: Iterable[str], own: dict[str, str] | None = None) -> Vocabulary:
    """`own` has the study's own names, each with the column that it means."""
    known = {word: name for name in columns for word in (key_of(name), *_SYNONYMS.get(name, "").split())}
    return known | {key_of(header): name for header, name in (own or {}).items()}


def meaning(header: str, known: Vocabulary) -> str:
    return next((known[key] for key in _keys(header) if key in known), "") if 0 < len(header) < 200 else ""


def unit_in(header: str) -> str:
    found = _UNIT.fullmatch(header)
    return (found[2] or found[3]) if found else ""


def key_of(header: str) -> str:
    """Letter case, accents, spaces and signs do not count."""
    letters = unicodedata.normalize("NFKD", header.casefold())
    return "".join(filter(str.isalnum, letters)) or header


@lru_cache(maxsize=4096)
def _keys(header: str) -> tuple[str, ...]:
    bare = found[1] if (found := _UNIT.fullmatch(header)) else header
    return key_of(header), key_of(bare), key_of(_FILLERS.sub("", bare.casefold().replace("_", " ")))


EVERY_COLUMN = vocabulary(_SYNONYMS)
