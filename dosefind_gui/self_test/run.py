"""Running every check, and the dated record of what they found."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from dosefind_gui.self_test.check import Checkpoint, Finding, in_words
from dosefind_gui.self_test.installation import installation_checks
from dosefind_gui.self_test.published import published_checks
from dosefind_gui.storage.text_files import write_text
from dosefind_gui.support.folders import studies_folder
from dosefind_gui.support.versions import versions
from dosefind_gui.support.wording import format_number, pluralize


@dataclass(frozen=True)
class SelfTest:
    """The findings so far, of so many `planned` checks."""

    started: datetime
    planned: int
    findings: tuple[Finding, ...] = ()
    seconds: float = 0.0

    @property
    def passed(self) -> bool:
        """Whether all checks have run and passed."""
        return sum(finding.passed for finding in self.findings) == self.planned

    @property
    def verdict(self) -> str:
        """The outcome, in one sentence."""
        if self.passed:
            return f"Passed: all {self.planned} checks gave the expected results."
        missed = pluralize(sum(not finding.passed for finding in self.findings), "check")
        return f"FAILED: {missed} of {self.planned} missed. Do not use this installation for a trial."

    @property
    def file_name(self) -> str:
        """The name of its record."""
        return f"Self-test {self.started:%Y-%m-%d %H%M%S}.txt"

    def lines(self) -> list[str]:
        """Return the record."""
        when = f"Run on {self.started:%Y-%m-%d at %H:%M:%S %z}, in {self.seconds:.0f} s."
        lines = ["Dosefind self-test", self.verdict, when, ""]
        lines += [f"{name}: {version}" for name, version in versions().items()]
        for finding in self.findings:
            check = finding.check
            within = f", within {format_number(check.within)}" if check.within else ""
            lines += [
                "",
                f"{'ok  ' if finding.passed else 'MISS'}  {check.subject}. {check.name} ({check.source})",
                f"      expected  {in_words(check.expected)}{within}",
                f"      obtained  {in_words(finding.obtained)}",
            ]
        return lines

    def save(self, path: Path | None = None) -> Path:
        """Save the record, by default among the studies, and return its path."""
        if path is None:
            path = studies_folder() / self.file_name
            with suppress(OSError):  # reported by the write
                path.parent.mkdir(parents=True, exist_ok=True)
        write_text(path, "\n".join(self.lines()) + "\n")
        return path


def run_self_test(checkpoint: Checkpoint = lambda: None) -> Iterator[SelfTest]:
    """Yield the self-test as it grows by a finding at a time."""
    start = time.monotonic()
    checks = [*published_checks(), *installation_checks()]
    test = SelfTest(datetime.now().astimezone(), len(checks))
    for check in checks:
        checkpoint()
        test = replace(test, findings=(*test.findings, check.run(checkpoint)), seconds=time.monotonic() - start)
        yield test
