"""The tabs of the trial's results."""

from collections.abc import Collection

from PySide6.QtWidgets import QWidget

from dosefind_gui.conduct.dose_table import dose_table
from dosefind_gui.design.fit import Monitored, Portrait, Sampling
from dosefind_gui.design.patients import Patient
from dosefind_gui.numerics.convergence import LARGEST_R_HAT, SMALLEST_EFFECTIVE_SIZE
from dosefind_gui.ui.plots.posterior_figures import levels_figure, shares_figure, trace_figure
from dosefind_gui.ui.plots.trial_figures import course_figures, dose_response_figure
from dosefind_gui.ui.plots.view import Plot
from dosefind_gui.ui.tasks import Advice
from dosefind_gui.ui.widgets.fields import ComboBox
from dosefind_gui.ui.widgets.layout import column, row
from dosefind_gui.ui.widgets.sheet import Grid
from dosefind_gui.ui.widgets.sheet_model import Cell, Column
from dosefind_gui.ui.widgets.text import Text, hint
from dosefind_gui.wording import listed, quoted

_DIAGNOSTICS = [
    Column("Quantity", stretch=True),
    *(Column(t, numeric=True) for t in ("Mean", "MC error", "R-hat", "ESS")),
]


class View(QWidget):
    def show_advice(self, advice: Advice, imagined: Collection[Patient]) -> None:
        raise NotImplementedError


class DoseResponse(View):
    def __init__(self) -> None:
        super().__init__()
        self.plot = Plot("Toxicity against dose")
        self.setLayout(column(self.plot))

    def show_advice(self, advice: Advice, imagined: Collection[Patient]) -> None:
        self.plot.draw(dose_response_figure(advice.recommendation, advice.prior, imagined))


class Shares(View):
    def __init__(self) -> None:
        super().__init__()
        self.plot = Plot("Burden by toxicity")
        self.setLayout(column(self.plot))

    def show_advice(self, advice: Advice, imagined: Collection[Patient]) -> None:
        self.plot.draw(shares_figure(advice.recommendation.design, advice.recommendation.portrait))


class LevelCurves(View):
    def __init__(self) -> None:
        super().__init__()
        self.toxicity, self.plot, self.caveat = ComboBox("Toxicity"), Plot("Probability of each level"), hint()
        self.toxicity.setMinimumContentsLength(24)
        self._advice: Advice | None = None
        self.setLayout(column(row(self.toxicity, None), self.plot, self.caveat))
        self.toxicity.activated.connect(self._draw)

    def show_advice(self, advice: Advice, imagined: Collection[Patient]) -> None:
        self._advice = advice
        self.toxicity.offer(list(advice.recommendation.portrait.level_curves))
        self._draw()

    def _draw(self) -> None:
        if self._advice:
            result = self._advice.recommendation
            curves = result.portrait.level_curves[self.toxicity.currentText()]
            self.plot.draw(levels_figure(result.design.doses, curves))
            unseen = [curve for curve in curves if curve.caveat]
            names = listed(quoted(curve.name) for curve in unseen)
            self.caveat.say(f"{names} (dotted): {unseen[0].caveat}" if unseen else "")


class Course(View):
    def __init__(self) -> None:
        super().__init__()
        self.doses, self.scores = Plot("Dose by patient"), Plot("Outcome by patient")
        self.setLayout(column(self.doses, self.scores, spacing=4))

    def show_advice(self, advice: Advice, imagined: Collection[Patient]) -> None:
        for plot, figure in zip(
            (self.doses, self.scores), course_figures(advice.recommendation, imagined), strict=True
        ):
            plot.draw(figure)


class DoseTable(View):
    def __init__(self) -> None:
        super().__init__()
        self.grid = Grid("Estimates per dose")
        note = hint(
            "P(MTD) is the probability that a dose is truly the one nearest the target. ▶ marks the dose chosen."
        )
        self.setLayout(column(self.grid, note))

    def show_advice(self, advice: Advice, imagined: Collection[Patient]) -> None:
        result = advice.recommendation
        header, *rows = dose_table(result)
        chosen = result.best_dose if result.next_dose is None else result.next_dose
        tone = "what-if" if imagined else ""
        cells = [
            [
                Cell("▶ " * (dose == chosen and not n) + text, tone, typed=text, bold=dose == chosen)
                for n, text in enumerate(line)
            ]
            for dose, line in zip(result.design.doses.values, rows, strict=True)
        ]
        self.grid.load([Column(title, numeric=True) for title in header], cells)


class Sampler(View):
    def __init__(self) -> None:
        super().__init__()
        self.summary, self.grid, self.plot = Text(), Grid("Sampler diagnostics"), Plot("Trace")
        self._sampling: Sampling | None = None
        self.setLayout(column(self.summary, self.grid, self.plot, spacing=6))
        self.grid.selectionModel().currentChanged.connect(self._draw_trace)

    def show_advice(self, advice: Advice, imagined: Collection[Patient]) -> None:
        result = advice.recommendation
        self._sampling = sampling = result.portrait.sampling
        if sampling is None:
            return
        self.summary.say(
            _summary(result.portrait, advice), "error" if advice.final and not result.converged else "text"
        )
        self.grid.load(_DIAGNOSTICS, [_diagnostics(one) for one in (*sampling.estimates, *sampling.parameters)])
        if not self.grid.currentIndex().isValid():
            self.grid.selectRow(result.design.doses.index(result.model_dose))
        self._draw_trace()

    def _draw_trace(self) -> None:
        if sampling := self._sampling:
            monitored = (*sampling.estimates, *sampling.parameters)
            index = min(max(self.grid.currentIndex().row(), 0), len(monitored) - 1)
            self.plot.draw(trace_figure(monitored[index], sampling.sweeps))


def _summary(portrait: Portrait, advice: Advice) -> str:
    assert portrait.sampling is not None
    estimates = portrait.sampling.estimates
    verdict = (
        "Still sampling" if not advice.final else "Converged" if advice.recommendation.converged else "Not converged"
    )
    return (
        f"{verdict} after {portrait.sampling.sweeps:,} sweeps. Over all doses, the Monte Carlo error is at most "
        f"{max(one.error for one in estimates):.2g}, R-hat at most {max(one.r_hat for one in estimates):.3f}, and the "
        f"effective sample size (ESS) at least {min(one.effective_size for one in estimates):,.0f}."
    )


def _diagnostics(one: Monitored) -> list[Cell]:
    return [
        Cell(one.name),
        Cell(f"{one.mean:.3f}"),
        Cell(f"{one.error:.4f}"),
        Cell(f"{one.r_hat:.3f}", "warning" * (one.r_hat > LARGEST_R_HAT), bold=one.r_hat > LARGEST_R_HAT),
        Cell(f"{one.effective_size:,.0f}", "warning" * (few := one.effective_size < SMALLEST_EFFECTIVE_SIZE), bold=few),
    ]
