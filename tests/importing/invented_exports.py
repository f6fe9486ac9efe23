"""An invented trial, written out as a site might export it, and a user who answers questions about it truthfully."""

import csv
import io
from dataclasses import dataclass, field
from datetime import date, timedelta

from dosefind_gui.importing.cells.sources import Source
from dosefind_gui.importing.imports import import_patients, read_into

DOSES = (10, 20, 30, 40, 50)
WINDOW = 21
CUT_OFF = "2025-12-31"
WORST_GRADES = {"Rash": 3, "Pain": 3}

# For each role, usual headers and then one that Dosefind has never heard of.
HEADERS = {
    "patient": ["patient", "USUBJID", "Subject ID", "Pt", "Teilnehmer"],
    "cohort": ["cohort", "Cohort No", "COHORT", "Staffel"],
    "dose": ["dose", "Dose (mg)", "EXDOSE", "Menge"],
    "start": ["EXSTDTC", "First dose date", "TRTSDT", "Beginn"],
    "dlt": ["dlt", "DLT (Y/N)", "Dose-limiting toxicity", "Endpunkt"],
    "Rash": ["Rash", "Worst rash grade", "RASH", "Haut"],
    "Pain": ["Pain", "Pain grade", "Schmerz"],
    "visit": ["Cycle", "COURSE", "Zyklus"],
    "patients": ["n", "Number of patients", "Anzahl"],
    "term": ["AEDECOD", "Adverse event", "ae_term", "Ereignis"],
    "grade": ["AETOXGR", "ATOXGR", "CTCAE grade", "Stufe"],
    "onset": ["AESTDTC", "ASTDT", "Onset date", "Aufgetreten"],
    "repeating form": ["redcap_repeat_instrument"],
    "ignore": ["STUDYID", "Protocol", "Sponsor"],
}


@dataclass
class Person:
    label: str
    cohort: int
    dose: int
    start: date
    events: list  # (term, grade, days after the first dose)

    def worst(self, term, first_day=0, last_day=WINDOW - 1):
        return max(
            (grade for name, grade, day in self.events if name == term and first_day <= day <= last_day), default=0
        )

    def has_dlt(self, *days):
        return any(self.worst(term, *days) >= 3 for term in WORST_GRADES)

    def outcome(self, is_graded):
        if is_graded:
            return max(self.worst("Rash") - 1, 0), int(self.worst("Pain") == 3)
        return self.has_dlt()


@dataclass
class Written:
    """One table: its shape, each column's role and header, and its rows of text."""

    name: str
    shape: str
    roles: list
    headers: list
    rows: list
    separator: str = ","

    def source(self):
        text = io.StringIO()
        csv.writer(text, delimiter=self.separator).writerows([self.headers, *self.rows])
        return Source(self.name, text.getvalue().encode())


@dataclass
class Export:
    tables: list
    day_first: bool
    last_dose: int
    answers: dict = field(default_factory=dict)

    def read(self, study):
        return read_into(study, import_patients, [table.source() for table in self.tables], self.answers)


def invent_trial(random):
    people = []
    level = 0
    for cohort in range(1, random.randint(3, 6)):
        for place in range(3):
            start = date(2025, 1, 6) + timedelta(35 * cohort + place)
            events = [
                (random.choice(list(WORST_GRADES)), random.choice([1, 2, 2, 3]), random.choice([0, 5, 13, 20, 21, 30]))
                for _ in range(random.choice([0, 1, 1, 2, 3]))
            ]
            people.append(Person(f"S-{len(people) + 1:02}", cohort, DOSES[level], start, events))
        level = max(0, level + random.choice([1, 1, 0, -1]))
    people[0].events.append(("Rash", 1, 2))
    people[1].events.append(("Pain", 2, 3))
    return people


def write_out(people, is_graded, random):
    """The trial in a random shape, order and spelling."""
    shapes = [_per_patient, _per_cycle, _listing_and_dosing, _one_listing, _redcap]
    shape = random.choice(shapes if is_graded else [*shapes, _counts])
    date_form = random.choice(["%Y-%m-%d", "%Y-%m-%dT08:30", "%d/%m/%Y", "%m/%d/%Y", "%d%b%Y", "%d-%b-%Y"])
    spell = _speller(random, date_form)
    tables = []
    for name, row_shape, records in shape(people, is_graded):
        roles = [*dict.fromkeys(role for record in records for role in record), "ignore"]
        random.shuffle(roles)
        if random.random() < 0.7:
            random.shuffle(records)
        headers = [random.choice(HEADERS[role]) for role in roles]
        rows = [[spell(role, record.get(role), row_shape) for role in roles] for record in records]
        tables.append(Written(name, row_shape, roles, headers, rows, random.choice(",;\t")))
    random.shuffle(tables)
    is_listing = any(table.shape == "event" for table in tables)
    return Export(tables, not date_form.startswith("%m"), people[-1].dose, {"cut-off": CUT_OFF} if is_listing else {})


