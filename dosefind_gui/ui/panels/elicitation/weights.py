"""Step 1: a weight for every level."""

from dosefind_gui.study.elicitation_edits import all_levels, equal_weights, set_weights
from dosefind_gui.study.study import Change, Study
from dosefind_gui.study.toxicity_edits import merge_levels, remove_level
from dosefind_gui.support.errors import located
from dosefind_gui.support.wording import format_number, parse_number, pluralize
from dosefind_gui.ui.panels.page import Page
from dosefind_gui.ui.session import Session
from dosefind_gui.ui.widgets.fields import Field
from dosefind_gui.ui.widgets.layout import Folded, button, column, form, side_by_side
from dosefind_gui.ui.widgets.sheet import Sheet
from dosefind_gui.ui.widgets.sheet_model import Cell, Column, Edits
from dosefind_gui.ui.widgets.text import Banner, Text, hint
from dosefind_gui.ui.widgets.weight_scale import WeightScale

_COLUMNS = [Column("Toxicity"), Column("Level", stretch=True), Column("Weight", editable=True, numeric=True)]


class WeightsPage(Page):
    """The weights as a table, beside the same as a scale."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.sheet = Sheet(session, "Weights", _write)
        self.scale = WeightScale(session)
        self.merge_button = button("Merge them…", self._merge)
        self.offer = Banner(self.merge_button, size=1)
        self._progress = hint()
        self.scale_top = Field(
            session,
            "Top of the scale",
            lambda study: format_number(study.elicitation.scale_top),
            lambda study, text: study.with_elicitation(scale_top=parse_number(text)),
        )
        question = Text("How bad is each level for a patient, if no toxicity is 0? Drag or type.", size=1.1, bold=True)
        more = Folded("Another range than 0 to 10", form({"Top of the scale": self.scale_top}))
        inputs = column(self.sheet, self.offer, self._progress, more)
        self.set_content(column(question, side_by_side(inputs, self.scale, 0.42)))

    def take_focus(self) -> None:
        grid = self.sheet.grid
        grid.setFocus()
        grid.setCurrentIndex(grid.cells.index(max(grid.currentIndex().row(), 0), len(_COLUMNS) - 1))

    def refresh(self, study: Study) -> None:
        toxicities = study.graded.toxicities
        rows = []
        missing = 0
        for j, level in all_levels(study):
            weight = study.elicitation.weights[j][level - 1]
            missing += weight is None
            name = Cell(toxicities[j].name, "" if level == 1 else "muted")
            rows.append([name, Cell(toxicities[j].label(level)), Cell("" if weight is None else format_number(weight))])
        self.sheet.grid.load(_COLUMNS, rows)
        self._progress.setText(
            f"{pluralize(missing, 'level')} still without a weight."
            if missing
            else "A patient's burden is the sum of the weights of what they had."
        )
        self.offer.say(_describe_tie(study), tone="warning")

    def _merge(self) -> None:
        study = self.session.study
        j, level = next(equal_weights(study))
        self.sheet.make(lambda: merge_levels(study, j, level - 1) if level > 1 else remove_level(study, j, 1, 0))


def _describe_tie(study: Study) -> str:
    for j, level in equal_weights(study):
        toxicity = study.graded.toxicities[j]
        below = toxicity.label(level - 1) if level > 1 else "no toxicity"
        return f"{toxicity.describe(level)} weighs the same as {below}. Merge them, or move one."
    return ""


def _write(study: Study, typed: Edits) -> Change:
    weights = {}
    action = ""
    for (index, _), text in typed.items():
        j, level = all_levels(study)[index]
        name = study.graded.toxicities[j].describe(level)
        with located(name):
            weights[j, level] = parse_number(text) if text else None
        action = f"Weigh {name} at {text}" if text else f"Clear the weight of {name}"
    return Change(action if len(typed) == 1 else f"Change {len(typed)} weights", set_weights(study, weights))
