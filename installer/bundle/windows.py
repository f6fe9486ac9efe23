"""The Windows version resource and installer."""

import shutil
import subprocess
from pathlib import Path
from typing import Any

from packaging.version import Version

from dosefind_gui import __version__

_SCRIPT = Path(__file__).parents[1] / "windows" / "dosefind.nsi"


def version_resource(program: str) -> Any:
    from PyInstaller.utils.win32 import versioninfo as info  # it imports on Windows only

    numbers = (*Version(__version__).release, 0)
    texts = {
        "ProductName": "Dosefind",
        "FileDescription": "Dosefind",
        "ProductVersion": __version__,
        "FileVersion": __version__,
        "OriginalFilename": f"{program}.exe",
    }
    table = info.StringTable("040904B0", [info.StringStruct(key, text) for key, text in texts.items()])
    kids = [info.StringFileInfo([table]), info.VarFileInfo([info.VarStruct("Translation", [0x409, 1200])])]
    return info.VSVersionInfo(ffi=info.FixedFileInfo(filevers=numbers, prodvers=numbers), kids=kids)


def make_installer(bundle: Path, icon: Path, output: Path) -> None:
    compiler = shutil.which("makensis") or r"C:\Program Files (x86)\NSIS\makensis.exe"
    names = {"VERSION": __version__, "BUNDLE": bundle, "ICON": icon, "OUTPUT": output}
    subprocess.run([compiler, "-V2", "-WX", *(f"-D{key}={value}" for key, value in names.items()), _SCRIPT], check=True)