def answer_truthfully(export, study):
    """Read the export, answering until nothing is open. Return every reading."""
    readings = [export.read(study)]
    while readings[-1].dialogue.open:
        assert len(readings) < 20, readings[-1].dialogue.open
        export.answers |= {question.key: _true_answer(question, export) for question in readings[-1].dialogue.open}
        readings.append(export.read(study))
    return readings


def _true_answer(question, export):
    table = next((table for table in export.tables if question.place.startswith(table.name)), export.tables[0])
    detail = question.short_key.partition(":")[2]
    if question.topic == "shape":
        return table.shape
    if question.topic == "column":
        if detail in table.roles:
            return table.headers[table.roles.index(detail)]
        export.answers["shape"] = table.shape  # as on the Columns tab: the table has no such column
        return "none"
    if question.topic == "role":
        role = table.roles[table.headers.index(detail)]
        export.answers[f"role:{detail}"] = role  # as on the Columns tab, which offers every role and shape
        if len(export.tables) == 1:
            export.answers["shape"] = table.shape
        return f"toxicity:{role}" if role in WORST_GRADES else role
    return {
        "window": str(WINDOW),
        "term": "3",
        "no-event": "none",
        "last-cycle": "1",
        "dates": "day-first" if export.day_first else "month-first",
        "order": "cohorts",
        "last-dose": str(export.last_dose),
    }[question.topic]


def _speller(random, date_form):
    no, yes = random.choice([("0", "1"), ("N", "Y"), ("No", "Yes"), ("FALSE", "TRUE"), ("no DLT", "DLT")])
    grade_form = random.choice(["{}", "Grade {}", "G{}", "{}.0", "gr. {}"])
    dose_form = random.choice(["{}", "{} mg", "{}.0", "{}mg"])
    cycle_form = random.choice(["{}", "Cycle {}", "C{}"])
    blank = random.choice(["", "NA", "."])

    def spell(role, value, shape):
        if role == "ignore":
            return "DF-101"
        if value is None:
            return blank
        if isinstance(value, date):
            return value.strftime(date_form)
        if role == "dlt" and shape != "counts":
            return yes if value else no
        forms = {"dose": dose_form, "visit": cycle_form, "grade": grade_form, "Rash": grade_form, "Pain": grade_form}
        return forms.get(role, "{}").format(value)

    return spell


def _who(person):
    return {"patient": person.label, "cohort": person.cohort, "dose": person.dose}


def _outcome(person, is_graded, *days):
    if is_graded:
        return {term: person.worst(term, *days) for term in WORST_GRADES}
    return {"dlt": person.has_dlt(*days)}


def _events(person):
    return [
        {"patient": person.label, "term": term, "grade": grade, "onset": person.start + timedelta(day)}
        for term, grade, day in person.events
    ]


def _per_patient(people, is_graded):
    return [("patients.csv", "patient", [_who(person) | _outcome(person, is_graded) for person in people])]


def _per_cycle(people, is_graded):
    records = [
        _who(person) | {"visit": cycle} | _outcome(person, is_graded, (cycle - 1) * WINDOW, cycle * WINDOW - 1)
        for person in people
        for cycle in (1, 2)
    ]
    return [("cycles.csv", "visit", records)]


def _counts(people, _is_graded):
    cohorts = [people[first : first + 3] for first in range(0, len(people), 3)]
    records = [
        {"cohort": cohort[0].cohort, "dose": cohort[0].dose, "patients": 3, "dlt": sum(p.has_dlt() for p in cohort)}
        for cohort in cohorts
    ]
    return [("counts.csv", "counts", records)]


def _listing_and_dosing(people, _is_graded):
    doses = [_who(person) | {"start": person.start + timedelta(day)} for person in people for day in (0, WINDOW)]
    return [("ae.csv", "event", [event for person in people for event in _events(person)]), ("ex.csv", "dose", doses)]


def _one_listing(people, _is_graded):
    records = [
        _who(person) | {"start": person.start} | event
        for person in people
        for event in _events(person) or [{"term": "None"}]
    ]
    return [("adae.csv", "event", records)]


def _redcap(people, _is_graded):
    base_rows = [_who(person) | {"start": person.start} for person in people]
    events = [event | {"repeating form": "adverse_events"} for person in people for event in _events(person)]
    return [("redcap.csv", "event", base_rows + events)]
