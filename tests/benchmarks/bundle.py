"""The built Linux app's size and start. Run, on an empty X display: python -m tests.benchmarks.bundle

It is timed from outside, by watching the screen, after its files are dropped from the disk cache.
"""

import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from PySide6.QtGui import QColor, QGuiApplication

from dosefind_gui.importing.examples import EXAMPLES
from dosefind_gui.storage.study_file import create_study

APP = Path(__file__).parents[2] / "dist" / "Dosefind"
IN_THE_BANNER = (700, 42)
FINAL_ANSWER = QColor("#edf4f9")  # the banner's tint, which a first estimate does not have


def files():
    return [path for path in APP.rglob("*") if path.is_file() and not path.is_symlink()]


def cold_start(screen):
    """Seconds until the window is drawn, and until the sarcoma trial's 36 patients have their final answer."""
    for path in files():
        with path.open("rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)

    def seen():
        return screen.grabWindow(0, *IN_THE_BANNER, 1, 1).toImage().pixelColor(0, 0).getRgb()

    def wait_until(condition):
        while not condition():
            assert time.perf_counter() < start + 60, f"the screen stays {seen()}"
            time.sleep(0.02)
        return time.perf_counter() - start

    with tempfile.TemporaryDirectory() as home:
        study = Path(home) / "Sarcoma.dosefind"
        create_study(study, EXAMPLES[1].load().with_conduct(max_patients=40), "Benchmark").close()
        empty, start = seen(), time.perf_counter()
        app = subprocess.Popen([APP / "dosefind-gui", study], env={"HOME": home, "DISPLAY": os.environ["DISPLAY"]})
        try:
            shown = wait_until(lambda: seen() != empty)
            return shown, wait_until(
                lambda: all(abs(a - b) < 2 for a, b in zip(seen(), FINAL_ANSWER.getRgb(), strict=True))
            )
        finally:
            app.terminate()
            app.wait()
            time.sleep(0.5)


def main():
    application = QGuiApplication([])
    print(f"unpacked {sum(path.stat().st_size for path in files()) / 1e6:.0f} MB (goal 350)")
    shown, answered = zip(*(cold_start(application.primaryScreen()) for _ in range(5)), strict=True)
    for name, times, goal in (("window on screen", shown, 3), ("final answer", answered, 6)):
        print(f"{name} {statistics.median(times):.1f} s, from {min(times):.1f} to {max(times):.1f} (goal {goal})")


if __name__ == "__main__":
    main()
