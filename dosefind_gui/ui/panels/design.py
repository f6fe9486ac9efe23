"""The Design panel: what the trial uses, and the rules that it follows."""

from typing import Any

from msgspec.structs import replace

from dosefind_gui.design.rules import SafetyStop
from dosefind_gui.study.adoption import adopted, is_adopted
from dosefind_gui.study.elicitation_edits import all_levels
from dosefind_gui.study.study import Study
from dosefind_gui.ui.panels.page import OutOfDateNotice, Page
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.widgets.fields import Choice, Field
from dosefind_gui.ui.widgets.layout import button, column, form, holder, side_by_side
from dosefind_gui.ui.widgets.sheet import Grid
from dosefind_gui.ui.widgets.sheet_model import Column
from dosefind_gui.ui.widgets.text import Banner, heading, hint
from dosefind_gui.wording import parse_number, plain

_ESCALATION = {
    "At most one above the highest dose tried": "one-above-highest",
    "At most one above the last cohort's dose": "one-above-last",
    "Any dose: doses may be skipped": "unrestricted",
}
_COHERENCE = {
    "The model decides": None,
    "No escalation if the last cohort reached the target": "last-cohort",
    "No escalation if the current dose is above target": "current-dose",
}
_FINAL = {"No higher than the highest dose tried": "tried", "Any dose, tried or not": "any"}
_WEIGHTS = [Column("Toxicity"), Column("Level", stretch=True), Column("Weight", numeric=True)]
_PRIOR = [Column("Toxicity", stretch=True), Column("Intercept (sd)", numeric=True), Column("Slope (sd)", numeric=True)]


class DesignPanel(Page):
    manual_page = "trial.md"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._elicit = button("Go to Elicitation", lambda: session.wants_page.emit("Prior"))
        self.banner, self.notice = Banner(self._elicit), OutOfDateNotice(session)
        self.escalation = self._rule("Escalation rule", "escalation", _ESCALATION)
        self.coherence = self._rule("Coherence rule", "coherence", _COHERENCE)
        self.final = self._rule("Rule for the MTD", "final", _FINAL)
        self.safety = Choice(
            session,
            "Safety stop",
            lambda _: {"Stop if the lowest dose is too toxic": True, "Never stop for toxicity": False},
            lambda study: study.conduct.stop_if_lowest_too_toxic is not None,
            lambda study, on: study.with_conduct(stop_if_lowest_too_toxic=SafetyStop(0.9) if on else None),
        )
        self.limit = self._safety_field("Safety limit", "limit", "the target")
        self.probability = self._safety_field("Safety probability", "probability", "")
        self._safety_fields = holder(form({"Burden above": self.limit, "With probability over": self.probability}))
        self._safety_sentence = hint()
        self.weights, self.prior = Grid("Adopted weights"), Grid("Adopted prior")
        rules = column(
            heading("Rules"),
            form({"Next dose": self.escalation, "After toxicity": self.coherence, "MTD": self.final}),
            hint("Rules can only lower the model's dose. There is never escalation past a pending patient's dose."),
            heading("Safety stop"),
            self.safety,
            self._safety_fields,
            self._safety_sentence,
            None,
            spacing=10,
        )
        self._adopted = holder(column(heading("Adopted weights"), self.weights, heading("Adopted prior"), self.prior))
        self.set_content(column(self.banner, self.notice, side_by_side(rules, column(self._adopted), 0.5), spacing=10))

    def refresh(self, study: Study) -> None:
        method, stop, ready = adopted(study), study.conduct.stop_if_lowest_too_toxic, is_adopted(study)
        self.notice.refresh(study)
        self._elicit.setVisible(not ready)
        self._adopted.setVisible(ready)
        self._safety_fields.setVisible(stop is not None)
        self._safety_sentence.setText(_describe_stop(study))
        if not ready or method.prior is None:
            self.banner.say(
                "The design is not complete.", "Elicit the weights, target and prior, then adopt them.", "muted"
            )
            return
        self.banner.say(
            f"{method.title}, with a target of {plain(method.target_score)}.",
            "Each cohort gets the dose whose expected burden is nearest the target, within the rules below.",
        )
        toxicities, weights = study.outcome.toxicities, study.outcome.weights()
        rows = [[toxicities[j].name, toxicities[j].label(k), plain(weights[j][k - 1])] for j, k in all_levels(study)]
        self.weights.load(_WEIGHTS, rows)
        lines = zip(toxicities, *method.prior.rows, strict=True)
        self.prior.load(_PRIOR, [[t.name, f"{a:g} ({b:g})", f"{c:g} ({d:g})"] for t, a, b, c, d in lines])

    def _rule(self, name: str, key: str, options: dict[str, Any]) -> Choice[Any]:
        return Choice(
            self.session,
            name,
            lambda _: options,
            lambda study: getattr(study.conduct, key),
            lambda study, value: study.with_conduct(**{key: value}),
        )

    def _safety_field(self, name: str, key: str, when_blank: str) -> Field:
        def read(study: Study) -> str:
            value = getattr(study.conduct.stop_if_lowest_too_toxic, key, None)
            return "" if value is None else plain(value)

        def write(study: Study, text: str) -> Study:
            rule = study.conduct.stop_if_lowest_too_toxic or SafetyStop(0.9)
            value = None if when_blank and not text else parse_number(text)
            return study.with_conduct(stop_if_lowest_too_toxic=replace(rule, **{key: value}))

        return Field(self.session, name, read, write, when_blank)


def _describe_stop(study: Study) -> str:
    stop, doses = study.conduct.stop_if_lowest_too_toxic, study.require_doses()
    if stop is None:
        return "The trial goes on at the lowest dose, however toxic that proves. The 2004 paper had no safety stop."
    limit = "the target" if stop.limit is None else plain(stop.limit)
    return (
        f"The trial stops with no MTD once it is more than {plain(100 * stop.probability)}% likely that the "
        f"expected burden at {doses.label(doses.values[0])} is above {limit}."
    )
