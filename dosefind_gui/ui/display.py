"""Saying what to do when Qt cannot start, which it would otherwise report by aborting."""

import ctypes
import importlib.util
import os
import re
import sys
from pathlib import Path

_DEBIAN_PACKAGES = (
    "libegl1 libgl1 libglib2.0-0 libfontconfig1 libdbus-1-3 libxkbcommon0 libxkbcommon-x11-0 libxcb-cursor0 "
    "libxcb-icccm4 libxcb-keysyms1 libxcb-shape0 libxcb-xkb1 fonts-dejavu-core"
)
_WITHOUT_WINDOW = "The command “dosefind” works without a window."

NO_DISPLAY = (
    "Dosefind cannot reach a display. Start it from a desktop session, or connect with “ssh -X”. " + _WITHOUT_WINDOW
)


def startup_problem() -> str:
    """Return why no window can open here, and what to do. It is empty if nothing is known to be in the way."""
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    on_linux = sys.platform == "linux"
    if on_linux and not (platform or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        return NO_DISPLAY
    try:
        importlib.import_module("PySide6.QtWidgets")
        if on_linux and (platform == "xcb" or not (platform or os.environ.get("WAYLAND_DISPLAY"))):
            _load_x11_plugin()
    except (ImportError, OSError) as error:
        return missing_library(str(error))
    return ""


def missing_library(error: str) -> str:
    """Return what to do about an error from loading Qt."""
    if not (name := re.search(r"lib[\w.+-]+\.so[.\d]*(?=: cannot open)", error)):
        return f"Dosefind cannot load Qt ({error}). Install Dosefind again. {_WITHOUT_WINDOW}"
    return (
        f"Dosefind needs the system library {name[0]}. On Debian or Ubuntu, run:\n"
        f"    sudo apt-get install {_DEBIAN_PACKAGES}\n"
        f"Elsewhere, install the package that holds that library. {_WITHOUT_WINDOW}"
    )


def _load_x11_plugin() -> None:
    package = importlib.util.find_spec("PySide6")
    plugin = Path(package.origin or "").parent / "Qt/plugins/platforms/libqxcb.so" if package else None
    if plugin and plugin.exists():
        ctypes.CDLL(str(plugin))
