import os
import subprocess
import sys
from pathlib import Path

import pytest

from dosefind_gui.ui.display import missing_library

ROOT = Path(__file__).parents[2]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
@pytest.mark.parametrize("settings", [{}, {"QT_QPA_PLATFORM": "no-such-platform"}])
def test_without_a_display_it_says_what_to_do(settings):
    environment = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}
    done = subprocess.run(
        [sys.executable, "-m", "dosefind_gui.ui.app"], env=environment | settings, capture_output=True
    )
    assert done.returncode == 1
    assert b"Start it from a desktop session" in done.stderr


def test_a_missing_library_is_named_with_the_way_to_get_it():
    message = missing_library("libxcb-cursor.so.0: cannot open shared object file: No such file or directory")
    assert "libxcb-cursor.so.0" in message and "apt-get install" in message


def test_the_window_loads_without_numba_or_scipy():
    script = "import sys, dosefind_gui.ui.runtime; sys.exit(bool({'numba', 'scipy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_the_constraints_are_exact_pins_and_nothing_else():
    lines = (ROOT / "installer" / "constraints.txt").read_text("utf-8").splitlines()
    assert all(line.startswith("#") or ("==" in line and "/" not in line) for line in lines)
