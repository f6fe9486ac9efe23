"""Saying that kernels are being compiled."""

from PySide6.QtCore import QTimer

from dosefind_gui.numerics.kernel_cache import compiling
from dosefind_gui.ui.widgets.text import Text


class Preparing(Text):
    """A line that shows only while a kernel is being compiled."""

    def __init__(self) -> None:
        super().__init__("Preparing the sampler for this computer. This takes up to a minute…", "warning", wrap=False)
        self.hide()
        timer = QTimer(self, interval=250)
        timer.timeout.connect(lambda: self.setVisible(compiling.is_set()))
        timer.start()
