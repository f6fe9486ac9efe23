"""Where both programs of the bundle start. The program's name says which one it is."""

import sys
from pathlib import Path
from types import SimpleNamespace

# pyqtgraph imports these, but uses them only to draw with OpenGL. They are large, so the bundle leaves them out.
for name in ("PySide6.QtOpenGL", "PySide6.QtOpenGLWidgets"):
    sys.modules[name] = SimpleNamespace(QOpenGLWidget=type("Unused", (), {}))  # type: ignore[assignment]

if Path(sys.argv[0]).stem.lower() == "dosefind-gui":
    from dosefind_gui.ui.app import main
else:
    from dosefind_gui.cli import main

sys.exit(main())
