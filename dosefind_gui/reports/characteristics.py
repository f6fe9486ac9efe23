"""Simulation results, laid out for a protocol's page."""

from dosefind_gui.charts.simulation import overview_figure, sweep_figure
from dosefind_gui.conduct.rule_sentences import enrolment_sentence
from dosefind_gui.design.doses import Doses
from dosefind_gui.methods.contract import Design
from dosefind_gui.reports.document import Bullets, Document, Heading
from dosefind_gui.simulation.measures import OVERALL
from dosefind_gui.simulation.results import Estimate, Results
from dosefind_gui.simulation.timing import usual_accrual
from dosefind_gui.study.plans import main_plan
from dosefind_gui.study.standard import variants_of
from dosefind_gui.study.study import Study
from dosefind_gui.study.variants import differences
from dosefind_gui.support.wording import capitalised, format_number, join_words, pluralize, quoted, rounded

_COLUMNS = {
    "correct": "Correct",
    "benchmark_correct": "Benchmark",
    "selected_above": "Too high",
    "no_dose": "No dose",
    "patients": "Patients",
    "treated_above": "Above the MTD",
}


def add_characteristics(document: Document, study: Study, results: Results) -> None:
    design = study.design()
    plan = main_plan(study)
    shares = results.averages("correct")
    document.say(
        f"The design was simulated {results.planned_trials:,} times under",
        f"{'each of ' * (len(results.scenarios) > 1)}{pluralize(len(results.scenarios), 'scenario')},",
        f"from seed {results.seed}.",
        f"It selects the right answer in {shares[0]:.0%} of trials{', on average' * (len(results.scenarios) > 1)}.",
        f"The right answer, under the true curve, is {design.objective.right_dose}.",
        "If even the lowest dose is well over the target, it is to select none."
        * plan.reference_design(design).can_stop_for_safety,
        "The benchmark (O'Quigley, Paoletti and Maccario 2002) is the choice of someone who knows each patient's",
        "outcome at every dose.",
        results.precision,
    )
    if design.window:
        rates = {format_number(rounded(30 * (one.accrual_rate or usual_accrual(design)))) for one in study.scenarios}
        onsets = join_words(sorted({one.onset for one in study.scenarios}), "or")
        document.say(
            f"Patients arrive at random, {join_words(sorted(rates), 'or')} a month. The onset of DLTs is {onsets}."
        )
    if study.variants:
        document.say("These designs met the same simulated patients, and are judged by the same target:")
        pairs = zip(variants_of(study), shares[1:], strict=True)
        document.add(
            Bullets([f"{_introduced(one, design)} It is right in {share:.0%} of trials." for one, share in pairs])
        )
        if outcome := plan.dlt_outcome:
            document.say(*outcome.dlt_definition)
    _add_summary(document, results)
    height = min(0.2 + 0.03 * len(results.scenarios) * (1 + len(study.variants) / 3), 1.2)
    document.draw("Correct selection in each scenario.", overview_figure(results, "correct"), height + 0.08)
    _add_by_dose(document, design, results)


def add_sweep(document: Document, results: Results) -> None:
    document.add(Heading(f"Sensitivity to the {results.sweep.lower()}"))
    caption = (
        f"Correct selection, from {pluralize(results.planned_trials, 'trial')} per point with seed {results.seed}."
    )
    document.draw(caption, sweep_figure(results, "correct", None), 0.58)
    shares = ([one.name, *(_mean(own.overall["correct"], True) for own in one.designs)] for one in results.scenarios)
    header = [results.sweep, *(one.design for one in results.scenarios[0].designs)]
    means = ["Average", *(f"{100 * share:.1f}" for share in results.averages("correct"))]
    document.tabulate("Correct selection, in percent", [header, *shares, means], bold=[len(results.scenarios)])


