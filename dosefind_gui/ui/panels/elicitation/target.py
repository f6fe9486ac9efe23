"""Step 3: the target, and the answers that are out of order."""

from dosefind_gui.charts.elicitation import ordering_figure
from dosefind_gui.elicitation.answers import CohortAnswer
from dosefind_gui.elicitation.repair import Repair
from dosefind_gui.elicitation.target import NO_REPEAT, Ordering, order_cohorts
from dosefind_gui.study.adoption import proposed_target
from dosefind_gui.study.elicitation_edits import all_levels
from dosefind_gui.study.study import Study
from dosefind_gui.support.wording import fixed, format_number, join_words, named, parse_number, pluralize
from dosefind_gui.ui import tasks
from dosefind_gui.ui.dialogs import attempt
from dosefind_gui.ui.jobs import Job
from dosefind_gui.ui.panels.page import Obstacle, Page, needs_weights
from dosefind_gui.ui.plots.view import Plot
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.widgets.fields import Field
from dosefind_gui.ui.widgets.layout import Folded, button, column, form, side_by_side
from dosefind_gui.ui.widgets.text import Banner
from dosefind_gui.ui.widgets.weight_scale import WeightScale

_CONFLICTS_NAMED = 3


class TargetPage(Page):
    """The weights to drag, beside the target that follows them."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.banner = Banner()
        self.plot = Plot("Cohorts in order of burden")
        self.scale = WeightScale(session, compact=True)
        self.apply_button = button("Use these weights", lambda: attempt(self, self._apply))
        self.conflicts = Banner(size=1)
        self.remedy = Banner(self.apply_button, size=1)
        self.typed_target = Field(
            session,
            "Target",
            lambda study: format_number(typed) if (typed := study.elicitation.typed_target) else "",
            lambda study, text: study.with_elicitation(typed_target=parse_number(text) if text else None),
            "from the cohorts",
        )
        self._more = Folded("Type a target instead", form({"Target": self.typed_target}))
        self.repair = Job(self, tasks.repair)
        self.repair.changed.connect(self.redraw)
        # The banner stands on the right: as its text changes, it must not move the scale under the mouse.
        results = column(self.banner, self.remedy, self.plot, self.conflicts)
        self.set_content(column(side_by_side(column(self.scale, self._more), results, 0.4)))

    def obstacle(self, study: Study) -> Obstacle | None:
        return needs_weights(study)

    def take_focus(self) -> None:
        self.scale.setFocus()

    def refresh(self, study: Study) -> None:
        cohorts = study.elicitation.cohorts
        weights = study.elicitation.complete_weights
        assert weights is not None
        ordering = order_cohorts(cohorts, weights)
        target = proposed_target(study)
        if study.elicitation.typed_target:
            self._more.unfold()
        self.banner.say(*_verdict(study, ordering, target))
        self.plot.draw(ordering_figure(ordering, target))
        sentences = [conflict.sentence(ordering.scale) for conflict in ordering.conflicts[:_CONFLICTS_NAMED]]
        if others := ordering.conflicts[_CONFLICTS_NAMED:]:
            pairs = (f"{conflict.milder.label} with {conflict.harsher.label}" for conflict in others)
            sentences.append(f"Also in conflict: {join_words(pairs)}.")
        self.conflicts.say("\n".join(sentences), tone="warning")
        if ordering.conflicts:
            self.repair.request(cohorts, weights)
        else:
            self.repair.cancel()
        found = self.repair.result
        waiting = "Looking for weights that resolve this…" if self.repair.running else self.repair.error
        self.remedy.say(_describe(study, found) if found else waiting)
        self.apply_button.setVisible(bool(found and found.weights))

    def _apply(self) -> None:
        if self.repair.result and self.repair.result.weights:
            result = self.session.study.with_elicitation(weights=self.repair.result.weights)
            self.session.commit("Change the weights to resolve the conflicts", result)


def _verdict(study: Study, ordering: Ordering, target: float | None) -> tuple[str, str, str]:
    if target is None:
        return "No target yet.", NO_REPEAT if ordering.cohorts else "Enter hypothetical cohorts in step 2.", "warning"
    if study.elicitation.typed_target:
        elicited = f" The cohorts give {fixed(ordering.target, target)}." if ordering.target else ""
        source = f"It was typed.{elicited}"
    elif ordering.cohorts:
        repeats = (cohort.label for cohort in ordering.cohorts if cohort.decision is CohortAnswer.REPEAT)
        source = f"It is the mean of {named('cohort', repeats)}, where the dose would be repeated."
    else:
        source = "It comes from the design. No cohort has been answered here."
    order = " All answers are in order." if ordering.cohorts else ""
    if ordering.conflicts:
        order = f" But {pluralize(len(ordering.conflicts), 'pair of answers conflicts', 'pairs of answers conflict')}."
    tone = "warning" if ordering.conflicts else "accent"
    return (
        f"The target burden is {format_number(target) if study.elicitation.typed_target else fixed(target, target)}.",
        source + order,
        tone,
    )


def _describe(study: Study, repair: Repair) -> str:
    if repair.weights is None:
        blame = "; and ".join(f"one of {named('cohort', group)}" for group in repair.irreconcilable)
        return f"No weights can put these answers in order. Ask again: the answer has to change for {blame}."
    moves = [
        f"{study.graded.toxicities[j].describe(level)} from {format_number(old or 0)} to {format_number(new)}"
        for j, level in all_levels(study)
        if (new := repair.weights[j][level - 1]) != (old := study.elicitation.weights[j][level - 1])
    ]
    return f"The smallest change that resolves the conflicts moves {join_words(moves, most=len(moves))}."
