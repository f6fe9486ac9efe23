"""The redraw while a weight is dragged on the projector. Run, with a display: python -m tests.benchmarks.weight_drag"""

import statistics
import time

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from dosefind_gui.ui.runtime import open_window, start_application
from tests.study.meetings import LONG_NAMES, answered


def main():
    application = start_application()
    window = open_window(None)
    window.start_page.example_buttons[0].click()
    window.session.commit("An invented study", answered(LONG_NAMES))
    window.session.wants_page.emit("Weights")
    window.workspace.elicitation.project("Weights")
    projector = window.workspace.elicitation.projector
    scale = projector.weights.scale
    for size in ((1280, 720), (1920, 1080)):
        projector.resize(*size)
        while projector.weights.effect.job.running:  # the first check-up also derives the prior
            application.processEvents()
            time.sleep(0.02)
        start = scale.handles()[2, 2].centre.toPoint()
        QTest.mousePress(scale, Qt.MouseButton.LeftButton, pos=start)
        times = []
        for step in range(100):
            began = time.perf_counter()
            QTest.mouseMove(scale, start - QPoint(0, 4 * (1 + step % 12)))
            application.processEvents()
            scale.repaint()
            times.append(1000 * (time.perf_counter() - began))
            time.sleep(0.015)
        QTest.mouseRelease(scale, Qt.MouseButton.LeftButton, pos=start)
        print(f"{size}: median {statistics.median(times):.0f} ms, 95th percentile {sorted(times)[94]:.0f} ms")
    window.close()


if __name__ == "__main__":
    main()
