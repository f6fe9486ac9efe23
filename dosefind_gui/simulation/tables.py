"""Results as tables: one to read and paste into a protocol, and two to analyse."""

from collections.abc import Iterator

from dosefind_gui.conduct.reasons import Reason
from dosefind_gui.simulation.chunk import SimulatedChunk
from dosefind_gui.simulation.measures import OVERALL, PER_DOSE, Measure, measure
from dosefind_gui.simulation.results import Characteristics, Estimate, Results, ScenarioResults
from dosefind_gui.simulation.weight_sensitivity import WEIGHTS
from dosefind_gui.support.wording import fixed, format_number, pluralize

Table = list[list[str]]


def show(estimate: Estimate, kind: Measure, difference: bool = False) -> str:
    """The mean, and its Monte Carlo error in brackets. A true minus sign is no formula to a spreadsheet."""
    if kind.is_share:
        text = (
            f"{round(100 * estimate.mean + 1e-9, 1) + 0:.1f}{' points' if difference else '%'} "
            f"({100 * estimate.error:.1f})"
        )
    else:
        scale = max(abs(estimate.mean), 1.0)
        text = f"{fixed(estimate.mean, scale)} ({fixed(estimate.error, scale)})"
    return text.replace("-", "−")


def method_note(results: Results) -> str:
    done = {scenario.trials for scenario in results.scenarios}
    trials = pluralize(max(done), "trial") if len(done) == 1 else f"{min(done):,} to {max(done):,} trials"
    error = f"Monte Carlo errors are at most {50 / max(min(done), 1) ** 0.5:.1f} points"
    return f"{trials} per scenario, seed {results.seed}. {error}; tables give each in brackets. {results.precision}"


def dose_rows(results: Results, scenario: ScenarioResults) -> Table:
    """Header first, with a row per dose and one for none. The true MTD is starred."""
    several = len(scenario.designs) > 1
    columns = {"Dose": _starred([*results.doses, "No dose"], scenario.best)}
    if scenario.curve:
        columns[f"True {scenario.curve_name}"] = [*scenario.curve, ""]
    for key, kind in PER_DOSE.items():
        is_shared = key == "benchmark" and not results.sweep
        for design in scenario.designs[: 1 if is_shared else None]:
            title = "Benchmark" if key == "benchmark" else results.titles[key]
            cells = [show(estimate, kind) for estimate in design.per_dose[key]]
            cells.append(show(design.overall["no_dose"], kind) if key == "selected" else "")
            title += f": {_name(results, design)}" * (several and not is_shared)
            columns[title] = _starred(cells, design.best) if key == "selected" else cells
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def overall_rows(results: Results, scenario: ScenarioResults) -> Table:
    """Header first, with a row per measure and a column per design. The paired differences follow."""
    designs, first = scenario.designs, _name(results, scenario.designs[0])
    rows, paired = [["Overall", *(_name(results, design) for design in designs)]], []
    for key, kind in OVERALL.items():
        if any(_is_worth_a_row(design, key) for design in designs):
            own = (show(one.overall[key], kind) if key in one.overall else "" for one in designs)
            rows.append([results.titles[key], *own])
            gaps = [show(one.differences[key], kind, True) if key in one.differences else "" for one in designs]
            paired += [[f"Δ {results.titles[key]}", *gaps]] * any(gaps)
    heading = [f"Δ: paired, minus {first}", *[""] * len(designs)]
    return [*rows, *[heading] * bool(paired), *paired]


def protocol_tables(results: Results) -> Iterator[tuple[str, Table]]:
    """Each table with its caption."""
    for scenario in results.scenarios:
        if scenario.designs:
            has_star = scenario.best is not None or scenario.designs[0].best is not None
            star = " The right answer is starred." * has_star
            yield f"Scenario: {scenario.name}.{star}", dose_rows(results, scenario)
            yield "", overall_rows(results, scenario)


def summary_rows(results: Results) -> Iterator[list[str]]:
    yield ["scenario", "design", "trials", "seed", "measure", "dose", "mean", "monte_carlo_error"]
    for scenario in results.scenarios:
        for design in scenario.designs:
            start = [scenario.name, design.design, str(scenario.trials), str(results.seed)]
            values = [
                *(
                    (key, dose, one)
                    for key, own in design.per_dose.items()
                    for dose, one in zip(results.doses, own, strict=True)
                ),
                *((key, "", one) for key, one in design.overall.items()),
                *((f"{key}_difference", "", one) for key, one in design.differences.items()),
            ]
            yield from ([*start, key, dose, f"{one.mean:.6g}", f"{one.error:.3g}"] for key, dose, one in values)


def trial_header(doses: tuple[float, ...]) -> list[str]:
    per_dose = [f"{key}_at_{format_number(dose)}" for key in ("treated", "toxicities") for dose in doses]
    return ["scenario", "design", "trial", "selected", "true_mtd", "stop", "patients", "score", "duration", *per_dose]


def trial_rows(chunk: SimulatedChunk) -> Table:
    """Trials are numbered from 1."""
    found, amounts = measure(chunk), [*map(format_number, chunk.design.doses.values), ""]
    finished, blank = chunk.finished, [""] * len(chunk.trials)
    columns = [
        [str(trial + 1) for trial in chunk.trials],
        *([amounts[dose] for dose in doses] for doses in (finished.selected, chunk.correct)),
        [" ".join(Reason(int(flags)).codes) for flags in finished.stops],
        *(
            [f"{value:.6g}" for value in found[key]] if key in found else blank
            for key in ("patients", "score", "duration")
        ),
        *([f"{value:.0f}" for value in row] for key in ("treated", "toxicities") for row in found[key]),
    ]
    return [[chunk.scenario, chunk.design.title, *row] for row in zip(*columns, strict=True)]


def _name(results: Results, design: Characteristics) -> str:
    setting = "Weights with target" if results.sweep == WEIGHTS else results.sweep
    return f"{setting} {design.design}".strip()


def _starred(cells: list[str], best: int | None) -> list[str]:
    if best is not None:
        cells[best] += " *"  # no dose is -1, and the last cell
    return cells


def _is_worth_a_row(design: Characteristics, key: str) -> bool:
    return key in design.overall and (key != "not_converged" or design.overall[key].mean > 0)
