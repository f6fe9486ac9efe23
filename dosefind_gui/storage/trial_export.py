"""Simulated trials as a table, a row each."""

from collections.abc import Callable, Iterator
from pathlib import Path

from dosefind_gui.simulation.chunk import SimulatedChunk
from dosefind_gui.simulation.exports import trial_header, trial_rows
from dosefind_gui.simulation.plan import Plan
from dosefind_gui.simulation.runner import each_chunk
from dosefind_gui.storage.table_files import format_rows
from dosefind_gui.storage.text_files import write_text
from dosefind_gui.support.records import require

MAX_ROWS = 1_000_000  # about what a spreadsheet holds


def export_trials(plan: Plan, path: Path, checkpoint: Callable[[], None]) -> Iterator[float]:
    """Run the trials again from the seed and save them, yielding the share that is done."""
    total = plan.trials * len(plan.scenarios)
    done = 0
    require(total * len(plan.designs) <= MAX_ROWS, f"That is over the limit of {MAX_ROWS:,} rows. Use fewer trials.")

    def as_text(chunks: list[SimulatedChunk]) -> tuple[int, str]:
        return len(chunks[0].trials), "".join(format_rows(trial_rows(chunk)) for chunk in chunks)

    parts = [format_rows([trial_header(plan.designs[0].doses.values)])]
    for _, (trials, text) in each_chunk(plan, as_text, checkpoint):
        parts.append(text)
        done += trials
        yield done / total
    write_text(path, "".join(parts), "utf-8-sig")