def add_graded_scenarios(document: Document, study: Study) -> None:
    rows = [_header(study.require_doses(), "Level")]
    notes = []
    toxicities = study.graded.toxicities
    for scenario in study.scenarios:
        rows += [[scenario.name]] * bool(scenario.graded)
        for toxicity, table in zip(toxicities, scenario.graded or (), strict=False):
            by_level = list(enumerate(zip(*table, strict=True)))[1:]
            rows += [[toxicity.describe(level), *(f"{100 * p:.1f}" for p in own)] for level, own in by_level]
        pairs = (
            f"{toxicities[a].name} and {toxicities[b].name} {format_number(r)}" for a, b, r in scenario.correlations
        )
        notes.append("; ".join(pairs))
    if len(rows) > 1:
        document.add(Heading("Appendix: the scenarios"))
        document.tabulate("The probability of each level at each dose, in percent", rows)
        for text in filter(None, dict.fromkeys(notes)):
            names = (one.name for one, own in zip(study.scenarios, notes, strict=True) if own == text)
            where = "every scenario" if len(set(notes)) == 1 else join_words(map(quoted, names))
            document.say(f"Correlations of the latent values in {where}: {text}.")


def _introduced(variant: Design, design: Design) -> str:
    method = variant.method
    if method.title == design.method.title:
        return f"{variant.title}: {differences(variant, design)}."
    sentences = [
        f"{variant.title}: {method.describe(variant).lead}",
        method.aim(variant.outcome),
        enrolment_sentence(variant),
    ]
    if method.traits.needs_dlts and variant.outcome.graded_toxicities and not design.method.traits.needs_dlts:
        sentences.append("It sees each patient only as a DLT or not.")
    return " ".join(sentences)


def _add_summary(document: Document, results: Results) -> None:
    first = results.scenarios[0].designs
    extra = {"toxic": "With toxicity", "dlts": "With a DLT", "duration": results.titles["duration"]}
    columns = _COLUMNS | {key: title for key, title in extra.items() if any(key in one.overall for one in first)}
    rows = [["Design" if len(first) > 1 else "Scenario", *columns.values()]]
    for scenario in results.scenarios:
        rows += [[scenario.name]] * (len(first) > 1)
        for one in scenario.designs:
            cells = (_mean(one.overall[key], OVERALL[key].is_share) if key in one.overall else "–" for key in columns)
            rows.append([one.design if len(first) > 1 else scenario.name, *cells])
    error = max(one.overall["correct"].error for scenario in results.scenarios for one in scenario.designs)
    note = (
        "The first four columns are percentages of trials, by what they select. The others are means per trial. "
        f"“With toxicity” counts: {results.titles['toxic']}. "
        f"The Monte Carlo error of correct selection is at most {100 * error:.1f} points."
    )
    document.tabulate("Operating characteristics", rows, note)


def _add_by_dose(document: Document, design: Design, results: Results) -> None:
    rows = [[*_header(design.doses, "Dose"), "None"]]
    for scenario in results.scenarios:
        rows.append([scenario.name])
        if scenario.curve:
            curve = [value.removesuffix(design.scale.unit).strip() for value in scenario.curve]
            rows.append([f"True {scenario.curve_name}", *curve, ""])
        for one in scenario.designs:
            name = f"{one.design}: " * (len(scenario.designs) > 1)
            selected = [_mean(share, True) for share in (*one.per_dose["selected"], one.overall["no_dose"])]
            if scenario.best is not None:
                selected[scenario.best] += "*"
            rows.append([capitalised(f"{name}selected, %"), *selected])
            rows.append([capitalised(f"{name}patients"), *(_mean(mean, False) for mean in one.per_dose["treated"]), ""])
    document.tabulate("Selection and mean numbers of patients at each dose", rows, "* The right answer.")


def _header(doses: Doses, name: str) -> list[str]:
    return [f"{name} ({doses.unit})" if doses.unit and name == "Dose" else name, *map(format_number, doses.values)]


def _mean(estimate: Estimate, is_share: bool) -> str:
    return f"{estimate.mean * (100 if is_share else 1) + 1e-9:.1f}"
