"""Where both programs of the bundle start. The program's name says which one it is."""

import os
import sys
from pathlib import Path

os.environ["NUMBA_CPU_NAME"] = "generic"  # the kernels that are shipped run on any processor

if Path(sys.executable).stem == "dosefind-gui":
    from dosefind_gui.ui.app import main
else:
    from dosefind_gui.cli import main

sys.exit(main())
