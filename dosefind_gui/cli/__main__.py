import sys

from dosefind_gui.cli import main

sys.exit(main())
