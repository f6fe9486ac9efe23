"""Edits to the scenarios."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import count

import numpy as np
from msgspec.structs import replace

from dosefind_gui.simulation.repairs import Repair, checked_correlations, checked_row
from dosefind_gui.simulation.scenario import Scenario
from dosefind_gui.study.study import Change, Study
from dosefind_gui.support.errors import located
from dosefind_gui.support.records import MAX_NAME_LENGTH, require
from dosefind_gui.support.wording import format_number, normalize_name, pluralize


def add_scenarios(study: Study, new: Sequence[Scenario], repairs: Sequence[Repair] = ()) -> Change:
    """One that is there already is passed over. Another of the same name gets a number."""
    scenarios = list(study.scenarios)
    for scenario in new:
        if replace(scenario, note="") not in (replace(one, note="") for one in scenarios):
            scenarios.append(replace(scenario, name=unused_name(scenario.name, (one.name for one in scenarios))))
    added = len(scenarios) - len(study.scenarios)
    require(added > 0, f"{'That scenario is' if len(new) == 1 else 'Those scenarios are'} in the list already.")
    action = f"Add scenario {scenarios[-1].name}" if added == 1 else f"Add {pluralize(added, 'scenario')}"
    return Change(action, replace(study, scenarios=tuple(scenarios)), _offers(repairs))


def copy_scenario(study: Study, index: int) -> Change:
    source = study.scenarios[index]
    copy = replace(source, name=unused_name("My scenario", (one.name for one in study.scenarios)), note="")
    return Change(f"Copy scenario {source.name}", replace(study, scenarios=(*study.scenarios, copy)))


def on_new_doses(scenario: Scenario, old: Sequence[float], new: Sequence[float]) -> Scenario:
    """Values stay with their doses. At a new dose they are interpolated, or else those of the nearest end."""

    def moved(values: Sequence[float]) -> tuple[float, ...]:
        return tuple(np.interp(new, old, values).round(9).tolist())

    if len(scenario.dlt or ()) == len(old):
        return replace(scenario, dlt=moved(scenario.dlt or ()))
    if scenario.graded and len(scenario.graded[0]) == len(old):
        by_level = (map(moved, zip(*rows, strict=True)) for rows in scenario.graded)
        return replace(scenario, graded=tuple(tuple(zip(*levels, strict=True)) for levels in by_level))
    return scenario


def like_the_others(study: Study, scenario: Scenario) -> Scenario:
    """With the correlations and the timing of the last scenario, which seldom differ from one to the next."""
    if not study.scenarios:
        return scenario
    last = study.scenarios[-1]
    size = len(scenario.graded or ())
    correlations = last.correlations if len(last.graded or ()) == size else ()
    return replace(scenario, correlations=correlations, accrual_rate=last.accrual_rate, onset=last.onset)


def put_scenario(study: Study, index: int, scenario: Scenario) -> Study:
    return replace(study, scenarios=(*study.scenarios[:index], scenario, *study.scenarios[index + 1 :]))


def remove_scenarios(study: Study, indices: Collection[int]) -> Study:
    return replace(study, scenarios=tuple(one for index, one in enumerate(study.scenarios) if index not in indices))


def set_probabilities(study: Study, index: int, j: int, cells: Mapping[tuple[int, int], float]) -> Change:
    """`cells` is by (dose, level). Where None is not given, it takes up the difference."""
    scenario = study.scenarios[index]
    toxicity = study.graded.toxicities[j]
    doses = study.require_doses()
    assert scenario.graded is not None
    rows = list(scenario.graded[j])
    repairs = list[Repair]()
    for dose in sorted({dose for dose, _ in cells}):
        row = [cells.get((dose, k), old) for k, old in enumerate(rows[dose])]
        place = doses.label(doses.values[dose])
        if (dose, 0) not in cells:
            row[0] = round(1 - sum(row[1:]), 9) + 0.0
            with located(place):
                require(
                    row[0] >= 0,
                    f"The levels' probabilities sum to {format_number(round(1 - row[0], 6))}, which is over 1.",
                )
        rows[dose] = checked_row(toxicity, row, place, repairs)
    graded = (*scenario.graded[:j], tuple(rows), *scenario.graded[j + 1 :])
    result = put_scenario(study, index, replace(scenario, graded=graded))
    return Change(f"Change {toxicity.name} in scenario {scenario.name}", result, _offers(repairs))


def set_correlations(study: Study, index: int, values: Mapping[tuple[int, int], float]) -> Change:
    scenario = study.scenarios[index]
    repairs = list[Repair]()
    merged = {(a, b): value for a, b, value in scenario.correlations} | dict(values)
    correlations = checked_correlations(study.graded, tuple((*pair, value) for pair, value in merged.items()), repairs)
    result = put_scenario(study, index, replace(scenario, correlations=correlations))
    return Change(f"Change the correlations of scenario {scenario.name}", result, _offers(repairs))


def share_correlations(study: Study, index: int) -> Study:
    source = study.scenarios[index]
    alike = (len(one.graded or ()) == len(source.graded or ()) for one in study.scenarios)
    pairs = zip(study.scenarios, alike, strict=True)
    return replace(
        study, scenarios=tuple(replace(one, correlations=source.correlations) if fits else one for one, fits in pairs)
    )


def unused_name(name: str, taken: Iterable[str]) -> str:
    known = set(map(normalize_name, taken))
    names = (name if number == 1 else f"{name[: MAX_NAME_LENGTH - 5]} ({number})" for number in count(1))
    return next(one for one in names if normalize_name(one) not in known)


def _offers(repairs: Sequence[Repair]) -> tuple[str, ...]:
    shown = [" ".join(repair) for repair in repairs[:4]]
    return (*shown, *[f"The same goes for {len(repairs) - 4} more."] * (len(repairs) > 4))
